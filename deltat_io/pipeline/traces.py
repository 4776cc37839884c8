"""The whole pings of JSF channels, and side-scan pings in pairs."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from deltat_schemas import join_packets, scaled_samples
from deltat_schemas.jsf import TRACE_TYPES
from deltat_schemas.meaning import NOMINAL_SOUND_VELOCITY

from ..errors import DataWarning, FormatError
from ..stream import reported
from ..survey import Array
from .inputs import Input

LONGEST_TRACE = 1 << 22
"""Samples, with the window offset."""
_SAME_PING = 1.0
"""Seconds. Ping numbers restart, so the two sides of a ping must agree in time too."""

Trace = Any
"""The body of a message 80 or 82."""


def channels(source: Input) -> list[tuple[int, int]]:
    listed = source.summary.get("channels", ())
    return sorted({(c["subsystem"], c["channel"]) for c in listed if c["message_type"] in TRACE_TYPES})


def choose_subsystem(source: Input, asked: int | None, usual: Sequence[int], what: str) -> int:
    present = sorted({subsystem for subsystem, _ in channels(source)})
    fitting = [subsystem for subsystem in present if subsystem in (usual if asked is None else [asked])]
    if not fitting:
        wanted = what if asked is None else f"pings of subsystem {asked}"
        raise FormatError(f"{source.name} has no {wanted}; its subsystems with pings are {present or 'none'}")
    return fitting[0]


def warn_of_others(source: Input, chosen: int, usual: Sequence[int]) -> None:
    if others := sorted({subsystem for subsystem, _ in channels(source) if subsystem in usual} - {chosen}):
        text = f"{source.name}: this is subsystem {chosen}; choose {' or '.join(map(str, others))} with --subsystem"
        warnings.warn(text, DataWarning, stacklevel=2)


def traces(source: Input, subsystem: int, channel: int, *, quiet: bool = False) -> Iterator[Trace]:
    """Those that can be used: not one in a proprietary format, cut short, or without its first packet."""
    left_out = 0
    for message in join_packets(_messages(source, subsystem, channel, quiet)):
        trace = message.body
        if isinstance(trace, bytes) or isinstance(trace.samples, bytes) or trace.packet_number > 1:
            left_out += 1
        else:
            yield trace
    if left_out:
        reason = "are in a proprietary format, are cut short or lack their first packet, and were left out"
        warnings.warn(f"{source.name}: {left_out} messages of channel {channel} {reason}", DataWarning, stacklevel=2)


def _messages(source: Input, subsystem: int, channel: int, quiet: bool) -> Iterator[Any]:
    for batch in reported(source.quiet if quiet else source.source):
        if (header := batch.headers()) is not None:
            wanted = (header["subsystem"] == subsystem) & (header["channel"] == channel)
            yield from batch.take(wanted & np.isin(header["message_type"], TRACE_TYPES)).records()


def pairs(source: Input, subsystem: int) -> Iterator[tuple[Trace | None, Trace | None]]:
    """Port and starboard of each ping. Each side has its own pass, so where they lie in the file does not matter."""
    ports, starboards = traces(source, subsystem, 0), traces(source, subsystem, 1, quiet=True)
    port, starboard = next(ports, None), next(starboards, None)
    while port or starboard:
        lead = _lead(port, starboard) if port and starboard else 1 if starboard else -1
        yield (port if lead <= 0 else None), (starboard if lead >= 0 else None)
        port = next(ports, None) if lead <= 0 else port
        starboard = next(starboards, None) if lead >= 0 else starboard


def _lead(port: Trace, starboard: Trace) -> float:
    """Negative if the port trace is of an earlier ping, and 0 if it is of the same."""
    seconds = (port.time - starboard.time).total_seconds() if port.time and starboard.time else 0
    if port.ping_number == starboard.ping_number and abs(seconds) <= _SAME_PING:
        return 0
    return seconds or port.ping_number - starboard.ping_number


def amplitudes(trace: Trace) -> Array:
    """Weighted, and from the moment of the ping on: a window offset is filled with zeros."""
    if (length := trace.start_sample + len(trace.samples)) > LONGEST_TRACE:
        raise FormatError(f"ping {trace.ping_number} spans {length} samples; {LONGEST_TRACE} is the most")
    return np.pad(np.abs(scaled_samples(trace)), (trace.start_sample, 0))


def metres_a_sample(trace: Trace) -> float:
    return trace.sample_interval * (trace.get("sound_velocity") or NOMINAL_SOUND_VELOCITY) / 2


def place(trace: Trace, is_projected: bool) -> tuple[float, float] | None:
    """Longitude and latitude, or x and y. In a message with no validity bits, 0 reads as absent, and may be true."""
    east, north = (trace.get(name) for name in (("x", "y") if is_projected else ("longitude", "latitude")))
    return (east or 0.0, north or 0.0) if east or north else None


def has_projected_positions(source: Input) -> bool:
    return "projected_box" in source.summary and not source.summary["bounding_box"]


def coordinates(source: Input) -> str:
    return "in metres" if has_projected_positions(source) else "in degrees"


def warn_of_missing(source: Input, counts: dict[str, int], total: int) -> None:
    for what, count in counts.items():
        if count:
            text = f"{source.name}: {count} of {total} pings have no {what}; this format can only show that as zeros"
            warnings.warn(text, DataWarning, stacklevel=2)


def nothing_usable(inputs: Sequence[Input]) -> FormatError:
    return FormatError(f"{', '.join(source.name for source in inputs)}: no ping has samples that can be read")

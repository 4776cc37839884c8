"""A file's summary, for people."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from datetime import datetime, timedelta
from typing import Any, TypeAlias

from deltat_schemas.catalog import KINDS
from deltat_schemas.jsf import SIDE_SCAN, SUB_BOTTOM
from deltat_schemas.structs import is_shipped

from ..text import printable
from .water_text import water_lines

Summary: TypeAlias = Mapping[str, Any]
"""What `deltat_io.info` returns, or a part of it."""
Lines: TypeAlias = Iterator[tuple[str, str]]
"""The label and the text of each line."""

_SHOWN_DAMAGE = 3
_SIZE_UNITS = ("bytes", "kB", "MB", "GB", "TB")
_SETTINGS = (("beams", "", 1), ("range", "m", 1), ("frequency", "kHz", 1000), ("sound_velocity", "m/s", 1))
"""The key of each, the unit that it is shown in, and how many of the summary's units make one of those."""


def summary_text(summary: Summary) -> str:
    lines = [summary["file"], *(f"  {label:<16}{text}" for label, text in _lines(summary))]
    return "\n".join(map(printable, lines))


def _lines(summary: Summary) -> Lines:
    yield "format", _format(summary)
    yield "records", _records(summary)
    if "columns" in summary:
        yield from water_lines(summary)
    if "damage" not in summary:  # A cast or a tide file, which is no stream of records.
        return
    if summary["start"]:
        yield "time", _time(summary)
    yield from _place(summary)
    if "pings" in summary:
        yield "pings", _pings(summary)
    yield from _settings(summary)
    yield from _listed("channels", _channels(summary))
    yield from _listed("messages", _messages(summary))
    if "sentences" in summary:
        yield "sentences", _counted(summary["sentences"])
    yield from _listed("sources", _sources(summary))
    yield "damage", _damage(summary)


def _listed(label: str, texts: Iterable[str]) -> Lines:
    """Only the first line has the label."""
    for text in texts:
        yield label, text
        label = ""


def _counted(counts: Mapping[Any, int], name: Callable[[Any], str] = str) -> str:
    """Such as `GGA (3), HDT (5)`. A single name needs no count."""
    if len(counts) == 1:
        return name(*counts)
    return ", ".join(f"{name(key)} ({count})" for key, count in counts.items())


def _size(count: int) -> str:
    if count == 1:
        return "1 byte"
    if count < 1000:
        return f"{count} bytes"
    power = min((len(str(count)) - 1) // 3, len(_SIZE_UNITS) - 1)
    return f"{count / 1000**power:,.1f} {_SIZE_UNITS[power]}"


def _span(ends: list[float], unit: str = "", scale: float = 1) -> str:
    low, high = (f"{end / scale:g}" for end in ends)
    numbers = low if low == high else f"{low} to {high}"
    return f"{numbers} {unit}".strip()


def _format(summary: Summary) -> str:
    kind = summary["format"] or "none"
    if summary.get("maker"):
        return f"{kind}, {summary['maker']}"
    versions = summary.get("versions")
    if not versions:
        return kind
    if "messages" in summary:
        return f"{kind}, protocol {_counted(versions)}"
    is_imagenex = kind in KINDS and is_shipped(KINDS[kind])
    if is_imagenex:  # It stores version 1.03 as 3.
        return f"{kind}, version {_counted(versions, lambda number: f'1.{number:0>2}')}"
    return f"{kind}, version {_counted(versions)}"


def _records(summary: Summary) -> str:
    text = f"{summary['records']} in {_size(summary['bytes'])}"
    kinds = summary.get("kinds", {})
    if len(kinds) > 1:
        text += f": {_counted(kinds)}"
    return text


def _time(summary: Summary) -> str:
    start = datetime.fromisoformat(summary["start"])
    end = datetime.fromisoformat(summary["end"])
    clock = "UTC" if start.tzinfo else "by the recording clock"
    length = timedelta(seconds=round((end - start).total_seconds()))
    return f"{start:%Y-%m-%d %H:%M:%S} to {end:%Y-%m-%d %H:%M:%S} {clock} ({length})"


def _place(summary: Summary) -> Lines:
    box = summary["bounding_box"]
    if box:
        yield "latitude", f"{box['south']:.6f} to {box['north']:.6f}"
        yield "longitude", f"{box['west']:.6f} to {box['east']:.6f}"
    for axis, (least, most) in summary.get("projected_box", {}).items():
        yield axis, f"{least:.2f} to {most:.2f} m"
    if summary["records"] and not box and "projected_box" not in summary:
        yield "position", "none"


def _pings(pings: Summary) -> str:
    rate = f" at {pings['ping_rate']:g} a second" if pings["ping_rate"] else ""
    return f"{pings['pings']} pings{rate}, {pings['missing_pings'] or 'none'} missing"


def _settings(summary: Summary) -> Lines:
    for key, unit, scale in _SETTINGS:
        if key in summary:
            yield key.replace("_", " "), _span(summary[key], unit, scale)
    orders = []
    for group in ("sensor", "offset"):
        if counts := summary.get(f"{group}_float_orders"):
            orders.append(f"{group} {_counted(counts)}")
    if orders:
        yield "float order", "; ".join(orders)


def _channel_name(subsystem: int, channel: int) -> str:
    name = f"subsystem {subsystem}, channel {channel}"
    if subsystem in SIDE_SCAN:
        role = {0: "side scan port", 1: "side scan starboard"}.get(channel, "side scan")
        return f"{name} ({role})"
    if subsystem in SUB_BOTTOM:
        return f"{name} (sub-bottom)"
    return name


def _channels(summary: Summary) -> Iterator[str]:
    for channel in summary.get("channels", ()):
        yield _channel_name(channel["subsystem"], channel["channel"])
        parts = ["no first packet"]
        if channel["pings"]:
            parts = [_pings(channel), _span(channel["sample_count"], "samples")]
        # From the lowest start of a chirp to the highest end.
        chirp = channel.get("start_frequency", [])[:1] + channel.get("end_frequency", [])[1:]
        if any(chirp):
            parts.append(_span(chirp, "kHz", 1000))
        yield "  " + ", ".join(parts)


def _messages(summary: Summary) -> Iterator[str]:
    for number, count in summary.get("messages", {}).items():
        body = KINDS[summary["format"]].bodies.get(int(number))
        yield f"{count} of type {number} ({body.title if body else 'bytes'})"


def _sources(summary: Summary) -> Iterator[str]:
    for source in summary.get("sources", ()):
        yield f"{source['name']}: {', '.join(source['quantities'])}"
        rate = f"{source['rate']:g} a second" if source["rate"] else "once"
        times = f"{source['start']} to {source['end']}".replace("T", " ")
        gaps = f"gaps: {source['gaps']}, the longest {source['longest_gap']:g} s" if source["gaps"] else "no gap"
        yield f"  {rate}, {times}, {gaps}"


def _damage(summary: Summary) -> str:
    shown = summary["damage"][:_SHOWN_DAMAGE]
    if not shown:
        return "none"
    places = ", ".join(f"{stretch['length']} at byte {stretch['offset']}" for stretch in shown)
    text = f"{summary['damaged_bytes']} bytes: {places}"
    if summary["damaged_stretches"] > _SHOWN_DAMAGE:
        text += "; deltat check lists them all"
    return text

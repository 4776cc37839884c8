"""Pictures of JSF."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from deltat_schemas import scaled_samples
from deltat_schemas.jsf import SIDE_SCAN, SUB_BOTTOM

from ..errors import FormatError
from ..pipeline import Input, Trace, channels, choose_subsystem, metres_a_sample, pairs, traces
from ..stream import Readable
from .common import contrast, figure, opened, thinned

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_PINGS, _CELLS = 1600, 1000
_AMPLITUDE = "Amplitude, weighted"

Row = tuple[Any, Any]
"""Where some amplitudes lie, and those amplitudes."""


def _row(trace: Trace | None, step: float) -> Row:
    """Averaged down, so that a narrow echo is not stepped over. `step` is the length of a sample."""
    if trace is None or not len(trace.samples):
        return np.zeros(1), np.full(1, np.nan)
    values = np.abs(scaled_samples(trace))
    starts = np.arange(0, len(values), -(-len(values) // _CELLS))
    sizes = np.diff(starts, append=len(values))
    return (trace.start_sample + starts + (sizes - 1) / 2) * step, np.add.reduceat(values, starts) / sizes


def _image(rows: Sequence[Row], axis: Any) -> Any:
    return np.array([np.interp(axis, *row, left=np.nan, right=np.nan) for row in rows])


def _reach(rows: Sequence[Row], source: Input) -> float:
    if not (farthest := max((row[0][-1] for row in rows), default=0)):
        raise FormatError(f"{source.name} has no ping with samples that can be read and a sample interval")
    return float(farthest)


def _label_rows(axis: Any, pings: Sequence[tuple[Any, int]]) -> None:
    """Rows are evenly spaced pings. Their labels are times, or ping numbers where a time is missing."""
    is_timed = all(time for time, _ in pings)
    ticks = np.unique(np.linspace(0, len(pings) - 1, 7).round().astype(int)).tolist()
    axis.set_ticks(ticks, [f"{pings[n][0]:%H:%M:%S}" if is_timed else str(pings[n][1]) for n in ticks])
    axis.set_label_text(f"Time (UTC) from {pings[0][0]:%Y-%m-%d}" if is_timed else "Ping number")


def waterfall(source: Readable, subsystem: int | None = None) -> Figure:
    """Side scan with port on the left and the latest ping at the top. By default, of the lowest frequency."""

    def reduced(port: Trace | None, starboard: Trace | None) -> tuple[Any, ...]:
        either: Trace = port or starboard
        return (either.time, either.ping_number), *(
            _row(side, metres_a_sample(side or either)) for side in (port, starboard)
        )

    with opened(source) as file:
        file.expect("JSF", "a waterfall")
        subsystem = choose_subsystem(file, subsystem, SIDE_SCAN, "side scan")
        kept = thinned(pairs(file, subsystem), _MOST_PINGS, lambda pair: reduced(*pair))
    pings, ports, starboards = ([ping[part] for ping in kept] for part in range(3))
    reach = _reach(ports + starboards, file)
    ranges = np.linspace(0, reach, _CELLS)
    image = np.hstack([_image(ports, ranges)[:, ::-1], _image(starboards, ranges)])
    picture = figure(file, f"side scan, subsystem {subsystem}")
    axes = picture.add_subplot()
    extent = (-reach, reach, -0.5, len(pings) - 0.5)
    shown = axes.imshow(
        image, cmap="copper", aspect="auto", origin="lower", extent=extent, **contrast(image, 0.5, 99.5)
    )
    axes.set_xlabel("Slant range (m), port to starboard")
    _label_rows(axes.yaxis, pings)
    picture.colorbar(shown, label=_AMPLITUDE)
    return picture


def section(source: Readable, subsystem: int | None = None, channel: int | None = None) -> Figure:
    """A sub-bottom section: the envelope against two-way time."""
    with opened(source) as file:
        file.expect("JSF", "a section")
        subsystem = choose_subsystem(file, subsystem, SUB_BOTTOM, "sub-bottom pings")
        channel = min(c for s, c in channels(file) if s == subsystem) if channel is None else channel
        every = traces(file, subsystem, channel)
        kept = thinned(every, _MOST_PINGS, lambda t: ((t.time, t.ping_number), _row(t, t.sample_interval * 1000)))
    pings, rows = [ping for ping, _ in kept], [row for _, row in kept]
    last = _reach(rows, file)
    first = min(row[0][0] for row in rows)
    image = _image(rows, np.linspace(first, last, _CELLS)).T
    picture = figure(file, f"sub-bottom, subsystem {subsystem}", (9, 5))
    axes = picture.add_subplot()
    shown = axes.imshow(
        image, cmap="gray_r", aspect="auto", extent=(-0.5, len(pings) - 0.5, last, first), **contrast(image, 1, 99.3)
    )
    axes.set_ylabel("Two-way time (ms)")
    _label_rows(axes.xaxis, pings)
    picture.colorbar(shown, label=_AMPLITUDE)
    return picture

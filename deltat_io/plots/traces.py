"""Pictures of traces: side scan and sub-bottom."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple, Unpack

import numpy as np

from deltat_schemas.engine import Offsets
from deltat_schemas.jsf import SUB_BOTTOM

from ..arrays import Array
from ..errors import FormatError, OptionError
from ..options import declared
from ..remarks import Remarks
from ..survey.jobs import Input, Inputs, Job, OneInput, subsystem_pings, subsystems_of
from ..survey.options import AltitudeOption, GainOptions, InputOptions, MosaicOptions, WaterfallViewOptions
from ..survey.sidescan import (
    SIDES,
    Channel,
    Evening,
    Overview,
    Side,
    SideScan,
    check_mosaic,
    in_chunks,
    middles,
    on_the_ground,
    overview_of,
    resampled,
)
from ..tables import channel_in
from ..times import time_text
from ..track import TrackOptions
from .common import Subject, contrast, figure, opened, opened_together, picture_with, thinned
from .grids import grid_of, label_coordinates

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis
    from matplotlib.figure import Figure

_MOST_PINGS = 1600
_CELLS = 1000
"""Along each trace."""
_MOST_PIXELS = 1500
"""Along a side of a mosaic. These three are a little more than a picture has."""
_TICKS = 7
_AMPLITUDE = "Amplitude, weighted"
_EVENED = "Amplitude, relative to the usual at its angle and range"


class WaterfallOptions(InputOptions, TrackOptions, AltitudeOption, GainOptions, WaterfallViewOptions, total=False):
    pass


class MosaicPictureOptions(InputOptions, MosaicOptions, total=False):
    pass


WATERFALL = (*declared(WaterfallOptions), "subsystem")
SECTION = ("subsystem", "channel")


def _edges(first: float, last: float, file: Input) -> Array:
    if not last > first:
        raise FormatError(f"{file.name} has no ping with samples that can be read and a sample interval")
    return np.linspace(first, last, _CELLS + 1)


def _label_rows(axis: Axis, seconds: Array, numbers: Array) -> None:
    """Rows are evenly spaced pings. Their labels are times, or ping numbers where a time is missing."""
    rows = np.unique(np.linspace(0, len(seconds) - 1, _TICKS).round().astype(int))
    if np.isnan(seconds).any():
        axis.set_ticks(rows, [f"{number:.0f}" for number in numbers[rows]])
        axis.set_label_text("Ping number")
        return
    axis.set_ticks(rows, [time_text(time, False) for time in seconds[rows]])
    date = time_text(seconds[0])[: len("2024-05-17")]
    axis.set_label_text(f"Time (UTC) from {date}")


@picture_with(WaterfallOptions)
def waterfall(
    source: OneInput | Subject, /, subsystem: int | None = None, **options: Unpack[WaterfallOptions]
) -> Figure:
    """Side scan with port on the left and the latest ping at the top. By default, of the lowest frequency."""
    with opened(source, {**options, "subsystem": subsystem}, WATERFALL) as (file, job):
        scan = SideScan(file, job, "a waterfall")
        job.remarks.note(*scan.notes)
        rows = thinned(len(scan), _MOST_PINGS)
        seconds = max((channel.lengths * channel["sample_interval"]).max(initial=0) for channel in scan.channels)
        two_way_times = _edges(0, seconds, file)
        overview = _overview_if_needed(scan, job)
        drawn = _waterfall_rows(scan, rows, two_way_times, overview, job)

    picture = figure(file, f"side scan, subsystem {scan.subsystem}")
    axes = picture.add_subplot()
    extent = (-drawn.reach, drawn.reach, -0.5, len(rows) - 0.5)
    limits = contrast(drawn.image, 0.5, 99.5)
    shown = axes.imshow(drawn.image, cmap="copper", aspect="auto", origin="lower", extent=extent, **limits)
    if overview and job.options["bottom_line"]:
        _draw_bottom(axes, overview, rows)
    kind = "Ground" if job.options["ground_range"] else "Slant"
    axes.set_xlabel(f"{kind} range (m), port to starboard")
    _label_rows(axes.yaxis, drawn.seconds, drawn.numbers)
    picture.colorbar(shown, label=_EVENED if job.options["even_gain"] else _AMPLITUDE)
    return picture


def _overview_if_needed(scan: SideScan, job: Job) -> Overview | None:
    """It takes a pass over every ping, and a plain waterfall reads only those that it shows."""
    options = job.options
    if options["bottom_line"] and options["ground_range"]:
        raise OptionError("--ground-range takes the water column out, so --bottom-line has nothing to show")
    shows_altitude = options["ground_range"] or options["bottom_line"]
    if not shows_altitude and not options["even_gain"]:
        return None
    overview = overview_of(scan, job.remarks, ("sound_velocity", "altitude"), trust_altitude=options["trust_altitude"])
    if shows_altitude:
        overview.count_altitudes(job.remarks)
    return overview


class _Rows(NamedTuple):
    image: Array
    """By ping, and by range from the far end of port to that of starboard."""
    reach: float
    seconds: Array
    numbers: Array


def _waterfall_rows(scan: SideScan, rows: Offsets, two_way_times: Array, overview: Overview | None, job: Job) -> _Rows:
    remarks = Remarks() if overview else job.remarks  # An overview has counted these pings already.
    evening = Evening(scan, overview, job.remarks) if overview and job.options["even_gain"] else None
    sound_velocity = scan.read(rows[:1], Remarks(), ("sound_velocity",)).poses["sound_velocity"][0]
    edges = two_way_times * sound_velocity / 2

    images = np.full((len(SIDES), len(rows), _CELLS), np.nan)
    seconds = np.empty(len(rows))
    numbers = np.empty(len(rows))
    for chunk in in_chunks(scan.lengths[rows]):
        pair = scan.read(rows[chunk], remarks, ("sound_velocity",))
        seconds[chunk] = pair.poses["seconds"]
        numbers[chunk] = pair.column("ping_number")
        for side, traces in enumerate(pair.sides):
            pings = rows[chunk][pair.has[side]]
            if overview and job.options["ground_range"]:
                values = on_the_ground(traces, edges, side=side, pings=pings, bottom=overview.bottom, evening=evening)
            elif evening:
                values = evening.evened(resampled(traces, edges), middles(edges), side, pings)
            else:
                values = resampled(traces, edges)
            images[side, chunk][pair.has[side]] = values
    port, starboard = images
    return _Rows(np.hstack([port[:, ::-1], starboard]), reach=edges[-1], seconds=seconds, numbers=numbers)


def _draw_bottom(axes: Axes, overview: Overview, rows: Offsets) -> None:
    """On both sides. The logged altitude shows only where it was not taken."""
    taken = overview.bottom.altitude[rows]
    overruled = np.where(overview.bottom.is_overruled, overview.altimeter, np.nan)[rows]
    heights = np.arange(len(rows))
    axes.set_autoscale_on(False)
    axes.plot(taken, heights, color="cyan", linewidth=0.8, label="Altitude taken")
    axes.plot(-taken, heights, color="cyan", linewidth=0.8)
    if not np.isnan(overruled).all():
        axes.plot(overruled, heights, ".", color="red", markersize=2, label="Altitude logged, and not taken")
        axes.plot(-overruled, heights, ".", color="red", markersize=2)
    axes.legend(loc="upper left", fontsize="small")


@picture_with(MosaicPictureOptions)
def mosaic(source: Inputs | Subject, /, **options: Unpack[MosaicPictureOptions]) -> Figure:
    """The side scan of one or more lines on a map, as `convert` makes it for a `.tif`, and with the same options."""
    with opened_together(source, options, declared(MosaicPictureOptions)) as (files, job):
        first, *others = [check_mosaic(file, job) for file in files]
        for file, contents in zip(files[1:], others, strict=True):
            if contents != first:
                raise FormatError(f"{file.name} has {contents}, which cannot share a mosaic with {first}")
        grid, plan = grid_of(files, job, as_mosaic=True, most_across=_MOST_PIXELS)
    image = grid.window(grid.south, grid.west, *grid.shape)
    picture = figure(files, "side-scan mosaic", (7.5, 7.5))
    axes = picture.add_subplot()
    edges = (grid.west, grid.east + 1, grid.south, grid.north + 1)
    west, east, south, north = (edge * grid.cell for edge in edges)
    shown = axes.imshow(image, cmap="copper", extent=(west, east, south, north), **contrast(image, 0.5, 99.8))
    label_coordinates(axes, plan)
    picture.colorbar(shown, label=_AMPLITUDE if job.options["even_gain"] is False else _EVENED)
    return picture


def section(source: OneInput | Subject, subsystem: int | None = None, channel: int | None = None) -> Figure:
    """A sub-bottom section: the envelope against two-way time."""
    with opened(source, {"subsystem": subsystem, "channel": channel}, SECTION) as (file, job):
        pings, notes = subsystem_pings(file, job.options["subsystem"], SUB_BOTTOM, "sub-bottom pings", "a section")
        number = job.options["channel"]
        if number is None:
            number = int(channel_in(pings["channel"]).min())
        own = Channel(pings, number)
        job.remarks.note(*notes, *own.notes(file.name))
        rows = thinned(len(own), _MOST_PINGS)
        image, edges = _envelopes(own, rows, file)

    picture = figure(file, f"sub-bottom, subsystem {subsystems_of(pings)[0]}", (9, 5))
    axes = picture.add_subplot()
    extent = (-0.5, len(rows) - 0.5, edges[-1], edges[0])
    shown = axes.imshow(image.T, cmap="gray_r", aspect="auto", extent=extent, **contrast(image, 1, 99.3))
    axes.set_ylabel("Two-way time (ms)")
    _label_rows(axes.xaxis, own["seconds"][rows], own["ping_number"][rows])
    picture.colorbar(shown, label=_AMPLITUDE)
    return picture


def _envelopes(channel: Channel, rows: Offsets, file: Input) -> tuple[Array, Array]:
    """Those pings by cells of two-way time, and the edges of the cells in milliseconds."""
    starts = channel["start_sample"]
    milliseconds = channel["sample_interval"] * 1000
    earliest = ((starts - 0.5) * milliseconds).min(initial=np.inf)
    latest = ((channel.lengths - 0.5) * milliseconds).max(initial=0)
    edges = _edges(earliest, latest, file)

    parts = []
    for chunk in in_chunks(channel.counts[rows]):
        pings = rows[chunk]
        amplitudes = np.abs(channel.read(pings).samples)
        # Resampling holds for any measure of range, so milliseconds stand in for metres.
        side = Side(amplitudes, starts=starts[pings], metres=milliseconds[pings], counts=channel.counts[pings])
        parts.append(resampled(side, edges))
    return np.concatenate(parts), edges

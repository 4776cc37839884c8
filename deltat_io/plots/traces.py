"""Pictures of traces: side scan and sub-bottom."""

from __future__ import annotations

from typing import TYPE_CHECKING, Unpack

import numpy as np

from deltat_schemas.engine import Offsets
from deltat_schemas.jsf import SUB_BOTTOM

from ..arrays import Array
from ..errors import FormatError
from ..options import declared
from ..stream import Readable
from ..survey.gridding import gridded
from ..survey.jobs import Input, subsystem_pings, subsystems_of
from ..survey.maps import as_crs
from ..survey.options import GainOptions, GroundRangeOption, InputOptions, MosaicOptions
from ..survey.sidescan import Channel, Side, SideScan, altitudes, check_mosaic, in_chunks, resampled, usual_strength
from ..tables import channel_in
from ..times import time_text
from ..track import TrackOptions
from .common import Subject, contrast, figure, opened, picture_with, thinned

if TYPE_CHECKING:
    from matplotlib.axis import Axis
    from matplotlib.figure import Figure

_MOST_PINGS = 1600
_CELLS = 1000
"""Along each trace."""
_MOST_PIXELS = 1500
"""Along a side of a mosaic. These three are a little more than a picture has."""
_TICKS = 7
_AMPLITUDE = "Amplitude, weighted"
_EVENED = "Amplitude, relative to the usual at its range"


class WaterfallOptions(InputOptions, TrackOptions, GainOptions, GroundRangeOption, total=False):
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
    source: Readable | Subject, /, subsystem: int | None = None, **options: Unpack[WaterfallOptions]
) -> Figure:
    """Side scan with port on the left and the latest ping at the top. By default, of the lowest frequency."""
    with opened(source, {**options, "subsystem": subsystem}, WATERFALL) as (file, job):
        scan = SideScan(file, job, "a waterfall")
        job.remarks.note(*scan.notes)
        rows, is_ground = thinned(len(scan), _MOST_PINGS), job.options["ground_range"]
        seconds = max((channel.lengths * channel["sample_interval"]).max(initial=0) for channel in scan.channels)
        sides, labels, edges = (
            np.full((2, len(rows), _CELLS), np.nan),
            np.empty((2, len(rows))),
            _edges(0, seconds, file),
        )
        for part in in_chunks(np.full(len(rows), max(channel.lengths.max(initial=0) for channel in scan.channels))):
            pair = scan.read(rows[part], job.remarks, ("sound_velocity", *["altitude"] * is_ground))
            edges = edges * pair.poses["sound_velocity"].max() / 2 if part.start == 0 else edges
            altitude = altitudes(pair, job.remarks) if is_ground else None
            for image, has, side in zip(sides, pair.has, pair.sides, strict=True):
                image[part][has] = resampled(side, edges, None if altitude is None else altitude[has])
            labels[:, part] = pair.poses["seconds"], pair.column("ping_number")
    port, starboard = (side / usual_strength(side) if job.options["even_gain"] else side for side in sides)
    image, picture = np.hstack([port[:, ::-1], starboard]), figure(file, f"side scan, subsystem {scan.subsystem}")
    axes, extent = picture.add_subplot(), (-edges[-1], edges[-1], -0.5, len(rows) - 0.5)
    shown = axes.imshow(
        image, cmap="copper", aspect="auto", origin="lower", extent=extent, **contrast(image, 0.5, 99.5)
    )
    axes.set_xlabel(f"{'Ground' if is_ground else 'Slant'} range (m), port to starboard")
    _label_rows(axes.yaxis, *labels)
    picture.colorbar(shown, label=_EVENED if job.options["even_gain"] else _AMPLITUDE)
    return picture


@picture_with(MosaicPictureOptions)
def mosaic(source: Readable | Subject, /, **options: Unpack[MosaicPictureOptions]) -> Figure:
    """Side scan on a map, as `convert` makes it for a `.tif`, and with the same options."""
    with opened(source, options, declared(MosaicPictureOptions)) as (file, job):
        check_mosaic(file, job)
        grid, plan = gridded([file], job, as_mosaic=True, most_across=_MOST_PIXELS)
    image = grid.window(grid.south, grid.west, *grid.shape)
    crs = as_crs(plan.frame.wkt)
    picture = figure(file, "side-scan mosaic", (7.5, 7.5))
    axes = picture.add_subplot()
    edges = (grid.west, grid.east + 1, grid.south, grid.north + 1)
    west, east, south, north = (edge * grid.cell for edge in edges)
    shown = axes.imshow(image, cmap="copper", extent=(west, east, south, north), **contrast(image, 0.5, 99.8))
    unit = crs.axis_info[0].unit_name
    axes.set(xlabel=f"East ({unit}), {crs.name}", ylabel=f"North ({unit})")
    axes.ticklabel_format(useOffset=False, style="plain")
    axes.locator_params(axis="x", nbins=5)
    picture.colorbar(shown, label=_AMPLITUDE if job.options["even_gain"] is False else _EVENED)
    return picture


def section(source: Readable | Subject, subsystem: int | None = None, channel: int | None = None) -> Figure:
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

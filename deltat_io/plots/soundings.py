"""Pictures of soundings: a map, and the profile of one ping."""

from __future__ import annotations

from typing import TYPE_CHECKING, Unpack

import numpy as np

from deltat_schemas.engine import Offsets
from deltat_schemas.meaning import Echoes

from ..errors import FormatError
from ..options import declared
from ..stream import Readable
from ..survey.bathymetry import MultibeamLine, as_arrays, remarks_on_flyers, with_flyers
from ..survey.jobs import Input, Job, Pings
from ..survey.maps import unwrapped
from ..survey.options import BathymetryOptions, InputOptions, ShowFlyersOption, SubsystemOption
from .common import ACROSS_THE_TRACK, Subject, figure, one_ping, opened, picture_with, thinned
from .flyers import depth_limits, mark_flyers, ping_limits

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_PINGS = 2000
"""About twice as many as a picture has pixels along a side."""
_INK = 600_000
"""Square points that the dots of a map share, so that they about cover it."""
_SMALLEST_DOT = 2
_LARGEST_DOT = 30
_PAUSE_SECONDS = 60
_PAUSE_STEPS = 5
"""The track is broken where no ping came for that long and that many usual steps more."""
_LEAST_COSINE = 0.01
"""Of the latitude. It keeps a map at a pole from being drawn as a line."""


class SoundingPictureOptions(InputOptions, BathymetryOptions, ShowFlyersOption, SubsystemOption, total=False):
    pass


@picture_with(SoundingPictureOptions)
def depth_map(source: Readable | Subject, /, **options: Unpack[SoundingPictureOptions]) -> Figure:
    """The soundings of a file from above, with the track."""
    with opened(source, options, declared(SoundingPictureOptions)) as (file, job):
        multibeam = _multibeam_line(file, job, "a depth map")
        rows = _thinned_by_channel(multibeam.pings, _MOST_PINGS)
        found = as_arrays(multibeam, multibeam.pings.take(rows).read(), rows, keeps_flyers=True)
    is_placed = np.isfinite(found.latitude) & ~found.flyers
    if not is_placed.any():
        raise FormatError(f"{file.name} has no sounding with a position, so no map: try the picture named profile")
    latitude = found.latitude[is_placed]
    longitude = found.longitude[is_placed]
    depths = found.depth[is_placed]

    picture = figure(file, "depth and track", (7.5, 7.5))
    axes = picture.add_subplot()
    dots = axes.scatter(
        unwrapped(longitude, near=longitude[0]),
        latitude,
        c=depths,
        cmap="viridis_r",
        s=float(np.clip(_INK / len(depths), _SMALLEST_DOT, _LARGEST_DOT)),
        marker="s",
        linewidths=0,
        rasterized=True,
        **depth_limits(np.where(is_placed, found.depth, np.nan), job),
    )
    if job.options["show_flyers"]:
        mark_flyers(axes, unwrapped(found.longitude[found.flyers], near=longitude[0]), found.latitude[found.flyers])
    _draw_track(axes, multibeam, near=longitude[0])
    _label_degrees(axes, latitude[0])
    axes.legend(loc="upper right")
    bar = picture.colorbar(dots, label=f"Depth (m), from {depths.min():.2f} to {depths.max():.2f}", extend="both")
    bar.ax.invert_yaxis()
    return picture


def _multibeam_line(file: Input, job: Job, picture: str) -> MultibeamLine:
    job.check_water(file.expect(Echoes.BEAMS, picture)["seconds"])
    (file,) = with_flyers([file], job)
    line = MultibeamLine.of(job, file)
    job.remarks.add(remarks_on_flyers(line, line.read, file.name))
    return line


def _rows_by_channel(pings: Pings) -> list[Offsets]:
    return [np.flatnonzero(pings["channel"] == channel) for channel in np.unique(pings["channel"])]


def _thinned_by_channel(pings: Pings, most: int) -> Offsets:
    """Port and starboard may take turns in the file, so that every second row would be one side alone."""
    channels = _rows_by_channel(pings)
    kept = [rows[thinned(len(rows), most // len(channels))] for rows in channels]
    return np.sort(np.concatenate(kept))


def _draw_track(axes: Axes, multibeam: MultibeamLine, near: float) -> None:
    """Its longitudes are drawn `near` that one."""
    rows = _rows_by_channel(multibeam.pings)[0]
    rows = rows[thinned(len(rows), _MOST_PINGS)]
    steps = np.diff(multibeam.pings["seconds"][rows], prepend=np.inf)
    pauses = np.flatnonzero(steps > _PAUSE_SECONDS + _PAUSE_STEPS * np.median(steps))
    latitude, longitude = multibeam.route.positions
    x = np.insert(unwrapped(longitude[rows], near), pauses, np.nan)
    y = np.insert(latitude[rows], pauses, np.nan)
    axes.plot(x, y, color="crimson", linewidth=1.2, marker="o", markevery=[0], label="Track, from the dot")


def _label_degrees(axes: Axes, latitude: float) -> None:
    """A metre east is then as long as a metre north."""
    axes.set(xlabel="Longitude (degrees)", ylabel="Latitude (degrees)")
    cosine = max(np.cos(np.radians(latitude)), _LEAST_COSINE)
    axes.set_aspect(1 / cosine, adjustable="datalim")
    axes.ticklabel_format(useOffset=False, style="plain")
    axes.locator_params(axis="x", nbins=5)


@picture_with(SoundingPictureOptions)
def ping_profile(
    source: Readable | Subject, /, ping_number: int | None = None, **options: Unpack[SoundingPictureOptions]
) -> Figure:
    """The soundings of one ping, seen from astern. By default, the one in the middle of the file."""
    with opened(source, options, declared(SoundingPictureOptions)) as (file, job):
        multibeam = _multibeam_line(file, job, "this picture")
        rows = one_ping(file, multibeam.pings, ping_number)
        table = multibeam.pings.take(rows).read()
        found = as_arrays(multibeam, table, rows, keeps_flyers=True)
    depths = np.where(found.flyers, np.nan, found.depth)

    assert table.meaning.intensities is not None
    intensities = table.meaning.intensities(table)
    if intensities.size and not np.isnan(intensities).any():
        colours, scale, label = intensities, "viridis", "Intensity, as stored"
        limits = {}
    else:
        colours, scale, label = depths, "viridis_r", "Depth (m)"
        limits = ping_limits(depths, job)

    picture = figure(file, f"ping {table['ping_number'][0]}", (9, 4.2))
    axes = picture.add_subplot()
    dots = axes.scatter(found.across.ravel(), depths.ravel(), c=colours.ravel(), s=9, cmap=scale, **limits)
    if job.options["show_flyers"]:
        mark_flyers(axes, found.across[found.flyers], found.depth[found.flyers])
        axes.legend(loc="upper right")
    axes.plot(0, 0, "v", color="crimson")  # The boat.
    axes.set(xlabel=ACROSS_THE_TRACK, ylabel="Depth (m)")
    axes.set_aspect("equal", adjustable="datalim")
    axes.invert_yaxis()
    axes.grid(alpha=0.3)
    picture.colorbar(dots, label=label)
    return picture

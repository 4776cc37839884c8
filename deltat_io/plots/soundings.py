"""Pictures of soundings: a map, and the profile of one ping."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple, Unpack

import numpy as np

from deltat_schemas.engine import Offsets
from deltat_schemas.meaning import Echoes

from ..arrays import Array
from ..errors import FormatError, OptionError
from ..options import declared
from ..survey.bathymetry import MultibeamLine, as_arrays, remarks_on_flyers, with_flyers
from ..survey.jobs import Input, Inputs, Job, OneInput, Pings
from ..survey.maps import unwrapped
from ..survey.options import (
    BathymetryOptions,
    CellSizeOption,
    CrsOption,
    InputOptions,
    ShowFlyersOption,
    StatisticOption,
    SubsystemOption,
)
from .common import ACROSS_THE_TRACK, Subject, figure, one_ping, opened, opened_together, picture_with, thinned
from .flyers import depth_limits, mark_flyers, ping_limits
from .grids import depth_grid

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_PINGS = 2000
"""About twice as many as a picture has pixels along a side."""
_LEAST_PINGS = 500
"""Of each of several lines, so that one which crosses the picture has no gaps."""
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


class _GridOptions(StatisticOption, CellSizeOption, CrsOption, total=False):
    pass


class DepthMapOptions(SoundingPictureOptions, _GridOptions, total=False):
    pass


OF_A_GRID = tuple(declared(_GridOptions))
"""With any of these options, a map shows cells and not soundings."""


class _Dots(NamedTuple):
    """Some of the soundings of one line, as arrays of pings by beams."""

    latitude: Array
    longitude: Array
    depth: Array
    """NaN for a flyer, and where there is no position."""
    flyers: Array


@picture_with(DepthMapOptions)
def depth_map(source: Inputs | Subject, /, **options: Unpack[DepthMapOptions]) -> Figure:
    """The soundings of one or more lines from above, with their tracks.

    With `statistic`, `cell_size` or `crs`, it shows their grid as `convert` makes it, with a panel for each statistic.
    """
    with opened_together(source, options, declared(DepthMapOptions)) as (files, job):
        if _shows_a_grid(job):
            return depth_grid(files, job)
        lines = _multibeam_lines(files, job, "a depth map")
        dots = [_dots_of(line, among=len(lines)) for line in lines]
    dots = [of_line for of_line in dots if np.isfinite(of_line.depth).any()]
    if not dots:
        names = ", ".join(file.name for file in files)
        verb = "has" if len(files) == 1 else "have"
        raise FormatError(f"{names} {verb} no sounding with a position, so no map: try the picture named profile")
    return _map_of(dots, lines, figure(files, "depth and track", (7.5, 7.5)), job)


def _shows_a_grid(job: Job) -> bool:
    """In a settings file, a cell size and a CRS are meant for `convert`, and leave the map as it is."""
    direct = job.request.given_directly()
    for_a_grid = [name for name in OF_A_GRID if name in direct]
    if "show_flyers" in direct:
        if for_a_grid:
            raise OptionError(f"--show-flyers marks soundings, but {for_a_grid[0]} asks for a grid: give --clean")
        return False
    return bool(for_a_grid or job.options["statistic"])


def _dots_of(line: MultibeamLine, among: int) -> _Dots:
    """The more lines it is `among`, the fewer of its pings are taken; and in the end, fewer of its beams."""
    most_pings = max(_MOST_PINGS // among, _LEAST_PINGS)
    rows = _thinned_by_channel(line.pings, most_pings)
    found = as_arrays(line, line.pings.take(rows).read(), rows, keeps_flyers=True)
    depth = np.where(np.isfinite(found.latitude) & ~found.flyers, found.depth, np.nan)
    beams = slice(None, None, max(1, among * len(rows) // _MOST_PINGS))
    arrays = [found.latitude, found.longitude, depth, found.flyers]
    return _Dots(*(array[:, beams].copy() for array in arrays))  # A view would keep every beam in memory.


def _map_of(dots: Sequence[_Dots], lines: Sequence[MultibeamLine], picture: Figure, job: Job) -> Figure:
    latitude = np.concatenate([of_line.latitude.ravel() for of_line in dots])
    longitude = np.concatenate([of_line.longitude.ravel() for of_line in dots])
    depth = np.concatenate([of_line.depth.ravel() for of_line in dots])
    flyers = np.concatenate([of_line.flyers.ravel() for of_line in dots])
    shown = np.flatnonzero(np.isfinite(depth))
    near = longitude[shown[0]]
    limits = [depth_limits(of_line.depth, job) for of_line in dots]
    shoalest = min(of_line["vmin"] for of_line in limits)
    deepest = max(of_line["vmax"] for of_line in limits)
    dot_size = float(np.clip(_INK / len(shown), _SMALLEST_DOT, _LARGEST_DOT))

    axes = picture.add_subplot()
    drawn = axes.scatter(
        unwrapped(longitude[shown], near),
        latitude[shown],
        c=depth[shown],
        cmap="viridis_r",
        s=dot_size,
        marker="s",
        linewidths=0,
        rasterized=True,
        vmin=shoalest,
        vmax=deepest,
    )
    if job.options["show_flyers"]:
        mark_flyers(axes, unwrapped(longitude[flyers], near), latitude[flyers])
    for line in lines:
        _draw_track(axes, line, near, label="Track, from the dot" if line is lines[0] else None)
    _label_degrees(axes, latitude[shown[0]])
    axes.legend(loc="upper right")
    label = f"Depth (m), from {np.nanmin(depth):.2f} to {np.nanmax(depth):.2f}"
    bar = picture.colorbar(drawn, label=label, extend="both")
    bar.ax.invert_yaxis()
    return picture


def _multibeam_lines(files: Sequence[Input], job: Job, picture: str) -> list[MultibeamLine]:
    for file in files:
        job.check_water(file.expect(Echoes.BEAMS, picture)["seconds"])
    lines = []
    for file in with_flyers(files, job):
        line = MultibeamLine.of(job, file)
        job.remarks.add(remarks_on_flyers(line, line.read, file.name))
        lines.append(line)
    return lines


def _rows_by_channel(pings: Pings) -> list[Offsets]:
    return [np.flatnonzero(pings["channel"] == channel) for channel in np.unique(pings["channel"])]


def _thinned_by_channel(pings: Pings, most: int) -> Offsets:
    """Port and starboard may take turns in the file, so that every second row would be one side alone."""
    channels = _rows_by_channel(pings)
    kept = [rows[thinned(len(rows), most // len(channels))] for rows in channels]
    return np.sort(np.concatenate(kept))


def _draw_track(axes: Axes, multibeam: MultibeamLine, near: float, label: str | None) -> None:
    """Its longitudes are drawn `near` that one."""
    rows = _rows_by_channel(multibeam.pings)[0]
    rows = rows[thinned(len(rows), _MOST_PINGS)]
    steps = np.diff(multibeam.pings["seconds"][rows], prepend=np.inf)
    pauses = np.flatnonzero(steps > _PAUSE_SECONDS + _PAUSE_STEPS * np.median(steps))
    latitude, longitude = multibeam.route.positions
    x = np.insert(unwrapped(longitude[rows], near), pauses, np.nan)
    y = np.insert(latitude[rows], pauses, np.nan)
    axes.plot(x, y, color="crimson", linewidth=1.2, marker="o", markevery=[0], label=label)


def _label_degrees(axes: Axes, latitude: float) -> None:
    """A metre east is then as long as a metre north."""
    axes.set(xlabel="Longitude (degrees)", ylabel="Latitude (degrees)")
    cosine = max(np.cos(np.radians(latitude)), _LEAST_COSINE)
    axes.set_aspect(1 / cosine, adjustable="datalim")
    axes.ticklabel_format(useOffset=False, style="plain")
    axes.locator_params(axis="x", nbins=5)


@picture_with(SoundingPictureOptions)
def ping_profile(
    source: OneInput | Subject, /, ping_number: int | None = None, **options: Unpack[SoundingPictureOptions]
) -> Figure:
    """The soundings of one ping, seen from astern. By default, the one in the middle of the file."""
    with opened(source, options, declared(SoundingPictureOptions)) as (file, job):
        (multibeam,) = _multibeam_lines([file], job, "this picture")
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

"""Pictures of grids: the statistics of depths, and what they share with a mosaic."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..arrays import Array
from ..survey.bathymetry import check_soundings, with_flyers
from ..survey.gridding import gridded, positions_of
from ..survey.jobs import Input, Job, operation_for
from ..survey.maps import MEAN, TILE, Grid, Plan, Statistic, as_crs, has_another_datum
from .common import contrast, figure
from .flyers import depth_limits

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_ONE_PANEL = 7.5
_EACH_PANEL = 6.5
"""Widths, in inches."""
_BESIDE_A_MAP = 2.0
_ABOVE_AND_BELOW = 1.2
"""Inches for the labels, and the bar of colours."""
_PROPORTIONS = (0.5, 1.3)
"""The least and the most height of a map's room, over its width."""
_MOST_PANELS_ACROSS = 2
_MOST_CELLS = 500
"""Along a side of a panel. It has a few more pixels than that, so that every cell is seen."""


class _Image(NamedTuple):
    values: Array
    extent: tuple[float, float, float, float]
    """West, east, south and north."""


def grid_of(files: Sequence[Input], job: Job, *, as_mosaic: bool, most_across: int) -> tuple[Grid, Plan]:
    """As `convert` makes it, with one way to the CRS for all lines."""
    crs = job.options["crs"]
    if crs is not None and has_another_datum(crs):
        job.operation = operation_for(crs, [positions_of(file, job, as_mosaic=as_mosaic) for file in files])
    return gridded(files, job, as_mosaic=as_mosaic, most_across=most_across)


def label_coordinates(axes: Axes, plan: Plan) -> None:
    crs = as_crs(plan.frame.wkt)
    unit = crs.axis_info[0].unit_name
    axes.set(xlabel=f"East ({unit}), {crs.name}", ylabel=f"North ({unit})")
    axes.ticklabel_format(useOffset=False, style="plain")
    axes.locator_params(axis="x", nbins=5)


def depth_grid(files: Sequence[Input], job: Job) -> Figure:
    """A panel for each statistic of the job, from every sounding."""
    for file in files:
        check_soundings(file, job)
    grid, plan = grid_of(with_flyers(files, job), job, as_mosaic=False, most_across=_MOST_CELLS)
    statistics = plan.statistics or (MEAN,)

    columns = min(len(statistics), _MOST_PANELS_ACROSS)
    rows = math.ceil(len(statistics) / columns)
    width = _ONE_PANEL if len(statistics) == 1 else _EACH_PANEL
    proportion = float(np.clip(grid.shape[0] / grid.shape[1], *_PROPORTIONS))
    height = (width - _BESIDE_A_MAP) * proportion + _ABOVE_AND_BELOW
    unit = as_crs(plan.frame.wkt).axis_info[0].unit_name
    picture = figure(files, f"cells of {grid.cell:.3g} {unit}", (columns * width, rows * height))
    for number, statistic in enumerate(statistics, 1):
        axes = picture.add_subplot(rows, columns, number)
        _draw(picture, axes, _image_of(grid, statistic), statistic, job)
        label_coordinates(axes, plan)
    return picture


def _image_of(grid: Grid, statistic: Statistic) -> _Image:
    """One with too many cells is halved as the overviews of a `.tif` are. Matplotlib would lose a wreck's mast."""
    halvings = max(0, math.ceil(math.log2(max(grid.shape) / _MOST_CELLS)))
    cells_a_pixel = 2**halvings
    south = grid.south // cells_a_pixel
    north = grid.north // cells_a_pixel + 1
    west = grid.west // cells_a_pixel
    east = grid.east // cells_a_pixel + 1

    # It is made in squares that hold whole tiles and whole pixels, since the full image might not fit in memory.
    side = max(TILE, cells_a_pixel)
    pixels = side // cells_a_pixel
    margin = pixels  # The outermost squares reach beyond the image.
    values = np.full((north - south + 2 * margin, east - west + 2 * margin), np.nan, np.float32)
    for row, column in {(row * TILE // side, column * TILE // side) for row, column in grid.tiles}:
        square = grid.window(row * side, column * side, side, side, statistic)
        for _ in range(halvings):
            square = statistic.halved(square)
        top = margin + north - (row + 1) * pixels
        left = margin + column * pixels - west
        values[top : top + pixels, left : left + pixels] = square

    pixel = cells_a_pixel * grid.cell
    extent = (west * pixel, east * pixel, south * pixel, north * pixel)
    return _Image(values[margin:-margin, margin:-margin], extent)


def _draw(picture: Figure, axes: Axes, image: _Image, statistic: Statistic, job: Job) -> None:
    if statistic.is_a_depth:
        colours = "viridis_r"
        limits = depth_limits(image.values, job)
    else:
        colours = "plasma"
        limits = contrast(image.values, low=0, high=99)
    shown = axes.imshow(image.values, cmap=colours, extent=image.extent, interpolation="nearest", **limits)
    axes.set_title(statistic.name)

    label = statistic.meaning.capitalize()
    if statistic.unit:
        label += f" ({statistic.unit})"
    if statistic.is_a_depth:
        label += f", from {np.nanmin(image.values):.2f} to {np.nanmax(image.values):.2f}"
    bar = picture.colorbar(shown, label=label, extend="both" if statistic.is_a_depth else "max")
    if statistic.is_a_depth:
        bar.ax.invert_yaxis()

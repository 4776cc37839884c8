"""The options of coordinates and grids."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated, TypedDict

from ...options import Choices, Flag, Number, Option
from ..maps import STATISTICS

if TYPE_CHECKING:
    from pyproj import CRS

_PANEL = "Maps"


class CrsOption(TypedDict, total=False):
    crs: Annotated[
        "str | int | CRS | None",
        Option("Such as EPSG:32620. Default: WGS 84 for text, else the UTM zone.", unit="CRS", panel=_PANEL),
    ]


class HeightsOption(TypedDict, total=False):
    z_up: Annotated[
        bool,
        Flag("Write heights, and not depths. LAS always has heights.", panel=_PANEL),
    ]


class StatisticOption(TypedDict, total=False):
    statistic: Annotated[
        str | Sequence[str] | None,
        Choices(
            "What a grid of depths holds: mean, shoalest, deepest, count or spread. Repeat for more bands.",
            words=tuple(STATISTICS),
            unit="NAME",
            panel=_PANEL,
        ),
    ]


class CellSizeOption(TypedDict, total=False):
    cell_size: Annotated[
        float | None,
        Number("Of a grid or a mosaic, in the CRS's unit. Default: by the sonar.", unit="SIZE", panel=_PANEL),
    ]

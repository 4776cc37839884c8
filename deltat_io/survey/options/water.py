"""The options of casts and of the tide."""

from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Any, ClassVar, TypedDict

from numpy.typing import ArrayLike

from ...options import Files, Flag, Number
from ...sheets import is_number
from ...stream import Readable
from ..water import CastArrays, TideSeries

_PANEL = "Water"
_HIGHEST_DATUM = 9000
"""Metres. A lake's datum can lie far above the sea, but no land is higher than this."""


def is_gps(tide: object) -> bool:
    """Whether the option `tide` asks for the antenna's heights. A file that is called so is `./gps`."""
    return isinstance(tide, str) and tide.strip().lower() == "gps"


class _Casts(Files):
    """Files of casts, or one cast as `(depths, velocities)`."""

    def read(self, value: Any) -> Any:
        return CastArrays.of(value) or super().read(value)


class _Levels(Files):
    """A gauge's files, a pandas Series on times, one level in metres, or the word `gps`."""

    typed_as: ClassVar[Any] = list[str]

    def read(self, value: Any) -> Any:
        if not isinstance(value, list | tuple) or not any(map(is_gps, value)):
            return TideSeries.of(value) or super().read(value)
        if len(value) > 1:
            raise ValueError("takes gps alone: the antenna's heights hold the tide already")
        return value[0]

    def located(self, item: Any, folder: Path) -> Any:
        if is_number(str(item)) or is_gps(item):
            return item
        return super().located(item, folder)


class WaterOptions(TypedDict, total=False):
    svp: Annotated[
        "Readable | Iterable[Readable] | tuple[ArrayLike, ArrayLike] | None",
        _Casts("Trace rays through this cast, or the nearest in time of several.", panel=_PANEL),
    ]
    any_day: Annotated[
        bool,
        Flag("Use a cast that is over a day from the pings.", panel=_PANEL),
    ]
    tide: Annotated[
        "float | Readable | Iterable[Readable] | ArrayLike | None",
        _Levels(
            "The level above the datum: metres, or a gauge's file for each day. gps takes the antenna's RTK heights.",
            unit="FILE|M|gps",
            panel=_PANEL,
        ),
    ]
    datum_height: Annotated[
        float | None,
        Number(
            "With --tide gps: metres by which the datum lies above GGA's sea level, or an SBET's or a .pos's zero.",
            least=-_HIGHEST_DATUM,
            most=_HIGHEST_DATUM,
            unit="M",
            panel=_PANEL,
        ),
    ]

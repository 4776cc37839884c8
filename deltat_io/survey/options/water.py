"""The options of casts and of the tide."""

from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Any, ClassVar, TypedDict

from numpy.typing import ArrayLike

from ...options import Files, Flag
from ...sheets import is_number
from ...stream import Readable
from ..water import CastArrays, TideSeries

_PANEL = "Water"


class _Casts(Files):
    """Files of casts, or one cast as `(depths, velocities)`."""

    def read(self, value: Any) -> Any:
        return CastArrays.of(value) or super().read(value)


class _Levels(Files):
    """A gauge's files, a pandas Series on times, or one level in metres."""

    typed_as: ClassVar[Any] = list[str]

    def read(self, value: Any) -> Any:
        return TideSeries.of(value) or super().read(value)

    def located(self, item: Any, folder: Path) -> Any:
        if is_number(str(item)):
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
        _Levels("The level above the datum: metres, or a gauge's file for each day.", unit="FILE|M", panel=_PANEL),
    ]

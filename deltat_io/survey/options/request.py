"""The options of `convert`, `plot` and `soundings`. `docs/converting.md` says which output takes which."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, fields
from numbers import Real
from pathlib import Path
from typing import Any

from ...errors import OptionError
from ...options import as_list, check_names_of
from ...sheets import is_number, number
from ...stream import Source
from ...track import Navigation
from ..maps import as_crs
from .installation import Installation, require_finite

TRACKING = tuple(f.name for f in fields(Navigation))
SOUNDING = (
    *TRACKING,
    *(f.name for f in fields(Installation)),
    *(
        "svp",
        "any_day",
        "tide",
        "depth_from",
        "max_angle",
        "min_depth",
        "max_depth",
        "keep_fixes",
        "layback",
        "subsystem",
    ),
)
MOSAIC = (*TRACKING, "subsystem", "cell_size", "layback", "even_gain", "keep_fixes")
FROM_FILE = "file"
FILTERS = ("first_return", "maximum_return", "bottom_following")
_LONGEST = 100_000
"""Metres of draft or layback: ten times the deepest sea."""
_LARGEST_CLOCK_OFFSET = 1000 * 365.25 * 86_400
"""Seconds. Beyond a thousand years, dates leave the calendar."""


@dataclass(frozen=True)
class Options:
    installation: Installation = field(default_factory=Installation)
    navigation: Navigation = field(default_factory=Navigation)
    svp: Any = None
    any_day: bool = False
    tide: Any = None
    depth_from: str | None = None
    max_angle: float | None = None
    min_depth: float | None = None
    max_depth: float | None = None
    keep_fixes: bool = False
    layback: float | str | None = None
    even_gain: bool | None = None
    ground_range: bool = False
    crs: Any = None
    z_up: bool = False
    cell_size: float | None = None
    headers: bool = False
    soundings: bool = False
    message_type: int | None = None
    subsystem: int | None = None
    channel: int | None = None
    kind: str | None = None
    real: bool = False
    detection: str = "bottom_following"
    threshold: int = 40
    min_range: float = 1.0

    @classmethod
    def of(cls, given: Mapping[str, Any], allowed: Collection[str] | None = None) -> Options:
        rest = dict(given)
        check_names_of(rest, cls.names() if allowed is None else allowed)
        if isinstance(layback := rest.get("layback"), str) and layback != FROM_FILE:
            if not is_number(layback):
                raise OptionError(f"--layback takes metres, or {FROM_FILE}; not {layback!r}")
            rest["layback"] = number(layback)
        mounting = {f.name: rest.pop(f.name) for f in fields(Installation) if f.name in rest}
        return cls(Installation(**mounting), Navigation.taken_from(rest), **rest)

    @classmethod
    def names(cls) -> list[str]:
        return [f.name for holder in (Installation, Navigation, cls) for f in fields(holder) if f.name not in _GROUPS]

    def __post_init__(self) -> None:
        for name in ("max_angle", "min_depth", "max_depth", "cell_size", "layback", "threshold", "min_range"):
            if getattr(self, name) not in (None, FROM_FILE):
                require_finite(name, getattr(self, name))
        for name, metres in {"draft": self.installation.draft, "layback": self.layback}.items():
            if isinstance(metres, Real) and abs(float(metres)) > _LONGEST:
                raise OptionError(f"--{name} takes {_LONGEST:,} metres at most, not {float(metres):g}")
        if abs(self.navigation.clock_offset or 0) > _LARGEST_CLOCK_OFFSET:
            raise OptionError("--clock-offset takes a thousand years at most")
        if self.depth_from not in (None, "heave"):
            raise OptionError(f"--depth-from takes heave, not {self.depth_from!r}")
        if self.detection not in FILTERS:
            raise OptionError(f"the detection is one of {', '.join(FILTERS)}, not {self.detection!r}")
        if self.crs is not None:
            as_crs(self.crs)

    @property
    def paths(self) -> list[Path]:
        """Of the logs, casts and tide, which are inputs too."""
        sources = (*self.navigation.sources, *map(Source.of, (*as_list(self.svp), *as_list(self.tide))))
        return [source.path for source in sources if source.path]

    def changed(self) -> dict[str, Any]:
        """Those that differ from their defaults."""
        holders = [(holder, type(holder)()) for holder in (self.installation, self.navigation, self)]
        pairs = (
            (f.name, getattr(holder, f.name), getattr(plain, f.name))
            for holder, plain in holders
            for f in fields(holder)
        )
        return {name: value for name, value, usual in pairs if name not in _GROUPS and not _is_same(value, usual)}


_GROUPS = ("installation", "navigation")


def _is_same(value: Any, usual: Any) -> bool:
    return value is usual or (usual is not None and value == usual)

"""The options of a track."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from typing import TYPE_CHECKING, Annotated, Any, TypeAlias, TypedDict

from ..options import Assignments, Choice, Day, Duration, Files, Flag, Number, as_duration
from ..stream import ColumnsOption, Readable
from .series import GROUPS

if TYPE_CHECKING:
    from pandas import DataFrame

    from .track import Track

_PANEL = "Navigation"

Log: TypeAlias = "Readable | DataFrame"
Seconds = float | str | timedelta
"""As it may be given. Once it is resolved, it is a float."""

LOGGER = "logger"
"""In place of an offset: the pings are on the clock that stamped the logs."""


@dataclass(frozen=True, kw_only=True)
class ClockOffset(Duration):
    """Seconds, or `LOGGER`."""

    def read(self, value: Any) -> Any:
        if isinstance(value, str) and value.strip().lower() == LOGGER:
            return LOGGER
        try:
            as_duration(value, signed=True)
        except ValueError:
            raise ValueError(f"takes a time such as 90s, 10min or 1h, or {LOGGER}; not {value!r}") from None
        return super().read(value)


_LONGEST_LATENCY = 30
"""Seconds. More than this is a wrong clock, or milliseconds whose unit was left out."""


@dataclass(frozen=True, kw_only=True)
class Latencies(Assignments):
    """Seconds by the name of a quantity."""

    def read(self, value: Any) -> dict[str, float] | None:
        latencies = {}
        for given, time in (super().read(value) or {}).items():
            quantity = str(given).strip().lower()
            if quantity not in (*GROUPS, *GROUPS["attitude"]):
                raise ValueError(f"takes one of {', '.join(GROUPS)}, not {given!r}")
            try:
                latencies[quantity] = as_duration(time, signed=True)
            except ValueError:
                raise ValueError(f"takes a time such as {quantity}=40ms, not {time!r}") from None
            if abs(latencies[quantity]) > _LONGEST_LATENCY:
                raise ValueError(f"takes {_LONGEST_LATENCY} s at most, not {time!r}. For milliseconds, write 40ms")
        return latencies or None


class NavOption(TypedDict, total=False):
    nav: Annotated[
        "Log | Iterable[Log] | Track | None",
        Files(
            "A sensor log, a CSV, JSF, or a processed track such as an SBET. Repeat for more.", unit="LOG", panel=_PANEL
        ),
    ]


class LogOptions(ColumnsOption, total=False):
    """How the logs are read, and which of their sources are taken."""

    source: Annotated[
        Mapping[str, str] | Iterable[str] | None,
        Assignments(
            "Where to take a quantity from: position=INGGA, attitude=2020 or depth=none. Repeat for more.",
            unit="QUANTITY=NAME",
            panel=_PANEL,
        ),
    ]
    clock_offset: Annotated[
        Seconds | None,
        ClockOffset(
            "How far the sonar PC's clock was ahead of UTC: 2h, or -3.5s. Or logger, if that PC stamped the logs too.",
            signed=True,
            unit="TIME|logger",
            panel=_PANEL,
        ),
    ]
    latency: Annotated[
        Mapping[str, Seconds] | Iterable[str] | None,
        Latencies(
            "How late a quantity's times are, in logs and in ping headers: attitude=40ms. Repeat for more.",
            unit="QUANTITY=TIME",
            panel=_PANEL,
        ),
    ]
    declination: Annotated[
        float | None,
        Number(
            "Degrees to add to magnetic headings; east is positive.", least=-180, most=180, unit="DEG", panel=_PANEL
        ),
    ]
    keep_wild_fixes: Annotated[
        bool,
        Flag("Use even the fixes that lie far off the track.", panel=_PANEL),
    ]
    max_gap: Annotated[
        Seconds | None,
        Duration("Never interpolate over more. Default: 5 intervals, within 5s to 30s.", panel=_PANEL),
    ]
    date_order: Annotated[
        str | None,
        Choice("Whether 05/06/2024 has the day or the month first.", words=("dmy", "mdy"), panel=_PANEL),
    ]
    nav_date: Annotated[
        str | date | None,
        Day("The day on which a log with no date, or an SBET, begins.", panel=_PANEL),
    ]
    nav_time: Annotated[
        str | None,
        Choice(
            "Whether an SBET is in GPS time or UTC. Default: as other fixes show.", words=("gps", "utc"), panel=_PANEL
        ),
    ]


class TrackOptions(NavOption, LogOptions, total=False):
    pass

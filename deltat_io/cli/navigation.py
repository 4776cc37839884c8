"""The options of a track, which `copy`, `convert` and `plot` share."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

from . import options

_NAV = "Navigation"


class DateOrder(StrEnum):
    dmy = "dmy"
    mdy = "mdy"


Nav = Annotated[
    list[Path] | None,
    options.option(_NAV, "A sensor log, a CSV, JSON Lines of sensors, or JSF. Repeat for more.", metavar="LOG"),
]
Sources = Annotated[
    list[str] | None,
    options.option(_NAV, "Such as position=INGGA, attitude=2020 or depth=none. Repeat for more.", metavar="WHAT=NAME"),
]
ClockOffset = Annotated[float | None, options.clock_offset(_NAV)]
MaxGap = Annotated[
    float | None,
    options.option(
        _NAV,
        "Never interpolate over more. Default: 5 intervals, within 5s to 30s.",
        parser=options.duration,
        metavar="TIME",
    ),
]
DateOrders = Annotated[DateOrder | None, options.option(_NAV, "Whether 05/06/2024 has the day or the month first.")]
NavDate = Annotated[str | None, options.option(_NAV, "The day on which a log with no date begins.", metavar="DAY")]

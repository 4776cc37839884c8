"""The options of side scan."""

from typing import Annotated, TypedDict

from ...options import Flag

_PANEL = "Side scan"


class GainOptions(TypedDict, total=False):
    even_gain: Annotated[
        bool | None,
        Flag("Even out the fall of strength with range. Default: only in a mosaic.", default=None, panel=_PANEL),
    ]


class GroundRangeOption(TypedDict, total=False):
    ground_range: Annotated[
        bool,
        Flag("Correct a waterfall for slant range.", panel=_PANEL),
    ]

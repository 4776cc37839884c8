"""The options of side scan."""

from typing import Annotated, TypedDict

from ...options import Choice, Flag

_PANEL = "Side scan"


class GainOptions(TypedDict, total=False):
    even_gain: Annotated[
        bool | None,
        Flag("Even out the strength by angle, range and gain. Default: only in a mosaic.", default=None, panel=_PANEL),
    ]


class AltitudeOption(TypedDict, total=False):
    trust_altitude: Annotated[
        bool,
        Flag("Take the altitude that is logged, even where the echoes disagree.", panel=_PANEL),
    ]


class OverlapOption(TypedDict, total=False):
    overlap: Annotated[
        str,
        Choice(
            "Where lines overlap in a mosaic: their mean, or the line whose track is nearest.",
            words=("mean", "nearest"),
            default="mean",
            panel=_PANEL,
        ),
    ]


class WaterfallViewOptions(TypedDict, total=False):
    ground_range: Annotated[
        bool,
        Flag("Correct a waterfall for slant range.", panel=_PANEL),
    ]
    bottom_line: Annotated[
        bool,
        Flag("Draw the altitude that a mosaic takes on a waterfall, and the logged one.", panel=_PANEL),
    ]

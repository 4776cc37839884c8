"""The options of where a file's pings were."""

from typing import Annotated, TypedDict

from ...options import Flag, NumberOrWord

FROM_FILE = "file"
"""The layback that the pings themselves state."""
_LONGEST_LAYBACK = 100_000
"""Metres: ten times the deepest sea."""


class KeepFixesOption(TypedDict, total=False):
    keep_fixes: Annotated[
        bool,
        Flag("Do not interpolate a fix that pings repeat.", panel="Navigation"),
    ]


class LaybackOption(TypedDict, total=False):
    layback: Annotated[
        float | str | None,
        NumberOrWord(
            "How many metres the towfish is behind the position. Default: file for a mosaic, else 0.",
            words=(FROM_FILE,),
            least=-_LONGEST_LAYBACK,
            most=_LONGEST_LAYBACK,
            unit="M|file",
            panel="Side scan",
        ),
    ]

"""The options of where a file's pings were."""

from typing import Annotated, TypedDict

from ...options import Flag, NumberOrWord

FROM_FILE = "file"
"""The layback that the pings themselves state."""
FROM_CABLE = "cable"
"""The layback that follows from the cable out and the towfish's depth."""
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
            "How many metres the towfish is behind the position; or as the file states it, or from the cable out."
            " Default: file for a mosaic, else 0.",
            words=(FROM_FILE, FROM_CABLE),
            least=-_LONGEST_LAYBACK,
            most=_LONGEST_LAYBACK,
            unit="M|file|cable",
            panel="Side scan",
        ),
    ]

"""`calibrate`."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

import typer

from ..survey.bathymetry import Calibration
from ..survey.bathymetry import calibrate as patch_test
from ..survey.options import CalibrateOptions
from . import options
from .flags import with_flags
from .guard import say
from .remark_block import remarks_as_one_block

_ROWS = {
    "roll_offset": ("roll offset", "{:7.2f} +/- {:.2f} degrees", 1),
    "pitch_offset": ("pitch offset", "{:7.2f} +/- {:.2f} degrees", 1),
    "heading_offset": ("heading offset", "{:7.2f} +/- {:.2f} degrees", 1),
    "latency": ("motion latency", "{:7.0f} +/- {:.0f} ms", 1000),
}
"""For each value: its label, how it is shown with its uncertainty, and the factor to the unit that is shown."""


@with_flags(CalibrateOptions)
def calibrate(
    files: options.Files,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE.toml", help="Write the values, for convert --settings."),
    ] = None,
    as_json: Annotated[bool, options.flag("--json", "Print one JSON object.")] = False,
    **given: Any,
) -> None:
    """A patch test: find the head's roll, pitch and heading offsets, and the motion's latency, from lines that overlap.

    Give the logs, tide, cast and lever arms as for convert. Offsets or a latency among them are only where the search
    starts: the values that are printed take their place. Flyers are always left out.
    """
    with remarks_as_one_block(), options.sources(files, also=given) as sources:
        result = patch_test(sources, output, **given)
    print(json.dumps(result) if as_json else _in_words(result))
    if output is not None:
        say(f"wrote {output}")


def _in_words(result: Calibration) -> str:
    values: Mapping[str, Any] = result
    lines = []
    for name, (label, layout, factor) in _ROWS.items():
        uncertainty = result["uncertainty"][name]
        if uncertainty is None:
            lines.append(f"{label:15}  these lines cannot tell")
        else:
            lines.append(f"{label:15}{layout.format(values[name] * factor, uncertainty * factor)}")
    agreement = result["agreement"]
    if agreement["before"] is not None and agreement["after"] is not None:
        lines.append(
            f"The lines differ by {agreement['before']:.3f} m before and {agreement['after']:.3f} m after:"
            f" the median of {agreement['cells']} cells of {agreement['cell_size']} m."
        )
    return "\n".join(lines + result["advice"])

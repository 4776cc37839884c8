"""`convert` and `plot`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from ..convert import convert as convert_files
from ..output import ForceOption, claim, whole_path
from ..plots import plot as draw
from ..survey.options import ConvertOptions, PictureOption, PlotOptions, Request
from . import options
from .flags import with_flags
from .guard import say
from .remark_block import remarks_as_one_block

_PICTURE_TYPES = (".png", ".pdf", ".svg", ".jpg", ".jpeg")


@with_flags(ConvertOptions)
def convert(
    files: options.Files,
    output: Annotated[
        str,
        typer.Option(
            "--output",
            "-o",
            metavar="OUT",
            help="Its suffix names the format. With {name} in it, each input gets its own.",
        ),
    ],
    **given: Any,
) -> None:
    """Convert to soundings and standard formats. Keep the original: every conversion drops something.

    * 83P and JSF bathymetry to **.xyz .csv .las .laz** soundings, or a **.tif** grid of depths. Drops header fields,
      and beams without a detection or a position. .xyz and .tif also drop time and intensity.
    * JSF side scan to a **.tif** mosaic, which drops the water column.
    * JSF side scan to **.xtf**. Drops other subsystems, sensor messages, phase, and time finer than 10 ms.
    * JSF sub-bottom to **.sgy**. Drops other channels, sensor messages, attitude and phase.
    * 83B to **.83P**. Drops the image, but for one echo a beam.
    * Anything to **.nc**, which drops comments, reserved bytes and other message types; to a **.csv** of header fields,
      which also drops the samples; or to a **.geojson** track, which keeps only positions.
    """
    with remarks_as_one_block(), options.sources(files, also=given) as sources:
        outcome = convert_files(sources, output, **given)
    for path in outcome.written:
        say(f"wrote {path}")
    if outcome.failed:
        say(f"error: {len(outcome.failed)} of {len(sources)} inputs were not converted: {', '.join(outcome.failed)}")
        raise typer.Exit(1)


class _PlotFlags(PictureOption, ForceOption, PlotOptions, total=False):
    pass


@with_flags(_PlotFlags)
def plot(
    files: options.Files,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="OUT", help="A .png, .pdf, .svg or .jpg file.")],
    **given: Any,
) -> None:
    """Draw a file: soundings as a map or a profile, an 83B fan, side scan, sub-bottom, motion, a cast or a tide.

    Several lines are drawn as one map or mosaic.
    """
    if output.suffix.lower() not in _PICTURE_TYPES:
        raise typer.BadParameter(f"the suffix must be one of {', '.join(_PICTURE_TYPES)}", param_hint="--output")
    request = Request.of(given)
    with remarks_as_one_block(), options.sources(files, also=given) as sources:
        claim(output, request.options["force"], [*(source.path for source in sources if source.path), *request.paths])
        figure = draw(sources, **given)
    with whole_path(output) as partial:
        figure.savefig(partial, format=output.suffix[1:].lower())
    say(f"wrote {output}")

"""`convert` and `plot`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from ..convert import convert as convert_files
from ..convert import suffix_of
from ..output import claim, whole_path
from ..pipeline import Options
from ..plots import PICTURES
from ..plots import plot as draw
from ..survey import FILTERS, TILT_AXES
from . import options
from .guard import say

_SOUNDINGS, _CHOICE, _DETECTION, _BATCH = "Soundings", "JSF and sensor logs", "83B to 83P", "Batches"
_PICTURE_TYPES = (".png", ".pdf", ".svg", ".jpg", ".jpeg")

TiltAxis = StrEnum("TiltAxis", TILT_AXES)  # type: ignore[misc]
Filter = StrEnum("Filter", FILTERS)  # type: ignore[misc]
Picture = StrEnum("Picture", list(PICTURES))  # type: ignore[misc]

_ROLL, _FILTER = TiltAxis("roll"), Filter(Options.detection)

Draft = Annotated[
    float,
    options.option(
        _SOUNDINGS, "Metres from the waterline down to the head, less the file's own Z offset.", metavar="M"
    ),
]
RollOffset = Annotated[
    float, options.option(_SOUNDINGS, "Mounting angle in degrees; port up is positive.", metavar="DEG")
]
PitchOffset = Annotated[
    float, options.option(_SOUNDINGS, "Mounting angle in degrees; bow up is positive.", metavar="DEG")
]
HeadingOffset = Annotated[
    float, options.option(_SOUNDINGS, "Mounting angle in degrees; clockwise is positive.", metavar="DEG")
]
Tilt = Annotated[TiltAxis, options.option(_SOUNDINGS, "What the file's tilt adds to. MB-System takes pitch.")]
Mirror = Annotated[bool, options.flag("--mirror", "The head is mounted the other way round.", _SOUNDINGS)]
Subsystem = Annotated[int | None, options.option(_CHOICE, "Such as 20 or 21 for side scan.", metavar="N")]
Channel = Annotated[int | None, options.option(_CHOICE, "Of that subsystem.", metavar="N")]


def convert(
    context: typer.Context,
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
    force: options.Force = False,
    headers: Annotated[
        bool, options.flag("--headers", "83P to .csv: write the header fields, and not soundings.")
    ] = False,
    float_order: options.FloatOrderTexts = None,
    crs: Annotated[
        str | None,
        options.option(_SOUNDINGS, "Such as EPSG:32620. Default: WGS 84 for text, else the UTM zone.", metavar="CRS"),
    ] = None,
    draft: Draft = 0.0,
    roll_offset: RollOffset = 0.0,
    pitch_offset: PitchOffset = 0.0,
    heading_offset: HeadingOffset = 0.0,
    tilt_axis: Tilt = _ROLL,
    mirror: Mirror = False,
    clock_offset: Annotated[float | None, options.clock_offset(_SOUNDINGS)] = None,
    z_up: Annotated[
        bool, options.flag("--z-up", "Write heights, and not depths. LAS always has heights.", _SOUNDINGS)
    ] = False,
    cell_size: Annotated[
        float | None,
        options.option(
            _SOUNDINGS, "Of a .tif, in the CRS's unit. Default: by depth and speed.", min=1e-9, metavar="SIZE"
        ),
    ] = None,
    message_type: Annotated[
        int | None, options.option(_CHOICE, "For .nc, .csv and .geojson. Default: the pings.", metavar="N")
    ] = None,
    subsystem: Subsystem = None,
    channel: Channel = None,
    kind: Annotated[
        str | None,
        options.option(_CHOICE, "For .nc and .csv, where a file mixes kinds: GGA, TSS1, 83B...", metavar="KIND"),
    ] = None,
    real: Annotated[
        bool, options.flag("--real", "SEG-Y: the real part of analytic data, not the envelope.", _CHOICE)
    ] = False,
    detection: Annotated[
        Filter,
        options.option(
            _DETECTION, f"{', '.join(FILTERS)}. The algorithms are ours, not the vendor's.", metavar="FILTER"
        ),
    ] = _FILTER,
    threshold: Annotated[
        int, options.option(_DETECTION, "An echo must be stronger than this.", min=0, max=254, metavar="N")
    ] = Options.threshold,
    min_range: Annotated[
        float, options.option(_DETECTION, "Ignore echoes nearer than this, in metres.", min=0, metavar="M")
    ] = Options.min_range,
    jobs: Annotated[
        int, options.option(_BATCH, "With {name}: convert this many files at once.", min=1, metavar="N")
    ] = 1,
    scheduler: Annotated[
        str | None, options.option(_BATCH, "With {name}: a Dask scheduler to do the work.", metavar="ADDRESS")
    ] = None,
) -> None:
    """Convert to soundings and standard formats. Keep the original: every conversion drops something.

    * 83P to **.xyz .csv .las .laz** soundings, or a **.tif** of mean depths. No ray tracing, no tide. Drops the header
      fields, and beams without a detection or a position. .xyz and .tif also drop time and intensity.
    * JSF side scan to **.xtf**. Drops other subsystems, sensor messages, phase, and time finer than 10 ms.
    * JSF sub-bottom to **.sgy**. Drops other channels, sensor messages, attitude and phase.
    * 83B to **.83P**. Drops the image, but for one echo a beam.
    * Anything to **.nc**, which drops comments, reserved bytes and other message types; to a **.csv** of header fields,
      which also drops the samples; or to a **.geojson** track, which keeps only positions.
    """
    try:
        suffix_of(Path(output))
    except ValueError as error:
        raise typer.BadParameter(str(error), param_hint="--output") from None
    with options.sources(files, float_order) as sources:
        outcome = convert_files(
            sources, output, overwrite=force, **options.given(context, "files", "output", "force", "float_order")
        )
    for path in outcome.written:
        say(f"wrote {path}")
    if outcome.failed:
        say(f"error: {len(outcome.failed)} of {len(sources)} inputs were not converted: {', '.join(outcome.failed)}")
        raise typer.Exit(1)


def plot(
    context: typer.Context,
    file: options.File,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="OUT", help="A .png, .pdf, .svg or .jpg file.")],
    picture: Annotated[
        Picture | None,
        typer.Option(metavar="NAME", help=f"One of {', '.join(PICTURES)}. Default: what suits the format."),
    ] = None,
    ping_number: Annotated[
        int | None, typer.Option("--ping", metavar="N", help="For profile and fan. Default: the middle one.")
    ] = None,
    force: options.Force = False,
    float_order: options.FloatOrderTexts = None,
    subsystem: Subsystem = None,
    channel: Channel = None,
    draft: Draft = 0.0,
    roll_offset: RollOffset = 0.0,
    pitch_offset: PitchOffset = 0.0,
    heading_offset: HeadingOffset = 0.0,
    tilt_axis: Tilt = _ROLL,
    mirror: Mirror = False,
) -> None:
    """Draw a file: a depth map or a profile of 83P, the fan of 83B, a waterfall or a section of JSF, or the motion."""
    if output.suffix.lower() not in _PICTURE_TYPES:
        raise typer.BadParameter(f"the suffix must be one of {', '.join(_PICTURE_TYPES)}", param_hint="--output")
    claim(output, force, [file])
    with options.sources([options.one_file(file)], float_order) as (source,):
        figure = draw(source, **options.given(context, "file", "output", "force", "float_order"))
    with whole_path(output) as partial:
        figure.savefig(partial, format=output.suffix[1:].lower())
    say(f"wrote {output}")

"""`convert` and `plot`."""

from pathlib import Path
from typing import Annotated

import typer

from ..convert import convert as convert_files
from ..output import claim, whole_path
from ..plots import plot as draw
from . import navigation, options
from . import soundings as survey
from .guard import say

_CHOICE, _DETECTION, _BATCH = "JSF and sensor logs", "83B to 83P", "Batches"
_PICTURE_TYPES = (".png", ".pdf", ".svg", ".jpg", ".jpeg")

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
    soundings: Annotated[
        bool, options.flag("--soundings", "JSF to .csv: write soundings, and not header fields.")
    ] = False,
    nav: navigation.Nav = None,
    source: navigation.Sources = None,
    clock_offset: navigation.ClockOffset = None,
    max_gap: navigation.MaxGap = None,
    date_order: navigation.DateOrders = None,
    nav_date: navigation.NavDate = None,
    columns: options.Columns = None,
    svp: survey.Svp = None,
    any_day: survey.AnyDay = False,
    tide: survey.Level = None,
    draft: survey.Draft = 0.0,
    roll_offset: survey.RollOffset = 0.0,
    pitch_offset: survey.PitchOffset = 0.0,
    heading_offset: survey.HeadingOffset = 0.0,
    tilt_axis: survey.Tilt = survey.TiltAxis.roll,
    mirror: survey.Mirror = False,
    depth_from: survey.Depths = None,
    max_angle: survey.MaxAngle = None,
    min_depth: survey.MinDepth = None,
    max_depth: survey.MaxDepth = None,
    keep_fixes: survey.KeepFixes = False,
    crs: survey.Crs = None,
    z_up: Annotated[
        bool, options.flag("--z-up", "Write heights, and not depths. LAS always has heights.", survey.SOUNDINGS)
    ] = False,
    cell_size: survey.CellSize = None,
    layback: survey.Layback = None,
    even_gain: survey.EvenGain = None,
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
        str,
        options.option(
            _DETECTION,
            "first_return, maximum_return or bottom_following. The algorithms are ours, not the vendor's.",
            metavar="FILTER",
        ),
    ] = "bottom_following",
    threshold: Annotated[
        int, options.option(_DETECTION, "An echo must be stronger than this.", min=0, max=254, metavar="N")
    ] = 40,
    min_range: Annotated[
        float, options.option(_DETECTION, "Ignore echoes nearer than this, in metres.", min=0, metavar="M")
    ] = 1.0,
    jobs: Annotated[
        int, options.option(_BATCH, "For a .tif, or with {name}: work on this many files at once.", min=1, metavar="N")
    ] = 1,
    scheduler: Annotated[
        str | None, options.option(_BATCH, "The same, on a Dask scheduler.", metavar="ADDRESS")
    ] = None,
) -> None:
    """Convert to soundings and standard formats. Keep the original: every conversion drops something.

    * 83P and JSF bathymetry to **.xyz .csv .las .laz** soundings, or a **.tif** of mean depths. Drops header fields,
      and beams without a detection or a position. .xyz and .tif also drop time and intensity.
    * JSF side scan to a **.tif** mosaic, which drops the water column.
    * JSF side scan to **.xtf**. Drops other subsystems, sensor messages, phase, and time finer than 10 ms.
    * JSF sub-bottom to **.sgy**. Drops other channels, sensor messages, attitude and phase.
    * 83B to **.83P**. Drops the image, but for one echo a beam.
    * Anything to **.nc**, which drops comments, reserved bytes and other message types; to a **.csv** of header fields,
      which also drops the samples; or to a **.geojson** track, which keeps only positions.
    """
    chosen = options.given(context, "files", "output", "float_order")
    with options.sources(files, float_order, also=chosen) as sources:
        outcome = convert_files(sources, output, **chosen)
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
        str | None,
        typer.Option(
            metavar="NAME",
            help="map, profile, fan, waterfall, mosaic, section or motion. Default: what suits the format.",
        ),
    ] = None,
    ping_number: Annotated[
        int | None, typer.Option("--ping", metavar="N", help="For profile and fan. Default: the middle one.")
    ] = None,
    force: options.Force = False,
    float_order: options.FloatOrderTexts = None,
    subsystem: Subsystem = None,
    channel: Channel = None,
    nav: navigation.Nav = None,
    source: navigation.Sources = None,
    clock_offset: navigation.ClockOffset = None,
    max_gap: navigation.MaxGap = None,
    date_order: navigation.DateOrders = None,
    nav_date: navigation.NavDate = None,
    columns: options.Columns = None,
    svp: survey.Svp = None,
    any_day: survey.AnyDay = False,
    tide: survey.Level = None,
    draft: survey.Draft = 0.0,
    roll_offset: survey.RollOffset = 0.0,
    pitch_offset: survey.PitchOffset = 0.0,
    heading_offset: survey.HeadingOffset = 0.0,
    tilt_axis: survey.Tilt = survey.TiltAxis.roll,
    mirror: survey.Mirror = False,
    depth_from: survey.Depths = None,
    max_angle: survey.MaxAngle = None,
    min_depth: survey.MinDepth = None,
    max_depth: survey.MaxDepth = None,
    keep_fixes: survey.KeepFixes = False,
    crs: survey.Crs = None,
    cell_size: survey.CellSize = None,
    layback: survey.Layback = None,
    even_gain: survey.EvenGain = None,
    ground_range: Annotated[
        bool, options.flag("--ground-range", "Correct a waterfall for slant range.", survey.SIDE_SCAN_PANEL)
    ] = False,
) -> None:
    """Draw a file: soundings as a map or a profile, the fan of 83B, side scan, a sub-bottom section, or the motion."""
    if output.suffix.lower() not in _PICTURE_TYPES:
        raise typer.BadParameter(f"the suffix must be one of {', '.join(_PICTURE_TYPES)}", param_hint="--output")
    claim(output, force, [file, *(nav or ()), *(svp or ()), *(tide or ())])
    chosen = options.given(context, "file", "output", "force", "float_order")
    with options.sources([options.one_file(file)], float_order, also=chosen) as (one,):
        figure = draw(one, **chosen)
    with whole_path(output) as partial:
        figure.savefig(partial, format=output.suffix[1:].lower())
    say(f"wrote {output}")

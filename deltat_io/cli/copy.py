"""`copy`."""

import os
import re
from copy import deepcopy
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import numpy as np
import typer
from construct import ConstructError

from ..convert import WRITERS
from ..files import VERSIONS, Choice, Copy, Edit, MergeNavigation, SetFields, Splitter, To80, ToVersion, read_track
from ..output import NAME, claim, one_each
from ..stream import SUFFIXES, Source
from ..tables import as_datetime64
from . import options
from .guard import for_each, say

_SELECT, _EDIT, _NAV, _SPLIT = "Select", "Edit", "Navigation", "Split"


class DateOrder(StrEnum):
    dmy = "dmy"
    mdy = "mdy"


def _time(text: str | None, option: str) -> np.datetime64 | None:
    if text is None:
        return None
    is_whole_day = option == "--end" and re.fullmatch(r"\d{4}-\d\d-\d\d", text.strip())
    try:
        return as_datetime64(text.strip() + "T23:59:59.999999" * bool(is_whole_day))
    except ConstructError:
        raise typer.BadParameter(
            f"expected a time such as 2024-05-17T09:30:00, not {text!r}", param_hint=option
        ) from None


def _conversion(to: str | None, values: dict[str, str]) -> list[Edit]:
    """Setting the version or the message type means converting to it."""
    if values.get("message_type", "").strip() == "80" or values.get("version", "").strip() in (
        "0",
        "3",
        "10",
        *VERSIONS,
    ):
        to = (values.pop("message_type", None) or values.pop("version")).strip()
    versions = VERSIONS | {str(number): number for number in VERSIONS.values()}
    if to not in (None, "80", *versions):
        raise typer.BadParameter(f"expected {', '.join(VERSIONS)} or 80, not {to!r}", param_hint="--to")
    return [] if to is None else [To80() if to == "80" else ToVersion(versions[to])]


def _check_output(output: str, is_split: bool) -> None:
    if is_split and output == options.STANDARD:
        raise typer.BadParameter("parts cannot go to standard output: name a file, and they are numbered after it")
    if output.endswith(("/", os.sep)):
        raise typer.BadParameter(f"{output} is a folder: name a file, or one for each input with {output}{NAME}.83P")
    if Path(output).suffix.lower() in WRITERS.keys() - set(SUFFIXES):
        raise typer.BadParameter(f"copy keeps the format: for {output}, use deltat convert")


def copy(
    files: options.Files,
    output: Annotated[
        str,
        typer.Option(
            "--output", "-o", metavar="FILE", help="With {name} in it, each input gets its own; - is standard output."
        ),
    ],
    start: Annotated[
        str | None, options.option(_SELECT, "From this time on, such as 2024-05-17T09:30:00.", metavar="TIME")
    ] = None,
    end: Annotated[
        str | None, options.option(_SELECT, "Up to and including this time, or day.", metavar="TIME")
    ] = None,
    first_ping: Annotated[int | None, options.option(_SELECT, "From this ping number on.", metavar="N")] = None,
    last_ping: Annotated[
        int | None, options.option(_SELECT, "Up to and including this ping number.", metavar="N")
    ] = None,
    message_type: Annotated[
        list[int] | None, options.option(_SELECT, "JSF: only this type. Repeat for more.", metavar="N")
    ] = None,
    subsystem: Annotated[
        list[int] | None, options.option(_SELECT, "JSF: only this subsystem. Repeat for more.", metavar="N")
    ] = None,
    channel: Annotated[
        list[int] | None, options.option(_SELECT, "JSF: only this channel. Repeat for more.", metavar="N")
    ] = None,
    keep_damage: Annotated[
        bool, options.flag("--keep-damage/--drop-damage", "Whether to copy damaged bytes too.", _SELECT)
    ] = False,
    assign: Annotated[
        list[str] | None,
        options.option(
            _EDIT,
            "Set a field in every record that has it; none clears it. 80.depth=5 sets it in one JSF type only.",
            "--set",
            metavar="FIELD=VALUE",
        ),
    ] = None,
    to: Annotated[
        str | None,
        options.option(_EDIT, "83P to version 1.00, 1.03 or 1.10; or JSF message 82 to 80.", metavar="VERSION"),
    ] = None,
    nav: Annotated[
        Path | None, options.option(_NAV, "Take positions and attitude from an NMEA log or a CSV file.", metavar="LOG")
    ] = None,
    clock_offset: Annotated[float | None, options.clock_offset(_NAV)] = None,
    max_gap: Annotated[
        float | None,
        options.option(
            _NAV,
            "Never interpolate over more. Default: 5 intervals, within 5s to 30s.",
            parser=options.duration,
            metavar="TIME",
        ),
    ] = None,
    date_order: Annotated[
        DateOrder | None, options.option(_NAV, "Whether 05/06/2024 has the day or the month first.")
    ] = None,
    split_size: Annotated[
        int | None,
        options.option(
            _SPLIT, "Write numbered parts of this size at most: 500MB.", parser=options.size, metavar="SIZE"
        ),
    ] = None,
    split_time: Annotated[
        float | None,
        options.option(_SPLIT, "Write numbered parts of this length: 10min.", parser=options.duration, metavar="TIME"),
    ] = None,
    force: options.Force = False,
    float_order: options.FloatOrders = None,
) -> None:
    """Join, select, repair, edit and split files. What you do not ask to change stays the same, bit for bit."""
    choice = Choice(
        _time(start, "--start"),
        _time(end, "--end"),
        first_ping,
        last_ping,
        message_type or (),
        subsystem or (),
        channel or (),
    )
    values = options.assignments(assign)
    conversion = _conversion(to, values)
    if not nav and (clock_offset or max_gap or date_order):
        raise typer.BadParameter("--clock-offset, --max-gap and --date-order go with --nav")
    _check_output(output, is_split=bool(split_size or split_time))
    track, inputs = read_track(nav, date_order) if nav else None, options.paths(files)
    protected = [*inputs, str(nav)] if nav else inputs

    def write(sources: list[Source], name: str) -> bool:
        edits: list[Edit] = deepcopy(conversion)
        edits += [MergeNavigation(track, clock_offset or 0, max_gap)] if track else []
        edits += [SetFields(values.items())] if values else []
        job = Copy(choice, edits, keep_damage, Splitter(split_size, split_time))
        target = Path(name) if job.splitter else options.target(name, force, protected)
        parts = job.run(sources, target, lambda path: claim(path, force, protected))
        if name != options.STANDARD:
            place = f"{len(parts)} parts from {parts[0]} on" if parts else name
            say(f"wrote {job.kept} of {job.read} records to {place}")
        return True

    with options.sources(inputs, float_order) as sources:
        if NAME in output:
            names = map(str, one_each([source.name for source in sources], output))
            for_each(sources, lambda source: write([source], next(names)))
        else:
            write(sources, output)

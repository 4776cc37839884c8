"""`copy`."""

from pathlib import Path
from typing import Annotated, Any

import numpy as np
import typer
from construct import ConstructError

from ..copying.copy import Copy
from ..copying.edits import Edit, SetFields
from ..copying.parts import Splitter
from ..copying.selection import Choice
from ..tables.index import as_datetime64
from . import options
from .guard import say

_SELECT, _EDIT, _SPLIT = "Select", "Edit", "Split"


def _time(text: str | None, option: str) -> np.datetime64 | None:
    try:
        return None if text is None else as_datetime64(text.strip())
    except ConstructError:
        raise typer.BadParameter(
            f"expected a time such as 2024-05-17T09:30:00, not {text!r}", param_hint=option
        ) from None


def _option(panel: str, text: str, *names: str, **more: Any) -> Any:
    return typer.Option(*names, help=text, rich_help_panel=panel, **more)


def copy(
    files: options.Files,
    output: options.Output,
    start: Annotated[
        str | None, _option(_SELECT, "From this time on, such as 2024-05-17T09:30:00.", metavar="TIME")
    ] = None,
    end: Annotated[str | None, _option(_SELECT, "Up to and including this time.", metavar="TIME")] = None,
    first_ping: Annotated[int | None, _option(_SELECT, "From this ping number on.", metavar="N")] = None,
    last_ping: Annotated[int | None, _option(_SELECT, "Up to and including this ping number.", metavar="N")] = None,
    message_type: Annotated[
        list[int] | None, _option(_SELECT, "JSF: only this type. Repeat for more.", metavar="N")
    ] = None,
    subsystem: Annotated[
        list[int] | None, _option(_SELECT, "JSF: only this subsystem. Repeat for more.", metavar="N")
    ] = None,
    channel: Annotated[
        list[int] | None, _option(_SELECT, "JSF: only this channel. Repeat for more.", metavar="N")
    ] = None,
    keep_damage: Annotated[
        bool, _option(_SELECT, "Whether to copy damaged bytes too.", "--keep-damage/--drop-damage")
    ] = False,
    assign: Annotated[
        list[str] | None,
        _option(
            _EDIT,
            "Set a field in every record that has it; none clears it. 80.depth=5 sets it in one JSF type only.",
            "--set",
            metavar="FIELD=VALUE",
        ),
    ] = None,
    split_size: Annotated[
        int | None,
        _option(_SPLIT, "Write numbered parts of this size at most: 500MB.", parser=options.size, metavar="SIZE"),
    ] = None,
    split_time: Annotated[
        float | None,
        _option(_SPLIT, "Write numbered parts of this length: 10min.", parser=options.duration, metavar="TIME"),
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
    edits: list[Edit] = [SetFields(values.items())] if values else []
    job = Copy(choice, edits, keep_damage, Splitter(split_size, split_time))
    inputs = options.paths(files)
    if job.splitter and output == options.STANDARD:
        raise typer.BadParameter("parts cannot go to standard output: name a file, and they are numbered after it")
    target = Path(output) if job.splitter else options.target(output, force, inputs)
    with options.sources(inputs, float_order) as sources:
        parts = job.run(sources, target, lambda path: options.claim(path, force, inputs))
    if output != options.STANDARD:
        say(
            f"wrote {job.kept} of {job.read} records to {f'{len(parts)} parts from {parts[0]} on' if parts else output}"
        )

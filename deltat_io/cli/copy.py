"""`copy`."""

import warnings
from typing import Annotated, Any

import typer

import deltat_io

from ..options import as_assignments
from ..output import NAME
from ..survey.water import require_no_water
from ..track import TrackOptions
from . import options
from .flags import with_flags
from .guard import say
from .remark_block import remarks_as_one_block

_SELECT, _EDIT, _SPLIT = "Select", "Edit", "Split"


@with_flags(TrackOptions)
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
    float_order: options.FloatOrderTexts = None,
    **navigation: Any,
) -> None:
    """Join, select, repair, edit and split files. What you do not ask to change stays the same, bit for bit."""
    target = options.target(output, force) if output == options.STANDARD else output
    warnings.filterwarnings("ignore", "not copied")  # Each is an error here.
    with remarks_as_one_block(), options.sources(files, float_order, also=navigation) as sources:
        if NAME not in output and not keep_damage:  # In a batch, a bad file must not stop the others.
            for source in sources:
                require_no_water(source)
        done = deltat_io.copy(
            sources,
            target,
            start=start,
            end=end,
            first_ping=first_ping,
            last_ping=last_ping,
            message_type=message_type,
            subsystem=subsystem,
            channel=channel,
            keep_damage=keep_damage,
            set=as_assignments(assign),
            to=to,
            split_size=split_size,
            split_time=split_time,
            force=force,
            **navigation,
        )
    if done.written:
        many = f"{len(done.written)} {'files' if NAME in output else 'parts'} from {done.written[0]} on"
        is_one = len(done.written) == 1 and not (split_size or split_time)
        say(f"wrote {done.kept} of {done.read} records to {done.written[0] if is_one else many}")
    for reason in done.failed.values():
        say(f"error: {reason}")
    if done.failed:
        raise typer.Exit(1)

"""`info`, `check`, `dump` and `build`."""

import json
import sys
from typing import Annotated

import typer

import deltat_io

from ..files import DAMAGE, findings
from ..stream import Source
from ..survey.water import require_no_water
from ..track import LogOptions
from . import options
from .flags import typer_option
from .guard import for_each, say, show
from .summary_text import summary_text

_LISTED = 10


def info(
    files: options.Files,
    as_json: Annotated[bool, options.flag("--json", "Print one JSON object for each file.")] = False,
    float_order: options.FloatOrderTexts = None,
    date_order: Annotated[str | None, typer_option(LogOptions, "date_order")] = None,
) -> None:
    """Say what is in each file: time, place, ping rate, settings, channels and damage; or a cast's or a tide's span."""

    def describe(source: Source) -> bool:
        summary = deltat_io.info(source, date_order=date_order)
        if as_json:
            print(json.dumps(summary))
        else:
            print(summary_text(summary))
            if source is not sources[-1]:
                print()
        return True

    with options.sources(files, float_order) as sources:
        for_each(sources, describe)


def _verdict(damage: int, doubts: int) -> str:
    of_damage = {0: "no damage", 1: "1 damaged stretch"}.get(damage, f"{damage} damaged stretches")
    of_doubts = {0: "no doubtful values", 1: "1 doubtful value"}.get(doubts, f"{doubts} doubtful values")
    return f"{of_damage}, {of_doubts}"


def check(
    files: options.Files,
    every: Annotated[bool, options.flag("--all", f"List every doubt, and not just {_LISTED} of each sort.")] = False,
    float_order: options.FloatOrderTexts = None,
) -> None:
    """List damage and doubtful values, with their offsets. Exits with 1 if there is damage."""

    def report(source: Source) -> bool:
        require_no_water(source)
        counts: dict[str, int] = {}
        for found, counts in findings(source, None if every else _LISTED):  # noqa: B007
            for finding in found:
                record = "" if finding.record is None else f"record {finding.record} at "
                show(f"{source.name}: {record}byte {finding.offset}: {finding.message}")
        if not counts:
            show(f"{source.name}: the file is empty")
        damage = counts.pop(DAMAGE, 0)
        for topic, count in counts.items():
            if count > _LISTED and not every:
                show(f"{source.name}: {count - _LISTED} more: {topic}")
        show(f"{source.name}: {_verdict(damage, doubts=sum(counts.values()))}")
        if damage:
            say(f"{source.name}: deltat copy keeps the intact records, and drops the damage")
        return not damage

    with options.sources(files, float_order) as sources:
        for_each(sources, report)


def dump(
    file: options.File,
    output: options.Output = options.STANDARD,
    force: options.Force = False,
    float_order: options.FloatOrderTexts = None,
    columns: options.Columns = None,
) -> None:
    """Write a file as JSON Lines: one object a record. `build` turns them back into the same bytes."""
    target = options.target(output, force, [file], is_text=True)
    to_terminal = output == options.STANDARD and sys.stdout.isatty()
    with options.sources([options.one_file(file)], float_order, columns, bar=not to_terminal) as (source,):
        deltat_io.dump(source, target)


def build(
    file: Annotated[
        str, typer.Argument(metavar="JSONL", help="What dump wrote; - is standard input.", show_default=False)
    ],
    output: options.Output,
    force: options.Force = False,
) -> None:
    """Write the file that JSON Lines describe. A value that you edited in a dump takes effect."""
    target = options.target(output, force, [file])
    with options.sources([options.one_file(file)]) as (source,):
        deltat_io.build(source, target)

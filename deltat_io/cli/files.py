"""`info`, `check`, `dump` and `build`."""

import json
import sys
from contextlib import nullcontext
from pathlib import Path
from typing import Annotated

import typer

from ..files import DAMAGE, findings, jsonl, summarise
from ..stream import Source
from . import options
from .guard import for_each, say
from .summary_text import summary_text

_LISTED = 10


def info(
    files: options.Files,
    as_json: Annotated[bool, options.flag("--json", "Print one JSON object for each file.")] = False,
    float_order: options.FloatOrders = None,
) -> None:
    """Say what is in each file: time, place, ping rate, settings, channels and damage."""

    def show(source: Source) -> bool:
        summary = summarise(source)
        print(json.dumps(summary) if as_json else summary_text(summary) + "\n" * (source is not sources[-1]))
        return True

    with options.sources(files, float_order) as sources:
        for_each(sources, show)


def check(
    files: options.Files,
    every: Annotated[bool, options.flag("--all", f"List every doubt, and not just {_LISTED} of each sort.")] = False,
    float_order: options.FloatOrders = None,
) -> None:
    """List damage and doubtful values, with their offsets. Exits with 1 if there is damage."""

    def report(source: Source) -> bool:
        counts: dict[str, int] = {}
        for found, counts in findings(source, None if every else _LISTED):  # noqa: B007
            for offset, record, topic, detail in found:
                place = f"byte {offset}" if record is None else f"record {record} at byte {offset}"
                print(f"{source.name}: {place}: {topic}{f': {detail}' if detail else ''}")
        if not counts:
            print(f"{source.name}: the file is empty")
        damage = counts.pop(DAMAGE, 0)
        for topic, count in counts.items():
            if count > _LISTED and not every:
                print(f"{source.name}: {count - _LISTED} more: {topic}")
        verdict = f"{damage} damaged stretch{'es' * (damage > 1)}" if damage else "no damage"
        doubts = sum(counts.values())
        print(f"{source.name}: {verdict}, {doubts or 'no'} doubtful value{'s' * (doubts != 1)}")
        if damage:
            say(f"{source.name}: deltat copy keeps the intact records, and drops the damage")
        return not damage

    with options.sources(files, float_order) as sources:
        for_each(sources, report)


def dump(
    file: options.File,
    output: options.Output = options.STANDARD,
    force: options.Force = False,
    float_order: options.FloatOrders = None,
    columns: options.Columns = None,
) -> None:
    """Write a file as JSON Lines: one object a record. `build` turns them back into the same bytes."""
    target = options.target(output, force, [file], is_text=True)
    to_terminal = output == options.STANDARD and sys.stdout.isatty()
    with options.sources([options.one_file(file)], float_order, columns, bar=not to_terminal) as (source,):
        jsonl.dump(source, target)


def build(
    file: Annotated[
        str, typer.Argument(metavar="JSONL", help="What dump wrote; - is standard input.", show_default=False)
    ],
    output: options.Output,
    force: options.Force = False,
) -> None:
    """Write the file that JSON Lines describe. A value that you edited in a dump takes effect."""
    target = options.target(output, force, [file])
    is_piped = file == options.STANDARD
    with (
        nullcontext(sys.stdin.buffer) if is_piped else Path(file).open("rb") as lines,
        options.progress_bar(None if is_piped else Path(file).stat().st_size) as advance,
    ):
        jsonl.build(lines, "<stdin>" if is_piped else file, target, advance)

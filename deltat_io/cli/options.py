"""Arguments that several commands take, and what they become."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

from ..errors import OptionError
from ..options import as_duration, as_size, checked, declared
from ..output import ForceOption, Writable, claim
from ..stream import ColumnsOption, FloatOrderOption, Source, sources_of
from .flags import typer_option

STANDARD = "-"


def flag(name: str, text: str, panel: str | None = None, **more: Any) -> Any:
    return typer.Option(name, help=text, rich_help_panel=panel, **more)


Files = Annotated[
    list[str],
    typer.Argument(
        metavar="FILE...", help="Files, or folders (not their subfolders); - is standard input.", show_default=False
    ),
]
File = Annotated[str, typer.Argument(metavar="FILE", help="The file; - is standard input.", show_default=False)]
Output = Annotated[str, typer.Option("--output", "-o", metavar="FILE", help="The file to write; - is standard output.")]
Force = Annotated[bool, typer_option(ForceOption, "force")]
FloatOrderTexts = Annotated[list[str] | None, typer_option(FloatOrderOption, "float_order")]
Columns = Annotated[str | None, typer_option(ColumnsOption, "columns")]


def _parser(parse: Callable[[str], Any]) -> Callable[[str], Any]:
    def parsed(text: str) -> Any:
        try:
            return parse(text)
        except OptionError as error:
            raise typer.BadParameter(str(error)) from None

    return parsed


size, duration = _parser(as_size), _parser(as_duration)


def option(panel: str, text: str, *names: str, **more: Any) -> Any:
    return typer.Option(*names, help=text, rich_help_panel=panel, **more)


def float_order(texts: Sequence[str] | None) -> dict[str, str]:
    return checked(declared(FloatOrderOption)["float_order"], texts, "--float-order")


def one_file(name: str) -> str:
    if Path(name).is_dir():
        raise typer.BadParameter(f"{name} is a folder: name one file")
    return name


@contextmanager
def progress_bar(total: int | None, *, shown: bool = True) -> Iterator[Callable[[int], None]]:
    """Yields a function that advances the bar by some bytes. Nothing is drawn unless standard error is a terminal."""
    if not (shown and sys.stderr.isatty()):
        yield lambda _: None
        return
    from rich.console import Console  # These are slow to import.
    from rich.progress import BarColumn, DownloadColumn, Progress, TimeRemainingColumn, TransferSpeedColumn

    columns = (BarColumn(), DownloadColumn(), TransferSpeedColumn(), TimeRemainingColumn())
    console = Console(stderr=True, soft_wrap=True)
    with Progress(*columns, console=console, transient=True, redirect_stdout=sys.stdout.isatty()) as bar:
        task = bar.add_task("", total=total)
        yield lambda count: bar.advance(task, count)


@contextmanager
def sources(
    names: Iterable[str],
    orders: Sequence[str] | None = None,
    columns: str | None = None,
    *,
    bar: bool = True,
    also: dict[str, Any] | None = None,
) -> Iterator[list[Source]]:
    """The inputs, under one progress bar. `also` is a job's options, whose logs are made to move the bar too."""
    things = [sys.stdin.buffer if name == STANDARD else name for name in names]
    found = sources_of(things, float_order=float_order(orders), columns=columns)
    logs = []
    if also and "nav" in also:
        logs = [Source(path) for path in also["nav"]]
    paths = [source.path for source in (*found, *logs) if source.path]
    total = sum(path.stat().st_size for path in paths if path.is_file())
    with progress_bar(total or None, shown=bar) as advance:
        if also and logs:
            also["nav"] = [replace(log, progress=advance) for log in logs]
        yield [replace(source, progress=advance) for source in found]


def target(name: str, force: bool, inputs: Iterable[str | Path] = (), *, is_text: bool = False) -> Writable:
    if name != STANDARD:
        return claim(Path(name), force, inputs)
    if not is_text and sys.stdout.isatty():
        raise typer.BadParameter("this would write binary data to the terminal: name a file, or use a pipe")
    return sys.stdout.buffer

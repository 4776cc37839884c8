"""Arguments that several commands take, and what they become."""

from __future__ import annotations

import re
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer
from rich.console import Console
from rich.progress import BarColumn, DownloadColumn, Progress, TimeRemainingColumn, TransferSpeedColumn

from ..errors import DeltaTError
from ..output import Writable, claim
from ..stream import SUFFIXES, Source, forced_orders

STANDARD = "-"


def flag(name: str, text: str, panel: str | None = None, **more: Any) -> Any:
    """Without the empty metavar, Typer's help shows `<bool>`, as if the flag took a value."""
    return typer.Option(name, help=text, rich_help_panel=panel, metavar="", **more)


Files = Annotated[
    list[str],
    typer.Argument(
        metavar="FILE...", help="Files, or folders (not their subfolders); - is standard input.", show_default=False
    ),
]
File = Annotated[str, typer.Argument(metavar="FILE", help="The file; - is standard input.", show_default=False)]
Output = Annotated[str, typer.Option("--output", "-o", metavar="FILE", help="The file to write; - is standard output.")]
Force = Annotated[bool, flag("--force", "Overwrite a file that exists.")]
FloatOrders = Annotated[
    list[str] | None,
    typer.Option(
        "--float-order",
        metavar="ORDER",
        help="Override the inferred byte order of Imagenex floats: big or little, or sensor=big, or offset=little.",
    ),
]
Columns = Annotated[
    str | None,
    typer.Option(
        metavar="NAMES",
        help="Of SBE 37 lines, joined by commas: temperature, conductivity, sound_velocity...",
    ),
]

_SIZES = {"": 1, "b": 1, "kb": 10**3, "mb": 10**6, "gb": 10**9, "kib": 2**10, "mib": 2**20, "gib": 2**30}
_SIZES |= {unit[0]: _SIZES[unit] for unit in ("kb", "mb", "gb")}
_DURATIONS = {"": 1, "s": 1, "m": 60, "min": 60, "h": 3600, "d": 86400}


def _quantity(text: str, units: dict[str, int], example: str) -> float:
    found = re.fullmatch(r"\s*(\d+\.?\d*|\.\d+)\s*([a-z]*)\s*", text.lower())
    if not found or found[2] not in units or not float(found[1]):
        raise typer.BadParameter(f"expected something like {example}, not {text!r}")
    return float(found[1]) * units[found[2]]


def size(text: str) -> int:
    return max(1, int(_quantity(text, _SIZES, "500MB or 2GB")))


def duration(text: str) -> float:
    return _quantity(text, _DURATIONS, "90s, 10min or 1h")


def option(panel: str, text: str, *names: str, **more: Any) -> Any:
    return typer.Option(*names, help=text, rich_help_panel=panel, **more)


def clock_offset(panel: str) -> Any:
    def signed(text: str) -> float:
        size = text.strip().lstrip("+-")
        return (-1 if text.strip().startswith("-") else 1) * (duration(size) if size.strip("0.smh") else 0)

    return option(panel, "How far the sonar PC's clock was ahead of UTC: 2h, or -3.5s.", parser=signed, metavar="TIME")


def assignments(texts: Iterable[str] | None) -> dict[str, str]:
    pairs = [text.partition("=") for text in texts or ()]
    for name, equals, value in pairs:
        if not (name.strip() and equals):
            raise typer.BadParameter(f"expected FIELD=VALUE, not {name + equals + value!r}", param_hint="--set")
    return {name.strip(): value for name, _, value in pairs}


def float_order(texts: Sequence[str] | None) -> dict[str, str]:
    orders: dict[str, str] = {}
    for group, _, order in (text.lower().rpartition("=") for text in texts or ()):
        orders |= dict.fromkeys([group] if group else ["sensor", "offset"], order)
    try:
        forced_orders(orders)
    except ValueError as error:
        raise typer.BadParameter(str(error), param_hint="--float-order") from None
    return orders


def one_file(name: str) -> str:
    if Path(name).is_dir():
        raise typer.BadParameter(f"{name} is a folder: name one file")
    return name


def _is_sonar_file(path: Path) -> bool:
    """macOS leaves a hidden `._line.83P` beside each file on a memory stick."""
    return path.suffix.lower() in SUFFIXES and not path.name.startswith(".")


def paths(names: Iterable[str]) -> list[str]:
    """A folder stands for the sonar files in it."""
    found = []
    for name in names:
        if name == STANDARD or not Path(name).is_dir():
            found.append(name)
        elif inside := sorted(path for path in Path(name).iterdir() if _is_sonar_file(path)):
            found += map(str, inside)
        else:
            raise DeltaTError(f"{name} is a folder with no .83P, .83B, .837 or .jsf file in it")
    return found


@contextmanager
def progress_bar(total: int | None, *, shown: bool = True) -> Iterator[Any]:
    """Yields a function that advances the bar by some bytes. Nothing is drawn unless standard error is a terminal."""
    if not (shown and sys.stderr.isatty()):
        yield lambda _: None
        return
    columns = (BarColumn(), DownloadColumn(), TransferSpeedColumn(), TimeRemainingColumn())
    console = Console(stderr=True, soft_wrap=True)
    with Progress(*columns, console=console, transient=True, redirect_stdout=sys.stdout.isatty()) as bar:
        task = bar.add_task("", total=total)
        yield lambda count: bar.advance(task, count)


@contextmanager
def sources(
    names: Iterable[str], orders: Sequence[str] | None = None, columns: str | None = None, *, bar: bool = True
) -> Iterator[list[Source]]:
    """The inputs, under one progress bar."""
    order, found = float_order(orders), paths(names)
    total = sum(Path(name).stat().st_size for name in found if Path(name).is_file())
    with progress_bar(total or None, shown=bar) as advance:
        things = [sys.stdin.buffer if name == STANDARD else name for name in found]
        yield [Source(thing, False, order, columns, advance) for thing in things]


def target(name: str, force: bool, inputs: Iterable[str | Path] = (), *, is_text: bool = False) -> Writable:
    if name != STANDARD:
        return claim(Path(name), force, inputs)
    if not is_text and sys.stdout.isatty():
        raise typer.BadParameter("this would write binary data to the terminal: name a file, or use a pipe")
    return sys.stdout.buffer

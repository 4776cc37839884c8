"""Running a live link: where its records go, and what is said of it."""

import itertools
import signal
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any, NamedTuple

import typer
from rich.console import Console
from rich.live import Live
from rich.text import Text

from deltat_schemas import Record
from deltat_schemas.engine import SOURCE

from ..files import record_line
from ..live import Link, Recorder, SerialSensor, UdpBeamformer
from . import options
from .guard import ignore_further_hang_ups, say, stop_signals


class Keeping(NamedTuple):
    """How files are recorded."""

    force: bool
    append: bool
    size: int | None
    seconds: float | None

    @contextmanager
    def to(self, output: str | None) -> Iterator[Callable[[Any], Any] | None]:
        """Gives what takes records or bytes."""
        if (self.size or self.seconds or self.append) and output in (None, options.STANDARD):
            raise typer.BadParameter("rotation and --append need a file to record to: add -o FILE")
        if output is None:
            yield None
        elif output == options.STANDARD:
            options.target(output, self.force)
            yield lambda data: _print(data if isinstance(data, bytes) else data[SOURCE])
        else:
            rotation: dict[str, Any] = {"rotate_bytes": self.size, "rotate_seconds": self.seconds}
            with Recorder(output, overwrite=self.force, append=self.append, **rotation) as recorder:
                yield recorder.write


def _print(data: bytes) -> None:
    sys.stdout.buffer.write(data)
    sys.stdout.buffer.flush()


def print_line(record: Record) -> None:
    _print(record_line(record))


def _summary(link: Link, began: float) -> None:
    say(f"{link.name}: {_status(link, began)}")
    if link.counts.without:
        say(f"{link.name}: shots without {', '.join(f'{what}: {n}' for what, n in link.counts.without.items())}")
    if isinstance(link, UdpBeamformer) and len(link.senders) > 1:
        for sender, counts in link.senders.items():
            say(f"  from {sender}: {counts.records} records, {counts.lost} lost")


def _status(link: Link, began: float, last: Record | None = None) -> str:
    counts, seconds = link.counts, max(time.monotonic() - began, 1e-3)
    troubles = {"skipped": counts.skipped, "dropped": counts.overflowed, "reconnections": counts.reconnections}
    records = f"{counts.records} record{'s' * (counts.records != 1)}"
    parts = [f"{records} in {seconds:.0f} s ({counts.records / seconds:.1f} a second)"]
    parts += [] if isinstance(link, SerialSensor) else [f"{counts.lost} lost"]
    parts += [f"{count} {name}" for name, count in troubles.items() if count]
    if last is not None and "range" in last:
        fix = "no fix" if None in (last.latitude, last.longitude) else f"{last.latitude:.5f} {last.longitude:.5f}"
        parts += [f"range {last.range} m", fix]
    return ", ".join(parts)


@contextmanager
def _stopping(link: Link) -> Iterator[None]:
    """The first Ctrl-C, SIGTERM or SIGHUP lets what has come be written. A second one does not wait."""

    def stop(number: int, _: object) -> None:
        link.stop()
        signal.signal(number, signal.default_int_handler)
        ignore_further_hang_ups(number)

    before = {number: signal.signal(number, stop) for number in (signal.SIGINT, *stop_signals())}
    try:
        yield
    finally:
        for number, handler in before.items():
            if signal.getsignal(number) != signal.SIG_IGN:
                signal.signal(number, handler)


def run_link(link: Link, count: int | None, write: Callable[[Record], Any], prints: bool) -> None:
    began, last = time.monotonic(), None
    with _stopping(link), link, ExitStack() as display:
        say(f"{link.name}: {'listening' if link.name.startswith('udp:') else 'open'}; Ctrl-C stops")
        display.callback(_summary, link, began)
        if sys.stderr.isatty() and not (prints and sys.stdout.isatty()):
            line = Live(
                console=Console(stderr=True),
                get_renderable=lambda: Text(_status(link, began, last), no_wrap=True, overflow="ellipsis"),
                transient=True,
                redirect_stdout=False,
            )
            display.enter_context(line)
        for last in itertools.islice(link, count):
            write(last)

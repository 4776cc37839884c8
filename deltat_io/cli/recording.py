"""Running a live link: where its records go, and how it stops."""

import itertools
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass

import typer

from deltat_schemas import Record
from deltat_schemas.engine import SOURCE

from ..files import record_line
from ..live import Link, Recorder, with_sender_name
from . import options
from .guard import ignore_further_hang_ups, say, stop_signals
from .live_status import Status

Write = Callable[[Record | bytes], None]


@dataclass(frozen=True, kw_only=True)
class RecordingOptions:
    """Those that hold for each file that a live command records."""

    force: bool
    append: bool
    rotate_size: int | None
    rotate_time: float | None

    @contextmanager
    def open(self, output: str | None) -> Iterator[Write | None]:
        """Gives the function that records to `output`, or None if there is no output."""
        needs_a_file = self.rotate_size or self.rotate_time or self.append
        if needs_a_file and output in (None, options.STANDARD):
            raise typer.BadParameter("rotation and --append need a file to record to: add -o FILE")
        if output is None:
            yield None
        elif output == options.STANDARD:
            options.target(output, self.force)  # Refuses a terminal.
            yield _print_bytes
        else:
            recorder = Recorder(
                output,
                overwrite=self.force,
                append=self.append,
                rotate_bytes=self.rotate_size,
                rotate_seconds=self.rotate_time,
            )
            with recorder:
                yield recorder.write


def _print_bytes(record: Record | bytes) -> None:
    data = record if isinstance(record, bytes) else record[SOURCE]
    sys.stdout.buffer.write(data)
    sys.stdout.buffer.flush()


def _print_json_line(record: Record) -> None:
    _print_bytes(record_line(with_sender_name(record)))


@contextmanager
def _stopped_by_signals(link: Link) -> Iterator[None]:
    """The first Ctrl-C, SIGTERM or SIGHUP lets what has come be written. A second one does not wait."""

    def stop(number: int, _frame: object) -> None:
        link.stop()
        signal.signal(number, signal.default_int_handler)
        ignore_further_hang_ups(number)

    old_handlers = {}
    for number in (signal.SIGINT, *stop_signals()):
        old_handlers[number] = signal.signal(number, stop)
    try:
        yield
    finally:
        for number, handler in old_handlers.items():
            if signal.getsignal(number) != signal.SIG_IGN:
                signal.signal(number, handler)


def run_link(link: Link, *, count: int | None, write: Callable[[Record], None] | None) -> None:
    """Open the link and give `count` records to `write`, or all until it is stopped. With None, print JSON Lines."""
    prints_to_terminal = write is None and sys.stdout.isatty()
    write = write or _print_json_line
    status = Status(link)
    with _stopped_by_signals(link), link, ExitStack() as display:
        state = "listening" if link.name.startswith("udp:") else "open"
        say(f"{link.name}: {state}; Ctrl-C stops")
        display.callback(status.say_summary)
        if sys.stderr.isatty() and not prints_to_terminal:
            display.enter_context(status.live_line())
        for record in itertools.islice(link, count):
            status.last_record = record
            write(record)

"""What a live command says of its link: one line that is kept up to date, and a summary at the end."""

import time

from rich.console import Console
from rich.live import Live
from rich.text import Text

from deltat_schemas import Record

from ..live import Link, SerialSensor, UdpBeamformer
from .guard import say

_SHORTEST_RUN = 0.001
"""Seconds. A coarse clock may not have moved yet, and a rate needs some time to divide by."""


class Status:
    def __init__(self, link: Link) -> None:
        self.last_record: Record | None = None
        self._link = link
        self._began = time.monotonic()

    def live_line(self) -> Live:
        """Is shown on standard error while its `with` block runs."""
        console = Console(stderr=True)
        return Live(console=console, get_renderable=self._current_line, transient=True, redirect_stdout=False)

    def _current_line(self) -> Text:
        parts = self._counts()
        ping = self.last_record
        if ping is not None and "range" in ping:
            parts.append(f"range {ping.range} m")
            parts.append(_position_of(ping))
        return Text(", ".join(parts), no_wrap=True, overflow="ellipsis")

    def say_summary(self) -> None:
        link = self._link
        say(f"{link.name}: {', '.join(self._counts())}")
        if link.counts.without:
            lacks = [f"{what}: {shots}" for what, shots in link.counts.without.items()]
            say(f"{link.name}: shots without {', '.join(lacks)}")
        if isinstance(link, UdpBeamformer) and len(link.senders) > 1:
            for sender, counts in link.senders.items():
                say(f"  from {sender}: {_records(counts.records)}, {counts.lost} lost")

    def _counts(self) -> list[str]:
        counts = self._link.counts
        seconds = max(time.monotonic() - self._began, _SHORTEST_RUN)
        rate = counts.records / seconds
        parts = [f"{_records(counts.records)} in {seconds:.0f} s ({rate:.1f} a second)"]
        if not isinstance(self._link, SerialSensor):  # Its lines have no numbers that would show a loss.
            parts.append(f"{counts.lost} lost")
        if counts.skipped:
            parts.append(f"{counts.skipped} skipped")
        if counts.overflowed:
            parts.append(f"{counts.overflowed} dropped")
        if counts.reconnections:
            parts.append(f"{counts.reconnections} reconnections")
        return parts


def _records(count: int) -> str:
    return "1 record" if count == 1 else f"{count} records"


def _position_of(ping: Record) -> str:
    if ping.latitude is None or ping.longitude is None:
        return "no fix"
    return f"{ping.latitude:.5f} {ping.longitude:.5f}"

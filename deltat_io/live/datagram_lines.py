"""Whole lines from the datagrams of any number of senders. No I/O.

Some devices send one line in each datagram, and leave out its ending. Others, such as serial servers, cut their stream
into datagrams anywhere. So when a datagram ends in mid-air, `1480.2` may be a reading or the start of `1480.25`. A line
with a checksum or a fixed length shows that it is whole. Any other is held, with its own time of arrival, until the
sender's next datagram or its silence decides.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from datetime import datetime, timedelta

from deltat_schemas.sensors import LONGEST_LINE

from ..stream import LineFramer
from .pushed_link import Message
from .senders import MOST_SENDERS, host_of
from .sensor_log import CUT, CUT_ENDING, ENDING

_SILENCE = timedelta(seconds=0.5)
"""After this long, nothing more of a line is expected. It is three times what the longest sentence takes at 4800."""
_SILENCE_IF_ENDINGS_ARE_USED = timedelta(seconds=2)
_STARTS_WITH_A_MARK = re.compile(rb"[$!]|:[0-9A-Fa-f]{6}")
"""How NMEA and TSS1 lines start."""
_PLAINLY_WHOLE = re.compile(rb"(\*[0-9A-Fa-f]{2}|:[0-9A-Fa-f]{6} .{17})\Z")
"""A checksum, or all 25 characters of TSS1."""


class DatagramLines:
    """Gives messages that hold whole lines, with their endings. `columns` are those of an SBE 37."""

    def __init__(self, columns: Sequence[str] | None = None) -> None:
        self._columns = columns
        self._senders: dict[str, _Sender] = {}
        """The one that was heard last comes last."""
        self._hosts: set[str] = set()

    def add(self, datagram: bytes, arrival: datetime, sender: str) -> list[Message]:
        """The lines that are whole now that this has come."""
        found = self.overdue(arrival)
        state = self._senders.pop(sender, None) or self._new_sender(sender, arrival)
        self._senders[sender] = state
        if len(self._senders) > MOST_SENDERS:
            longest_silent = next(iter(self._senders))
            found += self._senders.pop(longest_silent).release()
        return found + state.add(datagram, arrival)

    def _new_sender(self, sender: str, arrival: datetime) -> _Sender:
        is_new_host = host_of(sender) not in self._hosts
        if len(self._hosts) < MOST_SENDERS:
            self._hosts.add(host_of(sender))
        return _Sender(sender, arrival, self._columns, may_be_in_mid_line=is_new_host)

    def overdue(self, moment: datetime) -> list[Message]:
        """The held lines whose senders have been silent for long enough."""
        found = []
        for state in self._senders.values():
            if state.is_overdue(moment):
                found += state.release()
        return found

    def finish(self) -> list[Message]:
        """All that is still held."""
        found = []
        for state in self._senders.values():
            found += state.release()
        return found


class _Sender:
    """The line that one sender has begun, and what we have learnt of its habits."""

    def __init__(
        self, sender: str, arrival: datetime, columns: Sequence[str] | None, *, may_be_in_mid_line: bool
    ) -> None:
        self._sender = sender
        self._columns = columns
        self._held = b""
        self._held_is_record = False
        self._arrival = arrival
        self._may_be_in_mid_line = may_be_in_mid_line
        self._uses_endings = False
        self._splits_lines = False
        self._omits_endings = False

    def add(self, datagram: bytes, arrival: datetime) -> list[Message]:
        found = []
        if self._held and self._starts_a_line(datagram):
            found += self.release()
        elif self._held:
            self._splits_lines = True
        data = self._held + datagram
        end_of_lines = max(data.rfind(b"\r"), data.rfind(b"\n")) + 1
        lines, rest = data[:end_of_lines], data[end_of_lines:]
        self._arrival = arrival
        if lines:
            self._uses_endings = True
            if self._may_be_in_mid_line and not _STARTS_WITH_A_MARK.match(lines):
                lines = CUT + lines
            self._may_be_in_mid_line = False
            found.append(Message(lines, arrival, self._sender))
        self._held = rest
        self._held_is_record = self._is_record(rest)
        if self._held_is_record and self._is_whole_at_once(rest):
            found.append(self._take_held(ENDING))
        elif len(rest) > LONGEST_LINE:
            found.append(self._take_held(CUT_ENDING))
        return found

    def _is_whole_at_once(self, record: bytes) -> bool:
        if _PLAINLY_WHOLE.search(record):
            return True
        return self._omits_endings and not self._uses_endings

    def _starts_a_line(self, datagram: bytes) -> bool:
        """Whether a datagram starts a line of its own, and does not go on with the one that is held."""
        if _STARTS_WITH_A_MARK.match(datagram):
            return not self._held.endswith(b"\\")  # A tag block belongs to the sentence after it.
        first_line = re.split(rb"[\r\n]", datagram, maxsplit=1)[0]
        if not self._is_record(first_line):
            return False
        if not self._is_record(self._held + first_line):
            return True
        # They can be read apart or together, as two halves of an SBE 37's line can.
        return self._held_is_record and first_line == datagram and not self._uses_endings

    def _is_record(self, line: bytes) -> bool:
        return bool(line) and len(LineFramer(self._columns).feed(line + ENDING, final=True)) > 0

    def is_overdue(self, moment: datetime) -> bool:
        """What is no record yet loses nothing by waiting for its rest. Nor does the line of a sender that splits."""
        if not self._held_is_record or self._splits_lines:
            return False
        silence = _SILENCE_IF_ENDINGS_ARE_USED if self._uses_endings else _SILENCE
        return moment - self._arrival > silence

    def release(self) -> list[Message]:
        """End the held line. If this sender is known to split lines and to end them, the rest of it was lost."""
        if not self._held:
            return []
        if not self._held_is_record or (self._splits_lines and self._uses_endings):
            return [self._take_held(CUT_ENDING)]
        self._omits_endings = not self._splits_lines
        return [self._take_held(ENDING)]

    def _take_held(self, ending: bytes) -> Message:
        lines = Message(self._held + ending, self._arrival, self._sender)
        self._held = b""
        self._held_is_record = False
        self._may_be_in_mid_line = False
        return lines

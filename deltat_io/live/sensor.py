"""Sensors on a serial port, or in datagrams."""

from __future__ import annotations

import errno
import socket
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import datetime
from urllib.parse import urlsplit

import serial
from serial.urlhandler import protocol_socket

from deltat_schemas import Record
from deltat_schemas.engine import SOURCE

from ..errors import LinkError, warn
from ..stream import Batch, LineFramer
from .datagram_lines import DatagramLines
from .link import POLL, now
from .pushed_link import Message, PushedLink
from .senders import SENDER, SENDER_NAME, SenderNames, SentBytes
from .sensor_log import CUT, CUT_ENDING, stamped_batch, unstamped_batch, with_stamps
from .udp import listening, receive, url_of

_PORT_LOST = b""
"""In the queue: the port was lost here, so what came before does not go on."""
_SUSPECT_NOISE = 512
"""Bytes without a record after which the baud rate is suspect."""
_LONGEST_SENTENCE = 82
"""By NMEA 0183. More than this without a record is noise, and not a line that has yet to end."""
_LARGEST_READ = 4096
_REOPEN_EVERY = 0.25
"""Seconds between tries to open a port that is gone."""


class _SocketPort(protocol_socket.Serial):
    def reset_input_buffer(self) -> None:
        """pyserial calls this as it opens a port, which would drop the first lines of a server that is quick."""


def open_port(port: str, baud: int, **options: float) -> serial.SerialBase:
    try:
        if port.lower().startswith("socket://"):
            return _SocketPort(port, baud, timeout=POLL, **options)
        return serial.serial_for_url(port, baud, timeout=POLL, exclusive=True, **options)
    except (OSError, ValueError, OverflowError, NotImplementedError) as error:
        raise LinkError(f"{port}: cannot open it: {_why_not_opened(error)}") from None


def _why_not_opened(error: Exception) -> str:
    if getattr(error, "errno", None) in (errno.EAGAIN, errno.EBUSY):
        return "another program has it open"
    system_error = error.__context__  # pyserial wraps it in words of its own.
    return getattr(system_error, "strerror", None) or str(error)


class SerialSensor(PushedLink):
    """Yields the NMEA, TSS1 and sound velocity lines on a port at 8N1: a name such as `COM3`, or any pyserial URL.
    With `udp://HOST:PORT`, an address of this computer, it yields those that come in datagrams.

    Noise is counted and skipped, and a port that is unplugged is opened again when it returns. `columns` names the
    columns of an SBE 37. `tap` is given the bytes that come, noise too, line by line, with a NUL where one was cut:
    `Recorder.write` fits. With `stamp`, each of those lines starts with the time of its arrival. If two devices of a
    kind send to one UDP port, the lines of the second also get its name.
    """

    def __init__(
        self,
        port: str,
        baud: int = 4800,
        *,
        columns: Sequence[str] | None = None,
        timeout: float | None = None,
        tap: Callable[[bytes], object] | None = None,
        stamp: bool = False,
    ) -> None:
        super().__init__(port, timeout)
        self._baud = baud
        self._columns = columns
        self._tap = tap
        self._stamp = stamp
        self._is_udp = port.lower().startswith("udp://")
        self._port: serial.SerialBase | None = None
        self._socket: socket.socket | None = None
        self._datagram_lines = DatagramLines(columns)
        self._sender_names = SenderNames()
        self._has_named_a_sender = False
        self._framer = LineFramer(columns, mid_line=not self._is_udp)
        self._noise = 0
        """Bytes since the last record."""
        self._gone_since: datetime | None = None

    def _open(self) -> None:
        if self._is_udp:
            try:
                url = urlsplit(self.name)
                self._socket = listening(url.hostname, url.port)
            except ValueError as error:
                raise LinkError(f"{self.name}: cannot open it: {error}") from None
            self.name = url_of(self._socket)
        else:
            self._port = open_port(self.name, self._baud)
        self._start_thread()

    def _close(self) -> None:
        self._join_thread()
        self._drop_port()
        if self._socket is not None:
            self._socket.close()
        if self._tap and self._noise > _LONGEST_SENTENCE and self._framer.pending:
            noise = self._framer.pending + CUT
            self._tap(with_stamps(noise, now()) if self._stamp else noise)

    def _drop_port(self) -> None:
        if self._port is not None:
            with suppress(OSError):
                self._port.close()
            self._port = None

    # In the thread that receives.

    def _receive(self) -> None:
        if self._socket is not None:
            self._receive_datagram(self._socket)
        elif self._port is not None:
            self._read_port(self._port)
        else:
            self._reopen_port()

    def _receive_datagram(self, listener: socket.socket) -> None:
        datagram = receive(listener)
        if datagram is not None and datagram.data:
            self._push_lines(self._datagram_lines.add(datagram.data, now(), datagram.sender))
        else:
            self._push_lines(self._datagram_lines.overdue(now()))

    def _after_receiving(self) -> None:
        self._push_lines(self._datagram_lines.finish())

    def _push_lines(self, messages: list[Message]) -> None:
        for message in messages:
            self._push(message)

    def _read_port(self, port: serial.SerialBase) -> None:
        data = bytearray()
        try:  # Never ask for more than has come: pyserial drops what it has read when a port fails in mid-read.
            data += port.read(1)
            while data and len(data) < _LARGEST_READ and port.in_waiting:
                data += port.read(port.in_waiting)
        except OSError:
            self._drop_port()
        if data:
            self._push(Message(bytes(data), now()))
        if self._port is None:
            self._push(Message(_PORT_LOST, now()))

    def _reopen_port(self) -> None:
        self._pause(_REOPEN_EVERY)
        with suppress(LinkError):
            self._port = open_port(self.name, self._baud)
            self.counts.reconnections += 1

    # In the thread that iterates.

    def _decode(self, message: Message) -> list[Record]:
        data, arrival, sender = message
        if data == _PORT_LOST:
            batch = self._cut_off(arrival)
        else:
            self._report_return(arrival)
            batch = self._framer.feed(data, paused=True)
        records = list(batch.records())
        if sender:
            self._name_senders(records, arrival, sender)
        if self._tap:
            logged = self._for_the_log(batch, records, arrival)
            if logged:
                self._tap(SentBytes.of(logged, sender) if sender else logged)
        self._count_noise(batch, len(data))
        return records

    def _cut_off(self, arrival: datetime) -> Batch:
        """The port is gone: end the line that was under way as a cut one, and be ready to start in mid-line."""
        if self._gone_since is None:
            warn(f"{self.name}: the port is gone; waiting for it to return")
            self._gone_since = arrival
        batch = self._framer.feed(CUT_ENDING if self._framer.pending else b"", final=True)
        self._framer = LineFramer(self._columns, mid_line=True)
        return batch

    def _report_return(self, arrival: datetime) -> None:
        if self._gone_since is not None:
            absence = arrival - self._gone_since
            warn(f"{self.name}: the port is back, after {absence.total_seconds():.0f} s")
            self._gone_since = None

    def _name_senders(self, records: list[Record], arrival: datetime, sender: str) -> None:
        for record in records:
            record[SENDER] = sender
            name = self._sender_names.name_of(sender, record[SOURCE], arrival)
            if name:
                record[SENDER_NAME] = name
                self._warn_of_second_sender(sender, name)

    def _warn_of_second_sender(self, sender: str, name: str) -> None:
        if self._has_named_a_sender:
            return
        self._has_named_a_sender = True
        text = f"{self.name}: {sender} sends the same kind of lines as another sender, and is kept apart as {name}"
        if self._tap and not self._stamp:
            text += ". Without --stamp, only its NMEA sentences can be read back"
        warn(text)

    def _for_the_log(self, batch: Batch, records: list[Record], arrival: datetime) -> bytes:
        names = [record.get(SENDER_NAME, "") for record in records]
        if self._stamp:
            return stamped_batch(batch, arrival, names)
        data = unstamped_batch(batch, names)
        if _starts_with_a_doubtful_line(batch):
            return CUT + data
        return data

    def _count_noise(self, batch: Batch, size: int) -> None:
        for start, end in batch.gaps():
            if batch.data[start:end].tobytes().strip():
                self.counts.skipped += 1
        if len(batch):
            self._noise = 0
            return
        was_suspect = self._noise >= _SUSPECT_NOISE
        self._noise += size
        if self._noise >= _SUSPECT_NOISE and not was_suspect:
            warn(f"{self.name}: no record yet{self._hint()}")

    def _hint(self) -> str:
        if self._port is None and not self._is_udp:
            return ": the port is gone"
        if not self._noise:
            return ": the port is silent. Check the cable, and that the sensor is on"
        usual = "a GPS mostly uses 4800, an SBE 37 19200, TSS1 38400 and an OCTANS 115200"
        return f", only {self._noise} bytes of noise. Is the baud rate really {self._baud}? By default {usual}"


def _starts_with_a_doubtful_line(batch: Batch) -> bool:
    """Whether a port's first line was skipped as it may have lost its start, though a file's reader would take it."""
    if batch.offset > 0 or 0 in batch.starts:
        return False
    as_in_a_file = LineFramer().feed(batch.data, final=True)
    return 0 in as_in_a_file.starts

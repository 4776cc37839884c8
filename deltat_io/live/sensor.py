"""Sensors on a serial port, or in datagrams."""

from __future__ import annotations

import errno
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import datetime
from functools import partial
from typing import Any
from urllib.parse import urlsplit

import serial

from deltat_schemas import Record

from ..errors import LinkError, warn
from ..stream import Batch, LineFramer
from .link import POLL, PushedLink, now
from .udp import DatagramPort

_BREAK = b""
"""In the queue: the port was lost here, so what came before does not go on."""
_NOISE = 512
"""Bytes without a record after which the baud rate is suspect."""
_LONGEST_SENTENCE = 82
_CUT = b"\0"
"""Marks for the tap where a line was cut, so that the piece cannot be read back as a whole line."""
_RETRY = 0.25


def open_port(port: str, baud: int, **options: Any) -> Any:
    try:
        if port.lower().startswith("udp://"):
            return DatagramPort(urlsplit(port).hostname, urlsplit(port).port)
        return serial.serial_for_url(port, baud, timeout=POLL, exclusive=True, **options)
    except (OSError, ValueError, OverflowError, NotImplementedError) as error:
        is_taken = getattr(error, "errno", None) in (errno.EAGAIN, errno.EBUSY)
        reason = "another program has it open" if is_taken else getattr(error.__context__, "strerror", None) or error
        raise LinkError(f"{port}: cannot open it: {reason}") from None


def _stamped(pieces: Sequence[bytes], arrival: datetime) -> bytes:
    stamp = f"{arrival:%Y-%m-%dT%H:%M:%S.%f}Z ".encode()
    return b"".join(stamp + line + b"\r\n" for piece in pieces for line in re.findall(rb"[^\r\n]+", piece))


def _in_pieces(batch: Batch) -> list[bytes]:
    """Records, and the noise between them. That is marked, or a stamp could make it look whole."""
    noise = ((start, batch.data[start:end].tobytes()) for start, end in batch.gaps())
    marked = [(start, re.sub(rb"(?=[^\r\n])(?<![^\r\n])", _CUT, data)) for start, data in noise if data.strip()]
    return [data for _, data in sorted([*zip(batch.starts.tolist(), batch.raw(), strict=True), *marked])]


def shared_taps(write: Callable[[bytes], object], count: int) -> list[Callable[[bytes], None]]:
    """For sensors that stamp their lines into one log. One that sends what another does is named beside its stamp."""
    owners: dict[bytes, int] = {}

    def tap(number: int, data: bytes) -> None:
        def named(line: re.Match[bytes]) -> bytes:
            return line[1] + b"sensor%d " % number * (owners.setdefault(line[2], number) != number) + line[2]

        write(re.sub(rb"(?m)^(\S+ )(\$[A-Z]{4,5}|:)", named, data))

    return [partial(tap, number + 1) for number in range(count)]


class SerialSensor(PushedLink):
    """Yields the NMEA, TSS1 and sound velocity lines on a port at 8N1: a name such as `COM3`, or any pyserial URL.
    With `udp://HOST:PORT`, an address of this computer, it yields those that come in datagrams.

    Noise is counted and skipped, and a port that is unplugged is opened again when it returns. `columns` names the
    columns of an SBE 37. `tap` is given the bytes that come, noise too, line by line, with a NUL where one was cut:
    `Recorder.write` fits. With `stamp`, each of those lines starts with the time of its arrival.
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
        self._baud, self._columns, self._tap = baud, columns, tap
        self._framer = LineFramer(columns, mid_line=True)
        self._port: Any = None
        self._noise, self._stamp = 0, stamp
        self._gone_since: datetime | None = None

    def _open(self) -> None:
        self._port = open_port(self.name, self._baud)
        self.name = self._port.url if isinstance(self._port, DatagramPort) else self.name
        self._start()

    def _close(self) -> None:
        self._join()
        if self._tap and self._noise > _LONGEST_SENTENCE:
            noise = self._framer.pending + _CUT
            self._tap(_stamped([noise], now()) if self._stamp else noise)
        self._drop_port()

    def _drop_port(self) -> None:
        if self._port is not None:
            with suppress(OSError):
                self._port.close()
            self._port = None

    def _receive(self) -> None:
        if self._port is None:
            self._pause(_RETRY)
            with suppress(LinkError):
                self._port = open_port(self.name, self._baud)
                self.counts.reconnections += 1
            return
        data = bytearray()
        try:  # Never ask for more than has come: pyserial drops what it has read when a port fails in mid-read.
            data += self._port.read(1)
            while data and len(data) < 4096 and (waiting := self._port.in_waiting):
                data += self._port.read(waiting)
        except OSError:
            self._drop_port()
        if data:
            self._push(bytes(data))
        if self._port is None:
            self._push(_BREAK)

    def _decode(self, data: bytes, arrival: datetime, sender: str) -> list[Record]:
        if data == _BREAK:
            if not self._gone_since:
                warn(f"{self.name}: the port is gone; waiting for it to return")
            self._gone_since = self._gone_since or arrival
            data = (_CUT + b"\r\n") * bool(self._framer.pending)
            batch, self._framer = self._framer.feed(data, final=True), LineFramer(self._columns, mid_line=True)
        else:
            batch = self._framer.feed(data, paused=True)
            if self._gone_since:
                warn(f"{self.name}: the port is back, after {(arrival - self._gone_since).total_seconds():.0f} s")
            self._gone_since = None
        if self._tap and self._stamp:
            if lines := _stamped(_in_pieces(batch), arrival):
                self._tap(lines)
        elif self._tap and len(batch.data):
            lost_start = (
                batch.offset == 0 and 0 not in batch.starts and 0 in LineFramer().feed(batch.data, final=True).starts
            )
            self._tap(_CUT * lost_start + batch.data.tobytes())
        self.counts.skipped += sum(bool(batch.data[start:end].tobytes().strip()) for start, end in batch.gaps())
        was_suspect, self._noise = self._noise >= _NOISE, 0 if len(batch) else self._noise + len(data)
        if self._noise >= _NOISE and not was_suspect:
            warn(f"{self.name}: no record yet{self._hint()}")
        return list(batch.records())

    def _hint(self) -> str:
        if self._port is None:
            return ": the port is gone"
        if not self._noise:
            return ": the port is silent. Check the cable, and that the sensor is on"
        usual = "a GPS mostly uses 4800, an SBE 37 19200, TSS1 38400 and an OCTANS 115200"
        return f", only {self._noise} bytes of noise. Is the baud rate really {self._baud}? By default {usual}"

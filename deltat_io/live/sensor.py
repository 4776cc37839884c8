"""Sensors on a serial port."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

import serial

from deltat_schemas import Record

from ..errors import DataWarning, LinkError
from ..stream import LineFramer
from .link import POLL, PushedLink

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
        return serial.serial_for_url(port, baud, timeout=POLL, **options)
    except (OSError, ValueError, OverflowError, NotImplementedError) as error:
        raise LinkError(f"{port}: cannot open it: {getattr(error.__context__, 'strerror', None) or error}") from None


class SerialSensor(PushedLink):
    """Yields the NMEA, TSS1 and sound velocity lines on a port such as `COM3`, or on any pyserial URL, at 8N1.

    Noise is counted and skipped, and a port that is unplugged is opened again when it returns. `columns` names the
    columns of an SBE 37. `tap` is given the bytes that come, noise too, line by line, with a NUL where one was cut:
    `Recorder.write` fits.
    """

    def __init__(
        self,
        port: str,
        baud: int = 4800,
        *,
        columns: Sequence[str] | None = None,
        timeout: float | None = None,
        tap: Callable[[bytes], object] | None = None,
    ) -> None:
        super().__init__(port, timeout)
        self._baud, self._columns, self._tap = baud, columns, tap
        self._framer = LineFramer(columns, mid_line=True)
        self._port: Any = None
        self._noise = 0

    def _open(self) -> None:
        self._port = open_port(self.name, self._baud)
        self._start()

    def _close(self) -> None:
        self._join()
        if self._tap and self._noise > _LONGEST_SENTENCE:
            self._tap(self._framer.pending + _CUT)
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

    def _decode(self, data: bytes) -> list[Record]:
        if data == _BREAK:
            warnings.warn(f"{self.name}: the port is gone; waiting for it to return", DataWarning, stacklevel=5)
            data = (_CUT + b"\r\n") * bool(self._framer.pending)
            batch, self._framer = self._framer.feed(data, final=True), LineFramer(self._columns, mid_line=True)
        else:
            batch = self._framer.feed(data, paused=True)
        if self._tap and len(batch.data):
            lost_start = (
                batch.offset == 0 and 0 not in batch.starts and 0 in LineFramer().feed(batch.data, final=True).starts
            )
            self._tap(_CUT * lost_start + batch.data.tobytes())
        self.counts.skipped += sum(bool(batch.data[start:end].tobytes().strip()) for start, end in batch.gaps())
        was_suspect, self._noise = self._noise >= _NOISE, 0 if len(batch) else self._noise + len(data)
        if self._noise >= _NOISE and not was_suspect:
            warnings.warn(f"{self.name}: no record yet{self._hint()}", DataWarning, stacklevel=5)
        return list(batch.records())

    def _hint(self) -> str:
        if self._port is None:
            return ": the port is gone"
        if not self._noise:
            return ": the port is silent. Check the cable, and that the sensor is on"
        usual = "a GPS mostly uses 4800, an SBE 37 19200, TSS1 38400 and an OCTANS 115200"
        return f", only {self._noise} bytes of noise. Is the baud rate really {self._baud}? By default {usual}"

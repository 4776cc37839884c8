"""A stand-in for a serial sensor."""

from __future__ import annotations

import socket
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import serial

from deltat_schemas.catalog import LINES
from deltat_schemas.engine import SOURCE

from ...demo import sensors, world
from ...files import build_record
from ...stream import Readable
from ..sensor import open_port
from .base import LOOPBACK, TcpServer
from .feeds import Feed, demo_feed, replayed

_TIME_TO_OPEN = 0.2
"""Seconds before the first line. A client that uses pyserial discards what comes while it opens its port."""
_WRITE_TIMEOUT = 1.0


class _Sensor(NamedTuple):
    lines: sensors.Sensor
    interval: float
    """Seconds."""

    def messages(self, pose: world.Pose, _first_number: int) -> list[bytes]:
        """For each pose, all that it sends then."""
        found = []
        for row in range(len(pose.time)):
            lines = self.lines(pose, row)
            found.append(b"".join(map(build_record, lines)))
        return found


SENSORS = {
    "gps": _Sensor(sensors.gps, interval=0.5),
    "motion": _Sensor(sensors.motion, interval=0.04),
    "probe": _Sensor(sensors.probe, interval=1.0),
}


class SensorSimulator(TcpServer):
    """The demo boat's `"gps"`, `"motion"` sensor or sound velocity `"probe"`, or a log.

    It is read at `url`, which pyserial opens as it would a port. With `serial_port` it writes to that port instead.
    """

    def __init__(
        self,
        sensor: str = "gps",
        host: str = LOOPBACK,
        port: int = 0,
        *,
        replay: Readable | None = None,
        speed: float = 1.0,
        serial_port: str | None = None,
        baud: int = 4800,
    ) -> None:
        super().__init__(host, port, speed)
        if sensor not in SENSORS:
            raise ValueError(f"the sensor is one of {', '.join(SENSORS)}, not {sensor!r}")
        self._serial_port = serial_port
        self._baud = baud
        if replay is None:
            self._feed = demo_feed(SENSORS[sensor].interval, SENSORS[sensor].messages)
        else:
            self._feed = _replayed_lines(replay)

    @property
    def url(self) -> str:
        host, port = self.address
        return f"socket://{host}:{port}"

    def _open(self) -> Callable[[], None]:
        if not self._serial_port:
            return super()._open()
        port = open_port(self._serial_port, self._baud, write_timeout=_WRITE_TIMEOUT)
        return partial(self._write_to, port)

    def _write_to(self, port: serial.SerialBase) -> None:
        with port:
            for data in self._each_when_due(self._feed):
                with suppress(serial.SerialTimeoutException):  # A real sensor does not wait for a reader either.
                    port.write(data)

    def _serve(self, connection: socket.socket) -> None:
        self._due += _TIME_TO_OPEN
        for data in self._each_when_due(self._feed):
            self._send(connection, data)


def _replayed_lines(log: Readable) -> Feed[bytes]:
    """A log with no times is most likely a motion sensor's, and gets its pace."""
    kinds = [schema.kind for schema in LINES]
    records = replayed(log, kinds, untimed=SENSORS["motion"].interval)
    return ((wait, record[SOURCE]) for wait, record in records)

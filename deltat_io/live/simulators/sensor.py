"""A stand-in for a serial sensor."""

from __future__ import annotations

import socket
from collections.abc import Callable
from contextlib import suppress

import serial

from deltat_schemas.catalog import LINES
from deltat_schemas.engine import SOURCE

from ...demo import sensors, world
from ...files import build_record
from ...stream import Readable
from ..sensor import open_port
from .base import LOOPBACK, Feed, TcpServer, replayed
from .survey import voyage

SENSORS = {"gps": (sensors.gps, 0.5), "motion": (sensors.motion, 0.04), "probe": (sensors.probe, 1.0)}
"""What each sends, and how often."""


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
        lines, interval = SENSORS[sensor]
        self._serial = (serial_port, baud) if serial_port else None

        def spelt(pose: world.Pose, _: int) -> list[bytes]:
            return [b"".join(map(build_record, lines(pose, n))) for n in range(len(pose.time))]

        self._feed: Feed = voyage(interval, spelt)
        if replay is not None:
            records = replayed(replay, [schema.kind for schema in LINES], SENSORS["motion"][1])
            self._feed = ((wait, record[SOURCE]) for wait, record in records)

    @property
    def url(self) -> str:
        return f"socket://{self.address[0]}:{self.address[1]}"

    def _open(self) -> Callable[[], None]:
        if self._serial is None:
            return super()._open()
        port = open_port(*self._serial, write_timeout=1)

        def send() -> None:
            with port:
                while (data := self._next(self._feed)) is not None:
                    with suppress(serial.SerialTimeoutException):  # A real sensor does not wait for a reader either.
                        port.write(data)

        return send

    def _serve(self, connection: socket.socket) -> None:
        self._due += 0.2  # pyserial discards what comes while it opens a port.
        while (data := self._next(self._feed)) is not None:
            self._send(connection, data)

"""The sonar head, driven directly."""

from __future__ import annotations

import time
import warnings
from collections.abc import Sequence
from typing import Any

from deltat_schemas import Record
from deltat_schemas.catalog import PORT

from ..errors import DataWarning
from .head_protocol import FAULTS, HeadProtocol
from .link import POLL, now, stamped
from .readings import Readings
from .sensor import SerialSensor
from .tcp import AskingLink


class Head(AskingLink):
    """Pings, and yields `RawShot` records whose time is this computer's clock in UTC.

    `settings` are fields of `SwitchCommand`, and `tilt` and `transducer_up`. Each shot gets what the open `sensors`
    have read in the last `max_age` seconds. `interval` is the least time between pings.
    """

    def __init__(
        self,
        host: str,
        port: int = PORT,
        *,
        sensors: Sequence[SerialSensor] = (),
        max_age: float = 2.0,
        interval: float = 0.0,
        timeout: float = 5.0,
        retries: int | None = 3,
        **settings: Any,
    ) -> None:
        self._protocol = HeadProtocol(**settings)
        super().__init__(host, port, timeout, retries, self._protocol.counts)
        self._sensors, self._readings, self._interval = sensors, Readings(max_age), interval
        self._due, self._max_age = 0.0, max_age
        self._faults: set[str] = set()

    def configure(self, /, **settings: Any) -> None:
        """Change settings, from the next ping on."""
        self._protocol.configure(**settings)

    def _next(self) -> Record | None:
        for sensor in self._sensors:
            sensor.require_open()
        if not self.counts.records:
            self._await_sensors()
        return super()._next()

    def _await_sensors(self) -> None:
        """Or the first shots would have no position, and the nominal sound velocity."""
        until = time.monotonic() + self._max_age
        while silent := [sensor.name for sensor in self._sensors if not sensor.counts.records]:
            if self._is_stopped or time.monotonic() > until:
                text = (
                    f"nothing from {', '.join(silent)} in {self._max_age:g} s: the shots lack its values until it sends"
                )
                warnings.warn(text, DataWarning, stacklevel=4)
                return
            self._pause(POLL)
            self._read_sensors()

    def _read_sensors(self) -> None:
        for record in (record for sensor in self._sensors for record in sensor.poll()):
            self._readings.update(record, record.arrival or now())

    def _ask(self) -> Record:
        self._pause(self._due - time.monotonic())
        self._due = time.monotonic() + self._interval
        self._connect()
        self._read_sensors()
        began = now()
        self._protocol.begin(began, self._readings.at(began))
        while (shot := self._protocol.shot) is None:
            self._exchange(self._protocol.command(), self._protocol.receive)
        faults = {name for name in FAULTS if shot[name]}
        for name in sorted(faults - self._faults):
            warnings.warn(f"{self.name}: the head reports a {name.replace('_', ' ')}", DataWarning, stacklevel=4)
        self._faults = faults
        return stamped(shot, now())

    def _abandon(self) -> None:
        """`begin` does that."""

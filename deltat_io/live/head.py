"""The sonar head, driven directly."""

from __future__ import annotations

import threading
import time
from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any

from deltat_schemas import Record
from deltat_schemas.catalog import PORT

from ..errors import warn
from .head_protocol import FAULTS, OWN_ATTITUDE, HeadProtocol
from .link import POLL, now, stamped
from .readings import IN_A_SHOT, Readings
from .senders import SENDER_NAME
from .sensor import SerialSensor
from .tcp import AskingLink

_CYCLE = 1.1
"""Seconds in which a receiver sends each of its sentences."""
_COUNTED = {group: names[0] for group, names in IN_A_SHOT.items() if group not in ("course", "speed")}


class Head(AskingLink):
    """Pings, and yields `RawShot` records whose time is this computer's clock in UTC.

    `settings` are fields of `SwitchCommand`, and `tilt`, `transducer_up` and `sound_velocity`. Each shot gets what the
    open `sensors` have read in the last `max_age` seconds. Each quantity comes from one source: the best, or the one
    that `source` names, as in `{"heading": "HEHDT"}`. `interval` is the least time between pings.
    """

    def __init__(
        self,
        host: str,
        port: int = PORT,
        *,
        sensors: Sequence[SerialSensor] = (),
        source: Mapping[str, str] | None = None,
        max_age: float = 2.0,
        interval: float = 0.0,
        timeout: float = 5.0,
        retries: int | None = 3,
        **settings: Any,
    ) -> None:
        self._protocol = HeadProtocol()
        super().__init__(host, port, timeout, retries, self._protocol.counts)
        self._sensors, self._readings, self._interval = sensors, Readings(max_age, source), interval
        self._due, self._max_age = 0.0, max_age
        self._troubles: list[str] = []
        self._has_waited, self._lock = False, threading.Lock()
        self.configure(**settings)

    def configure(self, /, **settings: Any) -> None:
        """Change settings, from the next ping on."""
        self._protocol.configure(**{name: value for name, value in settings.items() if name != "sound_velocity"})
        if "sound_velocity" in settings:
            self.update(sound_velocity=settings["sound_velocity"])

    def update(self, /, **values: Any) -> None:
        """Give the next shots the vehicle's own `latitude` and `longitude`, `heading`, `pitch`, `roll`, `heave`,
        `course`, `speed_knots` or `sound_velocity`. The last holds until it is changed, and the others for `max_age`.

        Another thread may call this.
        """
        with self._lock:
            self._readings.given(values, now())

    def _next(self) -> Record | None:
        for sensor in self._sensors:
            sensor.require_open()
        return super()._next()

    def _await_sensors(self) -> None:
        """Or the first shots would have no position, and the nominal sound velocity."""
        began, self._has_waited = time.monotonic(), True
        self._read_sensors()
        while self._sensors and not self._is_stopped and (waited := time.monotonic() - began) <= self._max_age:
            if waited > _CYCLE and not any(self._readings.awaited(sensor.name) for sensor in self._sensors):
                return
            self._pause(POLL)
        for sensor in self._sensors:
            if what := self._readings.awaited(sensor.name):
                warn(f"{what} from {sensor.name} in {self._max_age:g} s: the shots lack its values until they come")

    def _read_sensors(self) -> None:
        for sensor in self._sensors:
            for record in sensor.poll():
                device = record.get(SENDER_NAME, sensor.name)
                with self._lock:
                    self._readings.update(record, record.arrival or now(), device)

    def _while_waiting(self) -> None:
        self._read_sensors()

    def __exit__(self, *details: object) -> None:
        super().__exit__(*details)
        self._read_sensors()

    def _readings_at(self, moment: datetime) -> dict[str, Any]:
        """A sensor's place is never taken by the head's own compass."""
        self._read_sensors()
        with self._lock:
            values = self._readings.at(moment)
            return dict.fromkeys(name for name in self._readings.names if name in OWN_ATTITUDE) | values

    def _ask(self) -> Record:
        self._connect()
        if not self._has_waited:
            self._await_sensors()
        self._pause(self._due - time.monotonic())
        self._due, protocol = time.monotonic() + self._interval, self._protocol
        protocol.begin(began := now(), readings := self._readings_at(began))
        self._exchange(protocol.command(), protocol.receive)
        if (delay := protocol.trigger_to_reply) is not None:
            protocol.pulsed(pulse := max(now() - delay, began), readings := self._readings_at(pulse))
        while (shot := protocol.shot) is None:
            self._exchange(protocol.command(), protocol.receive)
        self._count(shot, readings)
        return stamped(shot, now())

    def _count(self, shot: Record, readings: Mapping[str, Any]) -> None:
        has = shot | {"sound_velocity": readings.get("sound_velocity")}
        self.counts.without.update(group for group, name in _COUNTED.items() if has[name] is None)
        troubles = [f"the head reports a {name.replace('_', ' ')}" for name in FAULTS if shot[name]]
        if not shot.switches_accepted:
            troubles.append("the head did not accept the command, so its settings may be others")
            self.counts.without["accepted settings"] += 1
        if self._protocol.missed_trigger:
            troubles.append("no trigger came, and the head pinged without one")
            self.counts.without["a trigger"] += 1
        for trouble in (trouble for trouble in troubles if trouble not in self._troubles):
            warn(f"{self.name}: {trouble}")
            self._troubles.append(trouble)

    def _abandon(self) -> None:
        """`begin` does that."""

"""The sonar head, driven directly."""

from __future__ import annotations

import threading
import time
from collections.abc import Mapping, Sequence
from datetime import datetime

from deltat_schemas import Record
from deltat_schemas.catalog import PORT

from ..errors import warn
from .asking_link import AskingLink
from .head_protocol import FAULTS, OWN_ATTITUDE, HeadProtocol
from .link import POLL, now, with_arrival
from .readings import GROUPS_IN_A_SHOT, Readings
from .senders import SENDER_NAME
from .sensor import SerialSensor

_SENTENCE_CYCLE = 1.1
"""Seconds in which a receiver sends each of its sentences. Only then can the best of them be chosen."""
_NEVER_ABSENT = ("course", "speed")
"""A shot has no way to say that it lacks these, so they are not counted."""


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
        **settings: object,
    ) -> None:
        self._protocol = HeadProtocol()
        super().__init__(host, port, timeout=timeout, retries=retries, counts=self._protocol.counts)
        self._sensors = sensors
        self._max_age = max_age
        self._interval = interval
        self._readings = Readings(max_age, source)
        self._readings_lock = threading.Lock()
        self._next_ping_due = 0.0
        self._has_awaited_sensors = False
        self._reported_troubles: set[str] = set()
        self.configure(**settings)

    def configure(self, /, **settings: object) -> None:
        """Change settings, from the next ping on."""
        for_the_head = dict(settings)
        for_the_head.pop("sound_velocity", None)
        self._protocol.configure(**for_the_head)
        if "sound_velocity" in settings:
            self._give({"sound_velocity": settings["sound_velocity"]})

    def update(self, /, **values: float | None) -> None:
        """Give the next shots the vehicle's own `latitude` and `longitude`, `heading`, `pitch`, `roll`, `heave`,
        `course`, `speed_knots` or `sound_velocity`. The last holds until it is changed, and the others for `max_age`.

        Another thread may call this.
        """
        self._give(values)

    def _give(self, values: Mapping[str, object]) -> None:
        with self._readings_lock:
            self._readings.overrule(values, now())

    def __exit__(self, *details: object) -> None:
        super().__exit__(*details)
        self._read_sensors()  # So that their logs get the last lines.

    def _next(self) -> Record | None:
        for sensor in self._sensors:
            sensor.require_open()
        return super()._next()

    def _ask(self) -> Record:
        """One ping. It has the time at which we ask for it, unless the head waits for an external trigger."""
        self._connect()
        if not self._has_awaited_sensors:
            self._has_awaited_sensors = True
            self._await_sensors()
        self._pause(self._next_ping_due - time.monotonic())
        self._next_ping_due = time.monotonic() + self._interval

        protocol = self._protocol
        began = now()
        readings = self._readings_at(began)
        protocol.begin(began, readings)
        self._exchange(protocol.command(), protocol.receive)
        if protocol.trigger_to_reply is not None:
            pulse = max(now() - protocol.trigger_to_reply, began)
            readings = self._readings_at(pulse)
            protocol.pulsed(pulse, readings)
        while protocol.shot is None:
            self._exchange(protocol.command(), protocol.receive)

        self._count_missing_values(protocol.shot, readings)
        self._report_troubles(protocol.shot)
        return with_arrival(protocol.shot, now())

    def _await_sensors(self) -> None:
        """Wait up to `max_age` for them, or the first shots would have no position, and the nominal sound velocity."""
        began = time.monotonic()
        self._read_sensors()
        while self._sensors and not self._is_stopped:
            waited = time.monotonic() - began
            if waited > self._max_age:
                break
            if waited > _SENTENCE_CYCLE and not self._unready_sensors():
                return
            self._pause(POLL)
        for lack in self._unready_sensors():
            warn(f"{lack} in {self._max_age:g} s: the shots lack its values until they come")

    def _unready_sensors(self) -> list[str]:
        """In words, such as `no fix from COM3`."""
        found = []
        for sensor in self._sensors:
            lack = self._readings.lack_of(sensor.name)
            if lack:
                found.append(f"{lack} from {sensor.name}")
        return found

    def _while_waiting(self) -> None:
        self._read_sensors()

    def _read_sensors(self) -> None:
        for sensor in self._sensors:
            for record in sensor.poll():
                device = record.get(SENDER_NAME, sensor.name)
                with self._readings_lock:
                    self._readings.update(record, record.arrival or now(), device)

    def _readings_at(self, moment: datetime) -> dict[str, float | None]:
        """An angle whose sensor has fallen silent is None. Were it left out, the head's own compass would stand in."""
        self._read_sensors()
        values: dict[str, float | None] = {}
        with self._readings_lock:
            values.update(self._readings.at(moment))
            for name in OWN_ATTITUDE:
                if self._readings.has_source(name):
                    values.setdefault(name, None)
        return values

    def _count_missing_values(self, shot: Record, readings: Mapping[str, float | None]) -> None:
        for group, names in GROUPS_IN_A_SHOT.items():
            if group in _NEVER_ABSENT:
                continue
            # With no reading, a shot holds the nominal sound velocity.
            values = readings if group == "sound_velocity" else shot
            if values.get(names[0]) is None:
                self.counts.without[group] += 1

    def _report_troubles(self, shot: Record) -> None:
        for name in FAULTS:
            if shot[name]:
                self._warn_once(f"the head reports a {name.replace('_', ' ')}")
        if not shot.switches_accepted:
            self.counts.without["accepted settings"] += 1
            self._warn_once("the head did not accept the command, so its settings may be others")
        if self._protocol.missed_trigger:
            self.counts.without["a trigger"] += 1
            self._warn_once("no trigger came, and the head pinged without one")

    def _warn_once(self, trouble: str) -> None:
        if trouble not in self._reported_troubles:
            self._reported_troubles.add(trouble)
            warn(f"{self.name}: {trouble}")

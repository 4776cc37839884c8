"""The conversions of `copy --to`: 83P between its versions, and JSF message 82 to 80.

Unlike the rest of this folder, they are about particular formats.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from deltat_schemas import JsfMessage, ProfilePing, Record
from deltat_schemas.engine import at_every_byte, evaluate
from deltat_schemas.fields import When
from deltat_schemas.jsf import SonarData

from ..errors import DeltaTError, located, warn
from ..tables import Rows, Table, materialised
from .edits import Edit

VERSIONS = {"1.00": 0, "1.03": 3, "1.10": 10}
"""The versions of 83P, with the number that a ping stores for each."""
_MILLISECONDS_SINCE = VERSIONS["1.03"]
"""Before it, a ping's time has only hundredths of a second."""

_SIDE_SCAN_DATA = 82
_SONAR_DATA = 80
_ZERO_IF_UNUSED = ("heave", "pressure_psi", "water_temperature", "altitude")
"""Fields of message 82, which has no validity flags."""
_PROTOCOL_WITH_SECONDS = 8
"""From this JSF protocol on, message 80 has its time in seconds since 1970."""
_PROTOCOL_WITH_LONG_TRACES = 10
"""From this one on, its `sample_count` has more than 16 bits."""
_LONGEST_SHORT_TRACE = 0xFFFF


class ToVersion(Edit):
    """Gives 83P pings another version. Going down drops the values that it has no place for."""

    def __init__(self, version: int) -> None:
        self._version = version
        self._lacking = _fields_not_in(version)
        self._has_seen_a_ping = False
        self._dropped: set[str] = set()

    def apply(self, table: Table) -> Table | None:
        if table.kind != ProfilePing.kind:
            return None
        self._has_seen_a_ping = True
        old_versions = table["version"].copy()
        times = table["time"].copy()
        self._note_what_is_dropped(table)
        self._keep_the_meaning(table)

        rows = materialised(table)
        for old_version in set(old_versions.tolist()) - {self._version}:
            _zero_header_beyond(min(old_version, self._version), rows.take(old_versions == old_version))
        table = Table(rows)
        table["version"] = self._version

        # A time gets its milliseconds when it is written, and only a changed value is. So clear it, and put it back.
        lacks_milliseconds = old_versions < _MILLISECONDS_SINCE
        table["time"][lacks_milliseconds] = np.datetime64("NaT")
        table = Table(materialised(table))
        table["time"][lacks_milliseconds] = times[lacks_milliseconds]
        return table

    def _note_what_is_dropped(self, table: Table) -> None:
        for name in self._lacking:
            if name == "has_intensities":  # The warning names the intensities themselves.
                continue
            if np.any(np.nan_to_num(table[name])):
                self._dropped.add(name)

    def _keep_the_meaning(self, table: Table) -> None:
        """Move what the older version can hold elsewhere, and clear what it would misread."""
        if "roll_corrected" in self._lacking:  # Then the external attitude has no place either.
            for name in ("pitch", "roll", "heading"):
                external = table[f"external_{name}"]
                if name == "heading":
                    external = external % 360
                np.copyto(table[name], external, where=np.isnan(table[name]))
            is_corrected = table["roll_corrected"] == 1
            table["roll"][is_corrected] = np.nan  # Without the flag, it would be applied twice.
        if "intensities" in self._lacking:
            table["intensities"] = None

    def finish(self) -> None:
        if not self._has_seen_a_ping:
            raise DeltaTError("there is no 83P ping to give another version")
        if self._dropped:
            names = ", ".join(name for name in self._lacking if name in self._dropped)
            warn(f"version 1.{self._version:02} has no place for {names}: dropped")


def _fields_not_in(version: int) -> list[str]:
    """The fields of 83P that came with a later version."""
    names = []
    for name, field in ProfilePing.layout.visible.items():
        for presence in field.when:
            if isinstance(presence, When) and not evaluate(presence.condition, {"version": version}):
                names.append(name)
    return names


def _zero_header_beyond(version: int, rows: Rows) -> None:
    """Zero in place the end of each header, from the first field that `version` lacks, so that no junk is a value."""
    layout = ProfilePing.layout
    places = [layout.places[name] for name in _fields_not_in(version) if name in layout.places]
    first = min(places, default=layout.fixed_size)
    header_ends = at_every_byte(rows.data, np.uint8, layout.fixed_size - first)
    header_ends[rows.starts + first] = 0


class To80(Edit):
    """Turns each JSF message 82 into an 80. `range` and `yaw` have no place there, and are dropped."""

    def __init__(self) -> None:
        self._has_seen_jsf = False

    def apply(self, table: Table) -> Table | None:
        if table.kind == JsfMessage.kind:
            self._has_seen_jsf = True
        rows = table.stored
        if rows.message_type != _SIDE_SCAN_DATA:
            return None
        built = []
        for offset, message in zip(rows.offsets, table, strict=True):
            with located(f"{rows.name}: record at byte {offset}"):
                built.append(JsfMessage.build(_as_message_80(message)))
        return Table(replace(rows.with_records(built), message_type=_SONAR_DATA))

    def finish(self) -> None:
        if not self._has_seen_jsf:
            raise DeltaTError("there is no JSF message to convert")


def _as_message_80(message: Record) -> dict[str, Any]:
    """In message 82 a zero means "unused", so it becomes an absent value."""
    body = {name: value for name, value in message.body.items() if name in SonarData.layout.visible}
    for name in _ZERO_IF_UNUSED:
        if not body[name]:
            body[name] = None
    if not (body["pitch"] or body["roll"]):
        body["pitch"] = None
        body["roll"] = None
    if body["heading"] == 0 and body["pitch"] is None:  # Beside a pitch and a roll, it is due north.
        body["heading"] = None

    is_long = body["sample_count"] > _LONGEST_SHORT_TRACE
    least_protocol = _PROTOCOL_WITH_LONG_TRACES if is_long else _PROTOCOL_WITH_SECONDS
    return {
        **message,
        "message_type": _SONAR_DATA,
        "protocol_version": max(message.protocol_version, least_protocol),
        "body": body,
    }

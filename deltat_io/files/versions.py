"""83P between its versions, and JSF message 82 to 80."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np

from deltat_schemas import JsfMessage, ProfilePing
from deltat_schemas.engine import at_every_byte, evaluate
from deltat_schemas.fields import When
from deltat_schemas.jsf import SonarData

from ..errors import DeltaTError, located, warn
from ..tables import Table, materialised
from .edits import Edit

VERSIONS = {"1.00": 0, "1.03": 3, "1.10": 10}
_ATTITUDE = ("pitch", "roll", "heading")


def _lacks(version: int) -> list[str]:
    """The fields of 83P that a version does not have."""
    conditions = ((f.key, c) for f in ProfilePing.layout.visible.values() for c in f.when if isinstance(c, When))
    return [name for name, since in conditions if not evaluate(since.condition, {"version": version})]


class ToVersion(Edit):
    """The part of the header that only one of the two versions has is zeroed, so that no junk becomes a value."""

    def __init__(self, version: int) -> None:
        self._version, self._is_used = version, False
        self._dropped: Counter[str] = Counter()

    def apply(self, table: Table) -> Table | None:
        if table.kind != ProfilePing.kind:
            return None
        self._is_used = True
        old, times = table["version"].copy(), table["time"].copy()
        self._keep_the_meaning(table, _lacks(self._version))
        table = Table(materialised(table))
        layout, rows = ProfilePing.layout, table.stored
        for version in set(old.tolist()) - {self._version}:
            places = [layout.places[name] for name in _lacks(min(version, self._version)) if name in layout.places]
            start = min(places, default=layout.fixed_size)
            at_every_byte(rows.data, np.uint8, layout.fixed_size - start)[rows.starts[old == version] + start] = 0
        table = Table(rows)
        table["version"] = self._version
        table["time"][old < 3] = np.datetime64("NaT")  # Writing the time anew gives it its milliseconds.
        table = Table(materialised(table))
        table["time"][old < 3] = times[old < 3]
        return table

    def _keep_the_meaning(self, table: Table, lacking: list[str]) -> None:
        self._dropped.update(
            {name: int(np.any(np.nan_to_num(table[name]))) for name in lacking if name != "has_intensities"}
        )
        if "roll_corrected" in lacking:
            for name in _ATTITUDE:
                stand_in = table[f"external_{name}"] % 360 if name == "heading" else table[f"external_{name}"]
                np.copyto(table[name], stand_in, where=np.isnan(table[name]))
            table["roll"][table["roll_corrected"] == 1] = np.nan  # Without the flag, it would be applied twice.
        if "intensities" in lacking:
            table["intensities"] = None

    def finish(self) -> None:
        if not self._is_used:
            raise DeltaTError("there is no 83P ping to give another version")
        if names := ", ".join(+self._dropped):
            warn(f"version 1.{self._version:02} has no place for {names}: dropped")


class To80(Edit):
    """In message 82 a zero means "unused", so it becomes an absent value. `range` and `yaw` are dropped."""

    def __init__(self) -> None:
        self._is_jsf = False

    def apply(self, table: Table) -> Table | None:
        self._is_jsf |= table.kind == JsfMessage.kind
        if table.stored.message_type != 82:
            return None
        built = []
        for offset, message in zip(table.stored.offsets, table, strict=True):
            with located(f"{table.stored.name}: record at byte {offset}"):
                built.append(JsfMessage.build(self._as_80(message)))
        return Table(replace(table.stored.with_records(built), message_type=80))

    @staticmethod
    def _as_80(message: Any) -> dict[str, Any]:
        body = {name: value for name, value in message.body.items() if name in SonarData.layout.visible}
        unused = [
            name for name in ("heave", "pressure_psi", "water_temperature", "altitude", "heading") if not body[name]
        ]
        body |= dict.fromkeys(unused + (["pitch", "roll"] if not (body["pitch"] or body["roll"]) else []))
        if message.body.heading == 0 and body["pitch"] is not None:
            body["heading"] = 0.0
        protocol = max(message.protocol_version, 10 if body["sample_count"] > 65535 else 8)
        return {**message, "message_type": 80, "protocol_version": protocol, "body": body}

    def finish(self) -> None:
        if not self._is_jsf:
            raise DeltaTError("there is no JSF message to convert")

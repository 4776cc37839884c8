"""What each sensor record says about the boat."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

from deltat_schemas import NmeaSentence, RecordError
from deltat_schemas.sensors import Line

from ..stream import Source, reported

_NMEA_MESSAGE = 2002
_POSITION, _MOTION = ("latitude", "longitude"), ("speed_knots", "course")

# Left out: HDG, which is magnetic; PHCMP, which only echoes a setting; and PASHR's heave, whose sign makers differ on.
_TRUSTED = {
    "GGA": _POSITION,
    "GLL": _POSITION,
    "GNS": _POSITION,
    "RMC": _POSITION + _MOTION,
    "VTG": _MOTION,
    "HDT": ("heading",),
    "THS": ("heading",),
    "PASHR": ("heading", "pitch", "roll"),
    "PHTRO": ("pitch", "roll"),
    "PHLIN": ("heave",),
    "TSS1": ("heave", "pitch", "roll"),
    "AML": ("sound_velocity",),
    "SVP": ("sound_velocity",),
    "SBE37": ("sound_velocity",),
}


def quantities(record: Mapping[str, Any]) -> dict[str, float | None]:
    """With bow up, port up and heave up positive, and headings true. None where the sensor says it has no value."""
    body = record.get("body", record)
    names = _TRUSTED.get(record.get("sentence", record["kind"]), ()) if isinstance(body, Mapping) else ()
    values = {name: body[name] for name in names}
    if "latitude" in values and None in (values["latitude"], values["longitude"]):
        values |= dict.fromkeys(_POSITION)
    return values


def sensor_records(source: Source) -> Iterator[Any]:
    """The records of a sensor log, or the sentences in the NMEA messages of a JSF file."""
    for batch in reported(source):
        if (header := batch.headers()) is not None:
            for message in batch.take(header["message_type"] == _NMEA_MESSAGE).records():
                with suppress(RecordError, AttributeError):  # A garbled sentence, or a body too short to have one.
                    yield NmeaSentence.parse(message.body.text)
        elif len(batch) and isinstance(batch.schemas[0], Line):
            yield from batch.records()

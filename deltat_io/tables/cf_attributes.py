"""What a dataset says of its variables, by the CF (Climate and Forecast) conventions."""

from __future__ import annotations

from typing import Any, TypeAlias

import numpy as np

from deltat_schemas.engine import Field
from deltat_schemas.fields import Time

Attributes: TypeAlias = dict[str, Any]
"""Text, but for the array of `flag_values`."""

_UDUNITS = {
    "deg": "degree",
    "deg/s": "degree/s",
    "kn": "knot",
    "%": "percent",
    "g": "standard_free_fall",
    "psu": "1",
    "dB": "0.1 lg(re 1)",
    "dB/100 m": "",  # UDUNITS cannot divide a logarithm.
    "kB": "kbyte",
}
"""CF takes its units from the UDUNITS library. These of ours are spelt otherwise there."""
_STANDARD_NAMES = {
    "latitude": ("latitude", "degrees_north"),
    "longitude": ("longitude", "degrees_east"),
    "sound_velocity": ("speed_of_sound_in_sea_water", "m/s"),
    "course": ("platform_course", "degree"),
    "speed_knots": ("platform_speed_wrt_ground", "knot"),
    "water_temperature": ("sea_water_temperature", "degC"),
}
"""For a field, its name in CF's table of standard names, and its unit."""


def field_attributes(field: Field) -> Attributes:
    attributes: Attributes = {
        "long_name": field.key.replace("_", " "),
        "description": field.docs,
    }
    unit = _UDUNITS.get(field.unit, field.unit)
    if unit:
        attributes["units"] = unit
    if field.key in _STANDARD_NAMES:
        attributes["standard_name"], usual_unit = _STANDARD_NAMES[field.key]
        if not unit or usual_unit.startswith(unit):  # Somebody else's format may have its latitude in radians.
            attributes["units"] = usual_unit
    if isinstance(field, Time):
        attributes["clock"] = "UTC" if field.utc else "the recording PC's, which names no zone"
        if field.key == "time":
            attributes["standard_name"] = "time"
    codes = getattr(field, "codes", None)
    if codes:
        attributes["flag_values"] = np.array(list(codes), field.dtype)
        attributes["flag_meanings"] = " ".join(code.name for code in codes.values())
    return attributes


def axis_attributes(axis: str) -> Attributes:
    return {"long_name": f"{axis.replace('_', ' ')} number, from 0"}

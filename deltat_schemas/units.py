"""The units in which a field can give a quantity to the track, or beams to a survey."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import NamedTuple


class Units(NamedTuple):
    """The units of one kind of quantity."""

    sizes: Mapping[str, float]
    """Each by its symbol."""
    usual: str
    """The one that we work in."""

    def factor(self, unit: str) -> float | None:
        """What turns a value in `unit` into one in the usual unit; None if it is not one of these."""
        symbol = _symbol(unit) or self.usual
        if symbol not in self.sizes:
            return None
        return self.sizes[symbol] / self.sizes[self.usual]

    def listed(self) -> str:
        return ", ".join(self.sizes)


_SECONDS_AN_HOUR = 3600
_METRES = {"m": 1, "dm": 0.1, "cm": 0.01, "mm": 0.001, "km": 1000, "ft": 0.3048, "fathom": 1.8288}
_DEGREES = {
    "deg": 1,
    "rad": 180 / math.pi,
    "mrad": 0.18 / math.pi,
    "arcmin": 1 / 60,
    "arcsec": 1 / 3600,
    "semicircle": 180,
}
_METRES_A_SECOND = {f"{length}/s": _METRES[length] for length in ("m", "dm", "cm", "mm", "ft")}
_METRES_A_SECOND |= {"kn": 1852 / _SECONDS_AN_HOUR, "km/h": 1000 / _SECONDS_AN_HOUR}

ANGLE = Units(_DEGREES, "deg")
LENGTH = Units(_METRES, "m")
SPEED = Units(_METRES_A_SECOND, "kn")
VELOCITY = Units(_METRES_A_SECOND, "m/s")
DURATION = Units({"s": 1, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}, "s")

_SPELLINGS = {
    "deg": ("°", "degree", "degrees", "degrees_north", "degrees_east", "degrees_true"),
    "rad": ("radian", "radians"),
    "semicircle": ("semicircles",),
    "m": ("metre", "metres", "meter", "meters"),
    "cm": ("centimetre", "centimetres", "centimeter", "centimeters"),
    "mm": ("millimetre", "millimetres", "millimeter", "millimeters"),
    "ft": ("foot", "feet"),
    "fathom": ("fathoms",),
    "kn": ("kt", "kts", "knot", "knots"),
    "m/s": ("m s-1", "m/sec"),
    "s": ("sec", "second", "seconds"),
    "us": ("µs", "μs"),  # The micro sign, and the Greek letter.
}


def _symbol(unit: str) -> str:
    spelling = unit.strip().lower()
    for symbol, others in _SPELLINGS.items():
        if spelling in others:
            return symbol
    return spelling

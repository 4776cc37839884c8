"""Applanix's SBET, the "smoothed best estimate of trajectory": a track that was processed after the survey."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from construct import Float64l, this

from .engine import Expr, all_of, between
from .fields import Float
from .unmarked import Unmarked

if TYPE_CHECKING:
    from .typed import SbetRecord

_DEGREES_A_RADIAN = 180 / math.pi
_TWO_WEEKS = 14 * 86_400
"""Some files count on past the end of the week in which they began."""
_HIGHEST = 20_000
"""Metres: above any survey aircraft, and below any seabed."""
_LARGEST_RATE = 1000
"""Of the velocities, accelerations and angular rates, as they are stored. A time in their place is mostly beyond it."""
_RATES = [this[f"{rate}_{axis}"] for rate in ("velocity", "acceleration", "angular_rate") for axis in "xyz"]
_TINY = 1e-30
"""Text and small integers, read as doubles, are far nearer to 0 than this, and so within any range."""


def _degrees(unit: str = "deg") -> Float:
    return Float(Float64l, _DEGREES_A_RADIAN, unit=unit)


def _within(number: Expr, largest: float) -> Expr:
    return between(number, -largest, largest)


def _is_not_tiny(number: Expr) -> Expr:
    return (number == 0) | (number > _TINY) | (number < -_TINY)


_IS_PLAUSIBLE = all_of(
    between(this.seconds_of_week, 0, _TWO_WEEKS),
    _within(this.latitude, math.pi / 2),
    _within(this.longitude, math.tau),
    (this.latitude != 0) | (this.longitude != 0),
    _within(this.height, _HIGHEST),
    *(_within(rate, _LARGEST_RATE) for rate in _RATES),
    _within(this.roll, math.tau),
    _within(this.pitch, math.pi),
    _within(this.platform_heading, 2 * math.tau),
    _within(this.wander_angle, math.tau),
    _is_not_tiny(this.seconds_of_week),
    _is_not_tiny(this.latitude),
    _is_not_tiny(this.longitude),
)

Sbet: Unmarked[SbetRecord] = Unmarked(
    "Sbet",
    "seconds_of_week" / Float(Float64l, unit="s") * "Since Sunday began, in GPS time or UTC: the file does not say",
    "latitude" / _degrees() * "Of the reference point that was set in processing",
    "longitude" / _degrees() * "Of that point",
    "height" / Float(Float64l, unit="m") * "Of that point, above the ellipsoid",
    "velocity_x" / Float(Float64l, unit="m/s") * "Level; to the north if the wander angle is 0",
    "velocity_y" / Float(Float64l, unit="m/s") * "Level; to the west if the wander angle is 0",
    "velocity_z" / Float(Float64l, unit="m/s") * "Up is positive",
    "roll" / _degrees() * "Port up is positive",
    "pitch" / _degrees() * "Bow up is positive",
    "platform_heading" / _degrees() * "The true heading is this less the wander angle",
    "wander_angle" / _degrees() * "From north to the x axis of the velocities; west is positive",
    "acceleration_x" / Float(Float64l, unit="m/s2") * "Along the vessel's x axis",
    "acceleration_y" / Float(Float64l, unit="m/s2") * "Along its y axis",
    "acceleration_z" / Float(Float64l, unit="m/s2") * "Along its z axis",
    "angular_rate_x" / _degrees("deg/s") * "About the vessel's x axis",
    "angular_rate_y" / _degrees("deg/s") * "About its y axis",
    "angular_rate_z" / _degrees("deg/s") * "About its z axis",
    kind="SBET",
    valid=_IS_PLAUSIBLE,
)

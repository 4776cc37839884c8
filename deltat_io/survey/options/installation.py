"""How the head is mounted."""

from __future__ import annotations

import math
from dataclasses import dataclass
from numbers import Real
from typing import Any

TILT_AXES = ("roll", "pitch")


@dataclass(frozen=True)
class Installation:
    """What the file does not know, or has wrong. Angles are in degrees."""

    draft: float = 0.0
    """Metres from the waterline down to the point that the file's offsets start from."""
    roll_offset: float = 0.0
    """How the head is mounted, from a patch test: port up is positive."""
    pitch_offset: float = 0.0
    """Bow up is positive."""
    heading_offset: float = 0.0
    """Clockwise is positive."""
    tilt_axis: str = "roll"
    """Whether the file's tilt swings the fan sideways, or adds to the `"pitch"` as in MB-System."""
    mirror: bool = False
    """The head is mounted the other way round, so beam 0 is to starboard."""

    def __post_init__(self) -> None:
        if self.mirror not in (True, False):
            raise ValueError(f"mirror takes True or False, not {self.mirror!r}")
        if self.tilt_axis not in TILT_AXES:
            raise ValueError(f"tilt_axis is roll or pitch, not {self.tilt_axis!r}")
        for name in ("draft", "roll_offset", "pitch_offset", "heading_offset"):
            require_finite(name, getattr(self, name))


def require_finite(name: str, value: Any) -> None:
    if not (isinstance(value, Real) and math.isfinite(value)):
        raise ValueError(f"{name} takes a finite number, not {value!r}")

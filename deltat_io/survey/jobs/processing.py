"""What is applied to the soundings of a job."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

from ..options import Installation
from ..water import Cast, Tide


@dataclass(frozen=True)
class Processing:
    installation: Installation = field(default_factory=Installation)
    casts: Sequence[Cast] = ()
    tide: Tide | None = None
    clock_offset: float = 0.0
    max_angle: float | None = None
    min_depth: float | None = None
    max_depth: float | None = None

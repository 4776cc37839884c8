"""What the user says is wrong with the sensors. It holds for logs, sensor messages and the headers of pings alike."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from .series import group_of

_GOES_WITH = {"heave": "attitude"}
"""Quantities that come from the same sensor as another, and so are as late unless the user says otherwise."""


@dataclass(frozen=True)
class Corrections:
    latency: Mapping[str, float] = field(default_factory=dict)
    """Seconds by which the times of a quantity are late, under the names that `--latency` takes."""
    declination: float | None = None
    """Degrees by which magnetic north lies east of true north."""
    keeps_wild_fixes: bool = False

    def latency_of(self, name: str) -> float:
        """For one array, such as `roll`. What was true at some time has a time that is this much later."""
        group = group_of(name)
        for key in (name, group, _GOES_WITH.get(group, group)):
            if key in self.latency:
                return self.latency[key]
        return 0.0


NO_CORRECTIONS = Corrections()

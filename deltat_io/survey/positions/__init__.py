"""Where the pings of a file were: between fixes, and behind the ship."""

from .ping_positions import (
    HEADING_FROM_COURSE,
    NO_SOUND_VELOCITY,
    PingPositions,
    ping_step,
    placed_pings,
    require_positions,
)
from .projected import Places, has_projected_positions, places
from .tow import layback_history

__all__ = [
    "HEADING_FROM_COURSE",
    "NO_SOUND_VELOCITY",
    "PingPositions",
    "Places",
    "has_projected_positions",
    "layback_history",
    "ping_step",
    "placed_pings",
    "places",
    "require_positions",
]

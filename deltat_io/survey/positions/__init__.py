"""Where the pings of a file were: between fixes, and behind the ship."""

from .ping_positions import PingPositions, ping_step, placed_pings, require_positions
from .projected import has_projected_positions, places

__all__ = ["PingPositions", "has_projected_positions", "ping_step", "placed_pings", "places", "require_positions"]

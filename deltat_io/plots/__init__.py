"""Pictures of a file, as matplotlib figures. They need the `plot` extra, and no screen."""

from .beam_images import fan
from .motion import motion
from .pictures import plot
from .soundings import depth_map, ping_profile
from .traces import mosaic, section, waterfall

__all__ = ["depth_map", "fan", "mosaic", "motion", "ping_profile", "plot", "section", "waterfall"]

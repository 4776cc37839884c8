"""Pictures of a file, as matplotlib figures. They need the `plot` extra, and no screen."""

from .choose import plot
from .imagenex import depth_map, fan, ping_profile
from .jsf import mosaic, section, waterfall
from .motion import motion

__all__ = ["depth_map", "fan", "mosaic", "motion", "ping_profile", "plot", "section", "waterfall"]

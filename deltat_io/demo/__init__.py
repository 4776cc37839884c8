"""A synthetic survey: a boat that rolls its way around a wreck. Nothing in it was measured."""

from . import imagenex, sensors, world
from .bay import BAY
from .survey import FILES

__all__ = ["BAY", "FILES", "imagenex", "sensors", "world"]

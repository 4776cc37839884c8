"""A synthetic survey: a boat that rolls its way around a wreck. Nothing in it was measured."""

from . import imagenex, sensors, world
from .survey import FILES

__all__ = ["FILES", "imagenex", "sensors", "world"]

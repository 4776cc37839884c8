"""A synthetic survey: a boat that rolls its way around a wreck. Nothing in it was measured.

Its numbers were chosen to look plausible and to exercise each format, so they have no source. The noise is seeded, and
the files are the same each time.
"""

from . import dirty, imagenex, sensors, world
from .bay import BAY
from .survey import FILES

__all__ = ["BAY", "FILES", "dirty", "imagenex", "sensors", "world"]

"""The options of the survey steps."""

from .installation import Installation
from .request import FROM_FILE, MOSAIC, SOUNDING, TRACKING, Options

__all__ = ["FROM_FILE", "MOSAIC", "SOUNDING", "TRACKING", "Installation", "Options"]

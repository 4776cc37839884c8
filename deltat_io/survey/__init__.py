"""Arithmetic on arrays, with no I/O: one step of processing a module."""

from .detection import FILTERS, Detector
from .soundings import TILT_AXES, Array, Installation, Soundings, as_crs, check_options, locate, report, soundings
from .track import Track

__all__ = [
    "FILTERS",
    "TILT_AXES",
    "Array",
    "Detector",
    "Installation",
    "Soundings",
    "Track",
    "as_crs",
    "check_options",
    "locate",
    "report",
    "soundings",
]

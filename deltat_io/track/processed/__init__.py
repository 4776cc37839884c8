"""Tracks that another program has made: GPX and MB-System's `.fnv`."""

from .fnv import is_fnv, read_fnv
from .gpx import is_gpx, read_gpx

__all__ = ["is_fnv", "is_gpx", "read_fnv", "read_gpx"]

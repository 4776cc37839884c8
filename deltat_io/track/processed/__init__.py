"""Tracks that another program has made: RTKLIB's `.pos`, Applanix's SBET, GPX and MB-System's `.fnv`."""

from .fnv import is_fnv, read_fnv
from .gpx import is_gpx, read_gpx
from .open_times import settle_times
from .rtklib import is_rtklib, read_rtklib
from .sbet import read_sbet

__all__ = ["is_fnv", "is_gpx", "is_rtklib", "read_fnv", "read_gpx", "read_rtklib", "read_sbet", "settle_times"]

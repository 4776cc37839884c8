"""Reads a tide gauge's levels, or predictions, from a text file.

`layout` finds the columns and the unit, `levels` tells gaps from levels and refuses what is no tide, and `reading`
takes those steps in turn.
"""

from .reading import LARGEST_TIDE, TideFile, parse_tide, read_tide, read_tide_file

__all__ = ["LARGEST_TIDE", "TideFile", "parse_tide", "read_tide", "read_tide_file"]

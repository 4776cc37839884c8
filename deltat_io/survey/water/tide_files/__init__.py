"""Reads the levels in a text file."""

from .reading import LARGEST_TIDE, parse_tide, read_tide

__all__ = ["LARGEST_TIDE", "parse_tide", "read_tide"]

"""Reads the casts in a text file."""

from .reading import LARGEST_CAST, parse_casts, read_casts

__all__ = ["LARGEST_CAST", "parse_casts", "read_casts"]

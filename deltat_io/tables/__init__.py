"""Whole surveys as NumPy columns."""

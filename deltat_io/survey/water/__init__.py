"""Casts, the rays through them, and the tide."""

from .cast_files import read_casts
from .coverage import Tide, far_from, nearest_casts, require_casts
from .rays import Cast
from .refraction import refract
from .tide_files import read_tide

__all__ = ["Cast", "Tide", "far_from", "nearest_casts", "read_casts", "read_tide", "refract", "require_casts"]

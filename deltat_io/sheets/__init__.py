"""Text tables as people save them: separators, headers, units, dates and zones."""

from . import spellings
from .sheet import (
    OTHER_UNIT,
    OTHER_ZONE,
    Header,
    Sheet,
    check_zone,
    name_and_unit,
    read_text,
    squeezed,
    titled,
    unit_factor,
)
from .spellings import is_number, number

__all__ = [
    "OTHER_UNIT",
    "OTHER_ZONE",
    "Header",
    "Sheet",
    "check_zone",
    "is_number",
    "name_and_unit",
    "number",
    "read_text",
    "spellings",
    "squeezed",
    "titled",
    "unit_factor",
]

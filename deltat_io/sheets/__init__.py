"""Text tables as people save them: separators, headers, units, dates and zones."""

from . import dates, spellings, zones
from .sheet import DELIMITERS, Header, Sheet, cells_of, read_text
from .spellings import is_number, number
from .titles import OTHER_UNIT, check_zone, name_and_unit, squeezed, titled, unit_among

__all__ = [
    "DELIMITERS",
    "OTHER_UNIT",
    "Header",
    "Sheet",
    "cells_of",
    "check_zone",
    "dates",
    "is_number",
    "name_and_unit",
    "number",
    "read_text",
    "spellings",
    "squeezed",
    "titled",
    "unit_among",
    "zones",
]

"""Text tables as people save them: separators, headers, units, dates and zones."""

from . import spellings
from .dates import moment
from .sheet import Header, Sheet, read_text
from .spellings import is_number, number
from .titles import OTHER_UNIT, OTHER_ZONE, check_zone, name_and_unit, squeezed, titled, unit_factor

__all__ = [
    "OTHER_UNIT",
    "OTHER_ZONE",
    "Header",
    "Sheet",
    "check_zone",
    "is_number",
    "moment",
    "name_and_unit",
    "number",
    "read_text",
    "spellings",
    "squeezed",
    "titled",
    "unit_factor",
]

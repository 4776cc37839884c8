"""The field types from which schemas are written. See `docs/extending.md`."""

from .ascii import AsciiPosition, AsciiTime
from .floats import Float
from .numbers import Coded, Flag, Flagged, Hidden, Integer, Named, Scaled
from .presence import Bit, Unless, When
from .samples import Samples
from .storage import Bits
from .strings import Raw, Reserved, Text, TextToEnd
from .times import EpochTime
from .tokens import Decimal, Literal, TimeOfDay, Whole, Word

__all__ = [
    "AsciiPosition",
    "AsciiTime",
    "Bit",
    "Bits",
    "Coded",
    "Decimal",
    "EpochTime",
    "Flag",
    "Flagged",
    "Float",
    "Hidden",
    "Integer",
    "Literal",
    "Named",
    "Raw",
    "Reserved",
    "Samples",
    "Scaled",
    "Text",
    "TextToEnd",
    "TimeOfDay",
    "Unless",
    "When",
    "Whole",
    "Word",
]

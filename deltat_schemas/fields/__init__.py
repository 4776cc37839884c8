"""The field types from which schemas are written. See `docs/extending.md`."""

from .ascii import AsciiPosition, AsciiTime
from .body import Body as Body
from .floats import Float
from .floats import FloatOrder as FloatOrder
from .floats import HiddenFloat as HiddenFloat
from .floats import LooseFloat as LooseFloat
from .numbers import Coded, Flag, Flagged, Hidden, Integer, Length, Named, Scaled
from .numbers import FlagWithRoom as FlagWithRoom
from .numbers import LenientFlag as LenientFlag
from .numbers import ScaleBy as ScaleBy
from .presence import Bit, Unless, When
from .presence import LenientBit as LenientBit
from .presence import Nonzero as Nonzero
from .presence import Room as Room
from .presence import SharedBit as SharedBit
from .presence import Together as Together
from .presence import since as since
from .samples import Samples
from .storage import Bits
from .storage import Split as Split
from .strings import SURPLUS as SURPLUS
from .strings import Fill as Fill
from .strings import Magic as Magic
from .strings import Raw, Reserved, Text, TextToEnd
from .strings import Surplus as Surplus
from .times import CalendarTime as CalendarTime
from .times import Clock as Clock
from .times import EpochTime
from .times import FloatTime as FloatTime
from .times import TickTime as TickTime
from .times import Time as Time
from .times import clock as clock
from .times import days_since_1970 as days_since_1970
from .tokens import MONTHS as MONTHS
from .tokens import DateTime as DateTime
from .tokens import Decimal, Literal, TimeOfDay, Whole, Word
from .tokens import Held as Held
from .tokens import Position as Position
from .tokens import SeaBirdTime as SeaBirdTime
from .tokens import Token as Token
from .tokens import Velocity as Velocity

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
    "Length",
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

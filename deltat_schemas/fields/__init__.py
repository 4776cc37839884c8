"""The field types from which schemas are written. See `docs/extending.md`.

Those in `__all__` are for anyone's formats. The others, imported as `X as X`, serve the formats of this package.
"""

from ..engine import Checksum
from .ascii import AsciiPosition, AsciiTime
from .body import Body as Body
from .calendar_time import CalendarOrEpochTime as CalendarOrEpochTime
from .calendar_time import CalendarTime
from .codes import Coded, Named
from .dates import Clock as Clock
from .dates import clock as clock
from .dates import days_since_1970 as days_since_1970
from .dates import with_century as with_century
from .epoch_time import EpochTime
from .epoch_time import TimeFrom1970On as TimeFrom1970On
from .flags import Flag
from .flags import FlagWithRoom as FlagWithRoom
from .flags import LenientFlag as LenientFlag
from .floats import Float, HiddenFloat
from .floats import FloatOrder as FloatOrder
from .floats import LooseFloat as LooseFloat
from .number_tokens import Decimal, Whole
from .number_tokens import Position as Position
from .number_tokens import Velocity as Velocity
from .numbers import exact as exact
from .presence import Bit, Unless, When
from .presence import LenientBit as LenientBit
from .presence import Nonzero as Nonzero
from .presence import Room as Room
from .presence import SharedBit as SharedBit
from .presence import Together as Together
from .presence import since as since
from .sample_items import NumberItems as NumberItems
from .sample_items import StructItems as StructItems
from .samples import PADDING_ALLOWANCE as PADDING_ALLOWANCE
from .samples import PADDING_FACTOR as PADDING_FACTOR
from .samples import Samples
from .scaled import Flagged, Hidden, Integer, Length, Scaled
from .scaled import ScaleBy as ScaleBy
from .storage import Bits, Packed
from .storage import Split as Split
from .strings import SURPLUS as SURPLUS
from .strings import Fill as Fill
from .strings import Magic as Magic
from .strings import Raw, Reserved, Text, TextToEnd
from .strings import Surplus as Surplus
from .time_tokens import MONTHS as MONTHS
from .time_tokens import DateTime as DateTime
from .time_tokens import SeaBirdTime as SeaBirdTime
from .time_tokens import TimeOfDay
from .times import Time as Time
from .tokens import Held as Held
from .tokens import Literal, Word
from .tokens import Token as Token

__all__ = [
    "AsciiPosition",
    "AsciiTime",
    "Bit",
    "Bits",
    "CalendarTime",
    "Checksum",
    "Coded",
    "Decimal",
    "EpochTime",
    "Flag",
    "Flagged",
    "Float",
    "Hidden",
    "HiddenFloat",
    "Integer",
    "Length",
    "Literal",
    "Named",
    "Packed",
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

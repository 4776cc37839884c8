"""`EC`: the 256-byte command with which another computer runs DeltaT.exe. Version 1.04, with what 1.06 adds."""

from __future__ import annotations

from typing import TYPE_CHECKING

from construct import Const, Int8ub, Int16ub, this

from ..engine import Choose, Rule
from ..fields import Bits, Coded, Flag, Hidden, Integer, Named, Reserved, Scaled
from ..schema import Schema
from .common import DISPLAY_MODES, GAIN_SETTING, OFFSET_ORDER, RANGE_CODES, TRIGGER, offsets

if TYPE_CHECKING:
    from ..typed import ExternalControlRecord

_RANGES = dict(enumerate(RANGE_CODES.values(), start=2))
_TILTS = {180 + angle: angle for angle in range(-45, 46)} | {50: -90, 51: 90}
_BEAMWIDTHS = {0: "wide", 1: "normal", 2: "narrow", 3: "narrow_mixed"}
_FILTERS = {0: "first_return", 1: "maximum_return", 2: "bottom_following"}
_IS_83P = this.output == 0

ExternalControl: Schema[ExternalControlRecord] = Schema(
    "ExternalControl",
    "magic" / Const(b"EC"),
    "head_id" / Int8ub * "Always 0",
    "external_control" / Flag(Bits(Int8ub, 0, 1), default=True) * "Use these settings, and not the operator's",
    "control" / Hidden(Int8ub) * "Control bits",
    "receive_only" / Flag(Bits("control", 0, 1)) * "The transmitter is off",
    "plotting_disabled" / Flag(Bits("control", 1, 1)) * "DeltaT.exe runs minimised",
    "reserved_5" / Reserved(2),
    "range" / Coded(Int8ub, _RANGES, unit="m", default=20) * "Range",
    GAIN_SETTING,
    "display_gain_percent" / Scaled(Int8ub, unit="%", limits=(1, 100), default=50) * "Display gain",
    "gain_equalization" / Flag(Int8ub) * "Even out the gain across the fan",
    "sector_size" / Coded(Int8ub, {0: 30, 1: 60, 2: 90, 3: 120}, unit="deg", default=120) * "Width of the fan",
    "beamwidth" / Named(Int8ub, _BEAMWIDTHS, closed=True, default=1) * "Width of a beam",
    "beams" / Coded(Int8ub, {0: 480, 1: 240, 2: 120}, default=Choose(_IS_83P, 480, 120)) * "Number of beams",
    "pings_averaged" / Integer(Int8ub, limits=(0, 10)) * "0 and 1 are off",
    "persistence" / Scaled(Int16ub, unit="s", limits=(0, 600)) * "Of the display; unused in profile mode",
    "sound_velocity" / Scaled(Int16ub, 0.1, unit="m/s", limits=(1400, 1600), default=1500) * "At the transducer",
    "display_mode" / Named(Int8ub, DISPLAY_MODES, closed=True, default=3) * "83P over TCP needs profile",
    "output" / Named(Int8ub, {0: "83P", 1: "83B", 2: "83F"}, closed=True) * "What DeltaT.exe sends",
    "profile_detection" / Flag(Int8ub, default=_IS_83P) * "Detect a range in each beam",
    "profile_minimum_range" / Scaled(Int8ub, unit="m", limits=(0, 100)) * "Ignore what is nearer",
    "profile_minimum_level_percent" / Scaled(Int8ub, unit="%", limits=(10, 90), default=10) * "Ignore what is weaker",
    "transducer_up" / Flag(Int8ub) * "The transducer is set to up, and not down",
    "tilt" / Coded(Int8ub, _TILTS, unit="deg", default=0) * "Mounting angle; beyond 30 needs version 1.06",
    "roll_correction" / Flag(Int8ub) * "Correct the beams for roll",
    "units" / Named(Int8ub, {0: "metres", 1: "feet", 2: "yards"}, closed=True) * "Of the display",
    "record_837" / Flag(Int8ub) * "DeltaT.exe records a .837 file",
    "record_83p" / Flag(Int8ub) * "Not implemented by DeltaT.exe",
    "record_83b" / Flag(Int8ub) * "Not implemented by DeltaT.exe",
    *TRIGGER,
    "profile_filter" / Named(Int8ub, _FILTERS, closed=True) * "Which echo of a beam becomes its range",
    "gyro_stabilization" / Flag(Bits(Int8ub, 1, 1)) * "From version 1.06 on, as are the offsets",
    *offsets(),
    "reserved_48" / Reserved(208),
    OFFSET_ORDER,
    kind="EC",
    # A rule reads the stored codes: sector_size 3 is 120 degrees, and beams 2 is 120 beams.
    rules=(
        Rule(
            (this.output != 0) & ((this.sector_size != 3) | (this.beams != 2)),
            "output 83B or 83F needs sector_size=120 and beams=120",
        ),
        Rule(_IS_83P & (this.profile_detection == 0), "output 83P needs profile_detection=true"),
        Rule(
            (this.record_83p | this.record_83b) != 0, "record_83p and record_83b must be false: DeltaT.exe lacks them"
        ),
    ),
)

"""The NMEA 0183 sentences that have named fields."""

from __future__ import annotations

from construct import Construct

from ..fields import DateTime, Decimal, Held, Literal, Position, TimeOfDay, Velocity, Whole, Word
from ..meaning import ATTITUDE, OVER_GROUND, POSITION, AntennaHeight, Compass, FullMeaning
from .token_table import Fields

_TIME_OF_DAY = "time_of_day" / TimeOfDay() * "In UTC; the sentence has no date"
_MODE = "A autonomous, D differential, E estimated, F or R RTK, M manual, S simulated, N no fix"
_STATUS_AND_MODE = {"status": "V", "mode": "N"}
_STATUS = "status" / Word(default="V") * "A is a fix, V is none"
_HEADING = "True heading, clockwise from north"


def _position(void: dict[str, str]) -> tuple[Construct, ...]:
    return (
        "latitude" / Position("NS", 90, void=void) * "South is negative; absent without a fix",
        "longitude" / Position("EW", 180, void=void) * "West is negative; absent without a fix",
    )


def _along_three_axes(suffix: str, unit: str, what: str) -> tuple[Construct, ...]:
    return (
        f"surge{suffix}" / Decimal(unit) * f"{what}; forward is positive",
        f"sway{suffix}" / Decimal(unit) * f"{what}; to port is positive",
        f"heave{suffix}" / Decimal(unit) * f"{what}; up is positive",
    )


_FIX_DETAILS = (
    "satellites" / Whole(2) * "Satellites in use",
    "dilution" / Decimal() * "Horizontal dilution of precision",
    "antenna_height" / Decimal("m") * "Above mean sea level",
)
_SEPARATION = "geoid_separation" / Decimal("m") * "Height of the geoid above the ellipsoid"
_CORRECTIONS = (
    "correction_age" / Decimal("s") * "Age of the differential corrections",
    "station" / Word() * "Their reference station",
)


def _is_rtk_fixed(quality: object) -> bool:
    return quality == 4


def _has_rtk_fixed(modes: object) -> bool:
    return "R" in str(modes).upper()


_GGA_HEIGHT = AntennaHeight(metres="antenna_height", quality="quality", is_precise=_is_rtk_fixed)
_GNS_HEIGHT = AntennaHeight(metres="antenna_height", quality="mode", is_precise=_has_rtk_fixed)

_GRADES = {
    "position_quality": POSITION,
    "height_quality": ("heave",),
    "heading_quality": ("heading",),
    "attitude_quality": ATTITUDE,
}
"""The fields of PSXN,20, and the quantities that each one grades."""

# No use is made of PHCMP, which echoes a setting; of DBT and DPT, which are another
# transducer's; or of PASHR's heave, whose sign makers differ on.
_TABLES = (
    Fields(
        "GGA",
        _TIME_OF_DAY,
        *_position({"quality": "0"}),
        "quality" / Whole(default=0) * "0 no fix, 1 autonomous, 2 differential, 4 and 5 RTK, 6 estimated",
        *_FIX_DETAILS,
        "height_unit" / Literal("M"),
        _SEPARATION,
        "separation_unit" / Literal("M"),
        *_CORRECTIONS,
        meaning=FullMeaning(quantities=POSITION, reduced=("quality", frozenset({6})), antenna_height=_GGA_HEIGHT),
    ),
    Fields(
        "GLL",
        *_position(_STATUS_AND_MODE),
        _TIME_OF_DAY,
        _STATUS,
        "mode" / Word(default="N") * _MODE,
        meaning=FullMeaning(quantities=POSITION),
    ),
    Fields(
        "RMC",
        "time" / DateTime("date") * "Of the fix, in UTC",
        _STATUS,
        *_position(_STATUS_AND_MODE),
        "speed_knots" / Decimal("kn", void=_STATUS_AND_MODE) * "Over ground",
        "course" / Decimal("deg", void=_STATUS_AND_MODE) * "Over ground, from true north",
        "date" / Held() * "ddmmyy",
        "variation" / Decimal("deg", signs="EW") * "Magnetic variation; west is negative",
        "mode" / Word(default="N") * _MODE,
        meaning=FullMeaning(quantities=(*POSITION, *OVER_GROUND)),
    ),
    Fields(
        "VTG",
        "course" / Decimal("deg", void={"mode": "N"}) * "Over ground, from true north",
        "true" / Literal("T"),
        "magnetic_course" / Decimal("deg", void={"mode": "N"}) * "Over ground, from magnetic north",
        "magnetic" / Literal("M"),
        "speed_knots" / Decimal("kn", void={"mode": "N"}) * "Over ground",
        "knots" / Literal("N"),
        "speed_kmh" / Decimal("km/h", void={"mode": "N"}) * "Over ground",
        "kmh" / Literal("K"),
        "mode" / Word(default="N") * _MODE,
        meaning=FullMeaning(quantities=OVER_GROUND),
    ),
    Fields(
        "ZDA",
        "time" / DateTime("date") * "In UTC",
        "date" / Held(3) * "Day, month and year",
        "zone_hours" / Whole(2) * "The local zone's offset",
        "zone_minutes" / Whole(2) * "Its minutes",
    ),
    Fields(
        "GNS",
        _TIME_OF_DAY,
        *_position({"mode": "N"}),
        "mode" / Word(default="N") * f"A letter for each constellation: {_MODE}",
        *_FIX_DETAILS,
        _SEPARATION,
        *_CORRECTIONS,
        meaning=FullMeaning(quantities=POSITION, antenna_height=_GNS_HEIGHT),
    ),
    Fields(
        "HDT",
        "heading" / Decimal("deg") * _HEADING,
        "true" / Literal("T"),
        meaning=FullMeaning(quantities=("heading",)),
    ),
    Fields(
        "THS",
        "heading" / Decimal("deg", void={"mode": "V"}) * _HEADING,
        "mode" / Word(default="V") * "A autonomous, E estimated, M manual, S simulated, V not valid",
        meaning=FullMeaning(quantities=("heading",)),
    ),
    Fields(
        "HDG",
        "heading" / Decimal("deg") * "As the magnetic sensor reads it: add deviation and variation for true",
        "deviation" / Decimal("deg", signs="EW") * "Of the compass; west is negative",
        "variation" / Decimal("deg", signs="EW") * "Magnetic variation; west is negative",
        meaning=FullMeaning(quantities=("heading",), compass=Compass(deviation="deviation", variation="variation")),
    ),
    Fields(
        "DBT",
        "depth_feet" / Decimal("ft") * "Below the transducer",
        "feet" / Literal("f"),
        "depth" / Decimal("m") * "Below the transducer",
        "metres" / Literal("M"),
        "depth_fathoms" / Decimal("fathom") * "Below the transducer",
        "fathoms" / Literal("F"),
    ),
    Fields(
        "DPT",
        "depth" / Decimal("m") * "Below the transducer",
        "transducer_offset" / Decimal("m") * "Positive up to the waterline, negative down to the keel",
        "range" / Decimal("m") * "Range setting",
    ),
    Fields(
        "PASHR",
        _TIME_OF_DAY,
        "heading" / Decimal("deg") * _HEADING,
        "true" / Literal("T"),
        "roll" / Decimal("deg") * "Port up is positive",
        "pitch" / Decimal("deg") * "Bow up is positive",
        "heave" / Decimal("m") * "Makers differ on the sign",
        "roll_accuracy" / Decimal("deg") * "Standard deviation of the roll",
        "pitch_accuracy" / Decimal("deg") * "Standard deviation of the pitch",
        "heading_accuracy" / Decimal("deg") * "Standard deviation of the heading",
        "aiding" / Whole() * "0 no aiding, 1 GNSS, 2 RTK or GNSS heading",
        "sensor_status" / Whole() * "State of the inertial sensor; makers differ",
        meaning=FullMeaning(quantities=("heading", *ATTITUDE)),
    ),
    Fields(
        "PHTRO",
        "pitch" / Decimal("deg", signs="MP") * "Bow up is positive",
        "roll" / Decimal("deg", signs="TB") * "Port up is positive",
        meaning=FullMeaning(quantities=ATTITUDE),
    ),
    Fields("PHLIN", *_along_three_axes("", "m", "Displacement"), meaning=FullMeaning(quantities=("heave",))),
    Fields("PHSPD", *_along_three_axes("_speed", "m/s", "Speed")),
    Fields(
        "PHCMP",
        "latitude" / Position("NS", 90) * "The latitude that the gyro compensates for (inferred)",
        "speed_knots" / Decimal("kn") * "The speed that it compensates for (inferred)",
        "knots" / Literal("N"),
    ),
    Fields("PHINF", "status" / Whole(8, base=16) * "Status bits"),
    Fields(
        "AML",
        "reading" / Literal("SVM"),
        "sound_velocity" / Velocity() * "At the probe; absent in air",
        "label" / Literal("SN"),
        "serial_number" / Word() * "Of the probe",
        meaning=FullMeaning(quantities=("sound_velocity",)),
    ),
    Fields(
        "PSXN",
        "number" / Literal("23"),
        "roll" / Decimal("deg") * "Port up is positive",
        "pitch" / Decimal("deg") * "Bow up is positive",
        "heading" / Decimal("deg") * _HEADING,
        "heave" / Decimal("m") * "Down is positive",
        meaning=FullMeaning(quantities=(*ATTITUDE, "heading", "heave"), heave_sign=-1),
    ),
    Fields(
        "PSXN_20",
        "number" / Literal("20"),
        *(name / Whole() * "0 normal, 1 reduced, 2 invalid" for name in _GRADES),
        meaning=FullMeaning(grades=_GRADES, graded=("PSXN", "IN")),
    ),
)

SENTENCES: dict[str, Fields] = {table.title.replace("_", ","): table for table in _TABLES}
"""By name. Where a maker's first field chooses a further layout, that is listed with it, as in `PSXN,20`."""

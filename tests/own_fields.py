"""Values as other people's formats store them, each with its bytes and what exact arithmetic makes of those."""

import math
import struct
from datetime import UTC, datetime
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from construct import (
    Const,
    Float32l,
    Float64l,
    Int8ub,
    Int16sl,
    Int16ul,
    Int32sl,
    Int32ul,
    Int64sl,
    Int64ul,
)

from deltat_schemas import Framed
from deltat_schemas.fields import (
    Bit,
    Bits,
    CalendarTime,
    EpochTime,
    Float,
    Hidden,
    HiddenFloat,
    Integer,
    Length,
    Packed,
    Scaled,
    Unless,
)

NOON = 1_715_947_200
"""On 17 May 2024."""


def may(*clock):
    return datetime(2024, 5, 17, *clock, tzinfo=UTC)


class Case(NamedTuple):
    field: object
    data: bytes
    """Of the field, and then of the hidden ones."""
    value: object
    hidden: tuple = ()


def case(field, layout, stored, value, **hidden):
    if isinstance(value, Fraction):
        value = float(value)
    return Case(field, struct.pack(f"<{layout}", *stored), value, tuple(name / kind for name, kind in hidden.items()))


def calendar(**options):
    pieces = {name: name for name in ("year", "month", "day", "hour", "minute", "second")}
    return CalendarTime(**pieces, **options)


CLOCK = {name: Hidden(Int8ub) for name in ("month", "day", "hour", "minute", "second")}
YEAR_TO_SECOND = {"year": Hidden(Int16ul)} | CLOCK

CASES = {
    "semicircles": case(Scaled(Int32sl, 180 / 2**31), "i", [531_502_203], Fraction(531_502_203 * 180, 2**31)),
    "thirds": case(Scaled(Int32sl, 1 / 3), "i", [-3000], -1000.0),
    "miles": case(Scaled(Int32ul, 1 / 1852), "I", [1852 * 2_000_000], 2_000_000.0),
    "radians": case(Scaled(Int32sl, math.pi / 180), "i", [-180_000], -1000 * math.pi),
    "numpy_64": case(Scaled(Int16ul, np.float64(0.1)), "H", [43], 4.3),
    "numpy_32": case(Scaled(Int16ul, np.float32(0.1), bias=np.int16(900)), "H", [43], -85.7),
    "kelvin": case(Scaled(Int16ul, bias=273.25), "H", [300], 26.75),
    "tiny": case(Scaled(Int32ul, 1e-30), "I", [4_000_000_000], 4e-21),
    "nanodegrees": case(Scaled(Int64sl, 1e-9), "q", [63_123_456_789], 63.123456789),
    "wide_semicircles": case(Scaled(Int64sl, 180 / 2**63), "q", [2**61], 45.0),
    "wide_thousands": case(Scaled(Int64ul, 1000), "Q", [2**62], 2.0**62 * 1000),
    "wide_below_its_bias": case(Scaled(Int64ul, 0.5, bias=100), "Q", [1], -49.5),
    "top_bits": case(Integer(Bits("word", 8, 8)), "h", [-256], 255, word=Hidden(Int16sl)),
    "top_flag": case(Scaled(Int8ub, 0.5, when=Bit("word", 15)), "Bh", [3, -32768], 1.5, word=Hidden(Int16sl)),
    "high_bits": case(Integer(Bits("word", 0, 32)), "I", [2**32 - 2], 2**32 - 2, word=Hidden(Int32ul)),
    "code_in_bits": case(Integer(Bits("word", 4, 4), when=Unless(15)), "B", [0xF0], None, word=Hidden(Int8ub)),
    "code_in_a_float": case(Float(Float32l, when=Unless(-999.9)), "f", [-999.9], None),
    "seven_bit_bytes": case(
        Integer(Packed(Bits("high", 0, 7), Bits("low", 0, 7))),
        "BB",
        [0x74, 0x03],
        500,
        low=Hidden(Int8ub),
        high=Hidden(Int8ub),
    ),
    "binary_time": case(
        EpochTime(Int32ul, "part", 65536), "IH", [NOON, 49152], may(12, 0, 0, 750_000), part=Hidden(Int16ul)
    ),
    "ntp_time": case(
        EpochTime(Int32ul, "part", 2**32), "II", [NOON, 429_496_730], may(12, 0, 0, 100_000), part=Hidden(Int32ul)
    ),
    "frames_time": case(EpochTime(Int32ul, "part", 60), "IB", [NOON, 40], may(12, 0, 0, 666_667), part=Hidden(Int8ub)),
    "float_time": case(EpochTime(Float64l), "d", [NOON + 0.75], may(12, 0, 0, 750_000)),
    "early_time": case(EpochTime(Float64l), "d", [-0.25], datetime(1969, 12, 31, 23, 59, 59, 750_000, UTC)),
    "milliseconds_time": case(EpochTime(Int64sl, rate=1000), "q", [NOON * 1000 + 750], may(12, 0, 0, 750_000)),
    "ubx_time": case(
        calendar(fraction="nano", rate=10**9),
        "H5Bi",
        [2024, 5, 17, 12, 30, 7, 250_000_000],
        may(12, 30, 7, 250_000),
        **YEAR_TO_SECOND,
        nano=Hidden(Int32sl),
    ),
    "xtf_time": case(
        calendar(fraction="hundredths", rate=100),
        "7B",
        [24, 5, 17, 12, 30, 7, 99],
        may(12, 30, 7, 990_000),
        year=Hidden(Int8ub, bias=-2000),
        **CLOCK,
        hundredths=Hidden(Int8ub),
    ),
    "kongsberg_time": case(
        CalendarTime(date="date", since_midnight="ms", rate=1000),
        "II",
        [20240517, 29_570_234],
        may(8, 12, 50, 234_000),
        date=Hidden(Int32ul),
        ms=Hidden(Int32ul),
    ),
    "ordinal_time": case(
        CalendarTime(year="year", day_of_year="day", hour="hour", minute="minute", second="second"),
        "HHfBB",
        [2024, 138, 7.125, 12, 30],
        may(12, 30, 7, 125_000),
        year=Hidden(Int16ul),
        day=Hidden(Int16ul),
        second=HiddenFloat(Float32l),
        hour=Hidden(Int8ub),
        minute=Hidden(Int8ub),
    ),
}

READ_ONLY = {
    "negative_fraction_time": CASES["ubx_time"]._replace(
        data=struct.pack("<H5Bi", 2024, 5, 18, 0, 0, 0, -1_500), value=may(23, 59, 59, 999_998)
    ),
    "no_such_day_time": CASES["kongsberg_time"]._replace(data=struct.pack("<II", 20230229, 0), value=None),
    "far_time": case(EpochTime(Int64sl), "q", [2**62], None),
    "before_1970_time": case(EpochTime(Int64sl, rate=1000), "q", [-1], datetime(1969, 12, 31, 23, 59, 59, 999000, UTC)),
}
"""Building spells these in another way, or cannot."""

OF_64_BITS = {
    "offset_binary": case(Scaled(Int64ul, 0.5, bias=2**63), "Q", [2**63 - 5], -2.5),
    "negative": case(Scaled(Int64sl, 1e-9), "q", [-63_123_456_789], -63.123456789),
    "identifier": case(Int64sl, "q", [-(2**62) - 1], -(2**62) - 1),
    "bits_of_64": case(Scaled(Bits("word", 56, 8), bias=200), "Q", [199 << 56], -1, word=Hidden(Int64ul)),
}
"""Lua and JavaScript keep only 53 bits of a number, and Kaitai's JavaScript misreads negative ones of 64."""


def framed(name, example):
    """A record that holds just that value, under that name; and its bytes."""
    head = "magic" / Const(b"OWN"), "length" / Length(Int8ub)
    title = name.title().replace("_", "")
    schema = Framed(title, *head, name / example.field, *example.hidden, kind=name, size=4 + len(example.data))
    return schema, b"OWN" + bytes([4 + len(example.data)]) + example.data


def together():
    """One record with every case whose hidden fields have names that are still free; its bytes; and its values."""
    members, data, values = [], b"", {}
    for name, example in (READ_ONLY | CASES).items():
        taken = {member.name for member in members}
        if taken.isdisjoint(member.name for member in example.hidden):
            members += [name / example.field, *example.hidden]
            data += example.data
            is_time = isinstance(example.value, datetime)
            values[name] = example.value.timestamp() if is_time else example.value
    return Framed("Own", "magic" / Const(b"OWN"), *members, kind="own", size=3 + len(data)), b"OWN" + data, values

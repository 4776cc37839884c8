"""Scales, bits and times of other people's formats, as records and as columns."""

from datetime import UTC, datetime

import numpy as np
import pytest
from construct import Float32l, Float64l, Int8ub, Int16ul, Int32sl, Int32ul, Int64sl, Int64ul, Struct
from own_fields import CASES, NOON, OF_64_BITS, READ_ONLY, framed, may

from deltat_schemas import FieldError, Schema
from deltat_schemas.engine import Columns
from deltat_schemas.fields import Bits, CalendarTime, EpochTime, Float, Hidden, Integer, Packed, Samples, Scaled

WRITTEN = CASES | OF_64_BITS
ALL = WRITTEN | READ_ONLY


def columns_of(schema, data):
    return Columns(schema.layout, np.frombuffer(bytearray(data), np.uint8), np.array([0]), np.array([len(data)]))


def as_column(value):
    if isinstance(value, datetime):
        return np.array([value.replace(tzinfo=None)], "datetime64[us]")
    return np.array([np.nan if value is None else value])


@pytest.mark.parametrize("name", ALL)
def test_a_record_and_a_column_have_the_exact_value(name):
    schema, data = framed(name, ALL[name])
    expected = ALL[name].value
    value = schema.parse(data)[name]
    assert value == (pytest.approx(expected, rel=3e-16, abs=0) if name in ("radians", "tiny") else expected)
    column = columns_of(schema, data).column(name)
    if value is None:
        assert np.isnan(column).all()
    else:
        assert column.tolist() == as_column(value).tolist()
    if not ALL[name].hidden:
        assert Struct("x" / ALL[name].field).parse(ALL[name].data).x == value


@pytest.mark.parametrize("name", WRITTEN)
def test_building_and_editing_a_column_give_the_bytes(name):
    schema, data = framed(name, WRITTEN[name])
    value = WRITTEN[name].value
    assert schema.build({name: value}) == data
    blank = columns_of(schema, data[:4].ljust(len(data), b"\0"))
    blank.edit({name: (np.array([True]), as_column(value))})
    assert blank.data.tobytes() == data


def test_a_fraction_that_rounds_up_is_the_next_second():
    schema, _ = framed("time", CASES["binary_time"])
    assert schema.build({"time": may(11, 59, 59, 999_999)})[4:] == NOON.to_bytes(4, "little") + b"\0\0"
    schema, _ = framed("time", CASES["xtf_time"])
    assert schema.build({"time": datetime(2024, 12, 31, 23, 59, 59, 996_000, UTC)})[4:] == bytes([25, 1, 1, 0, 0, 0, 0])


def test_building_sets_a_packed_count_and_leaves_the_other_bits():
    count = Integer(Packed(Bits("high", 0, 7), Bits("low", 0, 7)))
    fields = "low" / Hidden(Int8ub), "high" / Hidden(Int8ub), "count" / count, "echo" / Samples(Int8ub, "count")
    schema = Schema("Return", *fields)
    record = schema.parse(b"\x81\x80\x09")
    record.echo = [7] * 500
    assert schema.build(record) == b"\xf4\x83" + b"\7" * 500
    with pytest.raises(FieldError, match="count is 2, but the data says 1"):
        schema.build({**schema.parse(b"\1\0\x09"), "count": 2})
    with pytest.raises(FieldError, match="16383 at most"):
        schema.build({"echo": [0] * 16384})


@pytest.mark.parametrize(
    ("fields", "value"),
    [
        (["x" / Scaled(Int64ul, 0.5)], 2.0**63),
        (["x" / Scaled(Int64sl, 1e-9)], 1e300),
        (["x" / Float(Float32l, 1e-9)], 1e30),
        (["x" / EpochTime(Int32ul, "ms", 1000), "ms" / Hidden(Int8ub)], may(12, 0, 0, 500_000)),
        (["x" / CASES["xtf_time"].field, *CASES["xtf_time"].hidden], datetime(1999, 1, 1)),
    ],
)
def test_what_does_not_fit_is_refused(fields, value):
    schema = Schema("Own", *fields)
    with pytest.raises(FieldError, match="does not fit"):
        schema.build({"x": value})
    with pytest.raises(FieldError, match="does not fit"):
        columns_of(schema, bytes(8)).edit({"x": (np.array([True]), as_column(value))})


@pytest.mark.parametrize(
    ("field", "complaint"),
    [
        (lambda: Scaled(Int16ul, 0), "other than 0"),
        (lambda: Scaled(Int16ul, float("nan")), "finite number"),
        (lambda: Scaled(Float32l, 0.1), "use Float"),
        (lambda: Float(Int32sl, 0.1), "use Scaled"),
        (lambda: Integer(Bits("word", 4)), "how many"),
        (lambda: Integer(Bits("word", 4, 5)), "word has no bit 8"),
        (lambda: Integer(Packed(Int8ub, Int8ub)), "bits of a named field"),
        (lambda: EpochTime(Float64l, "word", 100), "has its fraction in it"),
        (lambda: EpochTime(Int32ul, "word", 0.001), "steps in a second"),
        (lambda: CalendarTime(year="word", hour="word", minute="word", second="word"), "needs year, month and day"),
        (lambda: CalendarTime(date="word", since_midnight="word"), "takes a rate"),
    ],
)
def test_a_declaration_that_cannot_work_is_refused(field, complaint):
    with pytest.raises((TypeError, ValueError), match=complaint):
        Schema("Own", "word" / Hidden(Int8ub), "x" / field()).layout.verify()

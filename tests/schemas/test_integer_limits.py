"""An author's arithmetic gives Python's answer in a table too, though a column has only 64 bits."""

import math
import struct

import pytest
from construct import Const, Int8ul, Int16ul, Int64sl, Int64ul, this

import deltat_io
from deltat_schemas import Framed, register_format
from deltat_schemas.export import export
from deltat_schemas.fields import Integer, Length, Samples, When

LARGEST = 2**64 - 1


def with_condition(condition):
    value = "value" / Integer(Int8ul, when=When(condition, "it is off"))
    return Framed("Wide", Const(b"WIDE"), "a" / Int64ul, "b" / Int64sl, value, kind="wide")


@pytest.mark.parametrize(
    ("condition", "holds_for", "fails_for"),
    [
        (this.a - 5 < 0, (4, 0), (LARGEST, 0)),
        (this.a > this.b, (2**62 + 1, 2**62), (2**62, 2**62)),
        (this.b * 4 > 0, (0, 2**62), (0, -(2**62))),
        ((1 << this.b) > this.a, (LARGEST, 64), (0, -1)),
        ((1 << this.b) > this.a, (0, 0), (0, 2**40)),
        (this.a % this.b == 0, (6, -3), (0, 0)),
        (this.a / this.b > 1, (3, 2), (3, 0)),
        (this.a >> 63, (LARGEST, 0), (2**63 - 1, 0)),
    ],
    ids=str,
)
def test_a_condition(own_formats, condition, holds_for, fails_for):
    register_format(with_condition(condition))
    data = b"".join(struct.pack("<4sQqB", b"WIDE", *numbers, 7) for numbers in (holds_for, fails_for))
    assert [record.value for record in deltat_io.read(data)] == [7, None]
    assert deltat_io.load(data)["value"] == pytest.approx([7, math.nan], nan_ok=True)


def test_an_export_leaves_out_only_what_could_wrap_round():
    assert "The value of value cannot be worked out here" in export(with_condition(this.a - 5 < 0), "c")
    assert "Not expressed" not in export(with_condition((this.a >> 63 == 1) & (this.a > 9) & (this.b < 0)), "c")


def test_a_count_that_would_wrap_round_to_the_right_size_is_damage(own_formats):
    members = Const(b"WIDE"), "length" / Length(Int64ul), "count" / Int64ul, "echo" / Samples(Int16ul, "count")
    register_format(Framed("Wide", *members, kind="wide", size=this.length))
    good, bad = (struct.pack("<4sQQH", b"WIDE", 22, count, 7) for count in (1, 2**63 + 1))
    with pytest.warns(deltat_io.DamageWarning, match="22 damaged bytes"):
        assert deltat_io.load(good * 2 + bad + good)["echo"].tolist() == [[7]] * 3

"""The schemas inside a user's own constructs."""

import io
import subprocess
import sys

import construct
import pytest
from construct import Const, GreedyRange, Int16ul, Int32ub, Prefixed, Struct
from vendor_tables import IMAGENEX, JSF

from deltat_schemas import FieldError, JsfMessage, ProfilePing, RawShot, RecordError, Schema
from deltat_schemas.fields import Flagged, Samples, Scaled

PING = IMAGENEX["83P 1.10 with intensities"].data
COMMENT = b"83P\0\1\0##a comment that is long enough to reach the place where a ping has its beam count".ljust(
    256, b"\0"
)


def test_greedy_range():
    data = COMMENT + PING + IMAGENEX["83P 1.00"].data
    records = GreedyRange(ProfilePing).parse(data)
    assert [record.kind for record in records] == ["comment", "83P", "83P"]
    assert GreedyRange(ProfilePing).build(records) == data


def test_inside_a_struct():
    log = Struct("x" / JsfMessage, "shot" / Prefixed(Int32ub, RawShot), "end" / Int16ul)
    data = JSF["2020"].data + (8192).to_bytes(4) + IMAGENEX["837 IUX"].data + b"\7\0"
    parsed = log.parse(data)
    assert (parsed.x.body.heave, parsed.shot.gain_db, parsed.end) == (-0.321, 17, 7)
    assert log.build(parsed) == data
    assert isinstance(JsfMessage, Struct)
    parsed.x.body.heave = 99
    with pytest.raises(construct.ConstructError, match=r"(?s)-> x.*heave 99 does not fit"):
        log.build(parsed)


def test_parsing_a_stream_takes_one_record():
    stream = io.BytesIO(PING + b"rest")
    assert ProfilePing.parse_stream(stream).beams == 3
    assert stream.read() == b"rest"


def test_field_types_work_in_a_plain_struct():
    own = Struct("depth" / Scaled(Int16ul, 0.1), "pitch" / Flagged(Int16ul, 0.1, bias=900))
    assert own.build({"depth": 4.3, "pitch": None}) == b"\x2b\0\0\0"
    assert own.parse(b"\x2b\0\x85\x83") == {"depth": 4.3, "pitch": 0.1}
    with pytest.raises(FieldError, match="does not fit"):
        own.build({"depth": -1})


def test_a_schema_of_your_own():
    own = Schema(
        "Own", "magic" / Const(b"AB"), "count" / Int16ul, "values" / Samples(Int16ul, "count"), "end" / Int16ul
    )
    data = b"AB\2\0\5\0\6\0\7\0"
    assert own.build({"values": [5, 6], "end": 7}) == data
    assert [record["end"] for record in GreedyRange(own).parse(data * 2)] == [7, 7]
    with pytest.raises(RecordError, match="a constant in them is wrong"):
        own.parse(b"XX" + data[2:])


def test_records_compare_and_print():
    a, b = ProfilePing.parse(PING), ProfilePing.parse(PING)
    assert a == b
    b.range_samples[0] += 1
    assert a != b
    assert a != 5
    assert "\n    sound_velocity = 1487.6\n" in str(a)
    assert "_source" not in repr(a)
    assert len(repr(RawShot.parse(IMAGENEX["837 IUX"].data))) < 1500


def test_the_library_imports_nothing_heavy():
    code = "import sys, deltat_schemas; assert 'deltat_io' not in sys.modules; import deltat_io; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert not {"typer", "rich", "pandas", "xarray", "matplotlib", "pyproj", "serial"} & set(loaded)

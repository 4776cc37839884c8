"""The members of any plain Struct make a format. Expected bytes are packed here, and values are construct's."""

import csv
import io
import json
import math
import struct
import zlib
from datetime import UTC, datetime

import construct as c
import numpy as np
import pytest
from construct import Byte, Const, Int16ub, Int16ul, Int24ul, Int32ul, Struct, len_, obj_, this

import deltat_io
from deltat_schemas import (
    FieldError,
    Framed,
    JsfMessage,
    ProfilePing,
    RecordError,
    Schema,
    register_format,
    register_jsf_message,
)
from deltat_schemas.fields import Bit, Length, Samples, Scaled, Text, When
from deltat_schemas.jsf.message import BODIES

pytestmark = pytest.mark.usefixtures("own_formats")

PLAIN = Struct(
    "magic" / Const(b"ANY"),
    "mode" / c.Enum(Byte, off=0, fast=1, slow=2),
    c.Padding(2),
    "length" / c.Rebuild(Int16ul, len_(this.data) + len_(this.label) + 42),
    "flags" / c.FlagsEnum(Byte, armed=1, wet=2),
    "depth" / Int24ul,
    "bits" / c.BitStruct("gain" / c.Nibble, c.Padding(3), "on" / c.Flag),
    "name" / c.PaddedString(4, "ascii"),
    "triple" / c.Array(3, Int16ub),
    "volts" / c.ExprAdapter(Byte, obj_ / 10, lambda volts, _: round(volts * 10)),
    "watts" / c.Computed(this.volts * 2),
    "where" / Struct("x" / Int16ul, c.Padding(1), "tag" / c.Bytes(2)),
    "n" / c.Rebuild(Byte, len_(this.data)),
    "data" / c.Bytes(this.n),
    "extra" / c.If(this.flags.wet, Int16ul),
    "dry" / c.If(~this.flags.wet, c.Padding(2)),
    "choice" / c.Switch(this.mode, {"fast": Int32ul, "slow": Struct("a" / Int16ul, "b" / Int16ul)}, c.Bytes(4)),
    "label" / c.CString("utf8"),
    "rate" / c.Default(Byte, 9),
    "iTOW" / c.Float32l,
)


def packed(mode=1, depth=70000, data=b"\1\2", label=b"hi", flags=0x83, x=5, bits=0x5F, name=b"ab\0\0"):
    """With junk in every byte and bit that construct passes over."""
    head = b"ANY" + bytes([mode]) + b"\xaa\xbb" + struct.pack("<HB", 42 + len(data) + len(label), flags)
    head += depth.to_bytes(3, "little") + bytes([bits]) + name + struct.pack(">3HB", 1, 2, 3, 43)
    tail = struct.pack("<H", x) + b"\xcc\xde\xad" + bytes([len(data)]) + data + b"\7\0\1\0\2\0" + label + b"\0\4"
    return head + tail + struct.pack("<f", 1.5)


FILE = packed() + packed(mode=2, data=b"", depth=1) + packed(mode=7, flags=0x81, label=b"")


@pytest.fixture
def own():
    schema = Framed("AnyStruct", *PLAIN.subcons, kind="any", size=this.length)
    register_format(schema)
    return schema


def registered(*members, **options):
    schema = Framed("Own", *members, **{"kind": "own"} | options)
    register_format(schema)
    return schema


def saved(table):
    deltat_io.save(target := io.BytesIO(), table)
    return target.getvalue()


def dumped(data):
    deltat_io.dump(data, target := io.BytesIO())
    return [json.loads(line) for line in target.getvalue().splitlines()]


def built(lines):
    deltat_io.build("\n".join(map(json.dumps, lines)).encode(), target := io.BytesIO())
    return target.getvalue()


def test_records_have_constructs_values(own):
    records = list(deltat_io.read(FILE, strict=True))
    for record, expected in zip(records, c.Array(3, PLAIN).parse(FILE), strict=True):
        for name in expected.keys() - {"magic", "_io"}:
            assert record[name] == expected[name], name
    assert (records[0].mode, records[0].depth, records[0].watts, records[2].extra) == ("fast", 70000, 8.6, None)
    assert b"".join(map(own.build, records)) == FILE


def test_a_new_record_is_what_construct_builds(own):
    values = PLAIN.parse(packed())
    assert own.build(values) == PLAIN.build(values)
    blank = own.parse(own.build({"data": b"abc"}))
    assert (blank.n, blank.rate, blank.mode, blank.label, blank.triple) == (3, 9, "off", "", [0, 0, 0])


@pytest.mark.parametrize(
    ("edit", "expected"),
    [
        ({"depth": 9}, {"depth": 9}),
        ({"data": b"longer", "label": ""}, {"data": b"longer", "label": b""}),
        ({"flags": {"armed": False, "wet": True}}, {"flags": 0x82}),
        ({"bits": {"gain": 2, "on": False}}, {"bits": 0x2E}),
        ({"where": {"x": 600, "tag": b"\xde\xad"}}, {"x": 600}),
        ({"name": "c"}, {"name": b"c\0\0\0"}),
        ({"mode": 2, "choice": {"a": 1, "b": 2}}, {"mode": 2}),
    ],
)
def test_an_edit_changes_only_its_own_bits(own, edit, expected):
    assert own.build({**own.parse(packed()), **edit}) == packed(**expected)


@pytest.mark.parametrize(
    ("edit", "complaint"),
    [
        ({"depth": -1}, "depth cannot be built from -1"),
        ({"mode": "slow"}, "choice cannot be built"),
        ({"watts": 1.0}, "watts has no bytes of its own"),
        ({"n": 5}, "n is worked out from other fields, which make it 2, not 5"),
        ({"label": "a\0b"}, "label has 4 bytes, but would read back with 2"),
        ({"data": bytes(300)}, "n cannot be built"),
    ],
)
def test_an_edit_that_cannot_be_kept_is_refused(own, edit, complaint):
    with pytest.raises(FieldError, match=complaint):
        own.build({**own.parse(packed()), **edit})


def test_tables(own):
    table = deltat_io.load(FILE)
    assert (table["depth"].dtype, table["depth"].tolist()) == (np.int64, [70000, 1, 70000])
    assert (table["mode"].tolist(), table["iTOW"].tolist()) == (["fast", "slow", 7], [1.5] * 3)
    np.testing.assert_equal(table["extra"], [7, 7, np.nan])
    for name in table.columns:
        assert len(table[name]) == 3
    assert saved(table) == FILE

    table[:1]["where"][0].x = 1  # A copy.
    table["where"][1].x = 8
    table["depth"] += 1
    table["data"] = b"xyz"
    table["triple"] = np.array([[1, 2, 3]] * 3)
    first = packed(depth=70001, data=b"xyz")
    second = packed(mode=2, depth=2, data=b"xyz", x=8)
    assert saved(table) == first + second + packed(mode=7, flags=0x81, label=b"", depth=70001, data=b"xyz")
    assert deltat_io.Table.from_arrays("any", {"depth": [4, 5]})["depth"].tolist() == [4, 5]


def test_pandas_and_xarray(own, tmp_path):
    xarray = pytest.importorskip("xarray")
    (tmp_path / "in").write_bytes(FILE)
    table = deltat_io.load(FILE)
    assert table.to_pandas()["volts"].tolist() == [4.3] * 3
    for dataset in (table.to_xarray(), xarray.open_dataset(tmp_path / "in")):
        assert dataset["mode"].values.tolist() == ["fast", "slow", "7"]
        assert (dataset["triple"].values[0], dataset["depth"].values[1]) == ("[1, 2, 3]", 1)


def test_json_lines(own):
    lines = dumped(FILE)
    assert (lines[0]["where"], lines[0]["data"]) == ({"x": 5, "tag": "dead"}, "0102")
    assert built(lines) == FILE
    lines[0] |= {"data": "ff", "where": {"x": 6, "tag": "dead"}}
    assert built(lines[:1]) == packed(data=b"\xff", x=6)
    del lines[2]["_source"]
    assert built(lines[2:]) == PLAIN.build(PLAIN.parse(packed(mode=7, flags=0x81, label=b"")))


def test_commands_and_damage(own, deltat, tmp_path):
    unreadable = packed(name=b"\xff\0\0\0")
    damaged = b"junk" + packed() + unreadable + packed()[:20] + packed(depth=2)
    (tmp_path / "in").write_bytes(damaged)
    summary = json.loads(deltat("info", "--json", "in").stdout)
    assert (summary["records"], summary["damaged_bytes"]) == (2, 4 + len(unreadable) + 20)
    assert "2 damaged stretches" in deltat("check", "in", status=1).stdout
    assert deltat("build", "-", "-o", "-", stdin=deltat("dump", "in").stdout).stdout_bytes == damaged
    edits = ["--set", "depth=3", "--set", "flags.armed=false", "--set", "data=ff", "--set", "mode=fast"]
    assert deltat("copy", "in", "-o", "-", *edits).stdout_bytes == packed(depth=3, flags=0x82, data=b"\xff") * 2
    assert "flags.armd is not a field" in deltat("copy", "in", "-o", "-", "--set", "flags.armd=0", status=1).stderr
    deltat("convert", "in", "-o", "out.csv")
    row = next(csv.DictReader((tmp_path / "out.csv").read_text().splitlines()))
    assert (row["mode"], row["triple"], row["where"], row["dry"]) == (
        "fast",
        "[1, 2, 3]",
        '{"x": 5, "tag": "dead"}',
        "",
    )


def test_values_that_json_and_numpy_have_no_type_for():
    when = c.ExprAdapter(Int32ul, lambda n, _: datetime.fromtimestamp(n, UTC), lambda time, _: int(time.timestamp()))
    pair = c.NamedTuple("pair", "a b", c.Float32l[2])
    registered(Const(b"ODD"), "time" / when, "pair" / pair, "big" / c.BytesInteger(9), "half" / c.Float16l)
    data = b"ODD" + struct.pack("<Iff", 86400, math.inf, 1) + b"\xff" * 9 + b"\1\x7e"
    assert built(dumped(data)) == data
    table = deltat_io.load(data)
    assert (table["time"][0], table["big"][0]) == (np.datetime64("1970-01-02"), 2**72 - 1)
    table["time"] += np.timedelta64(1, "s")
    assert saved(table) == data.replace(struct.pack("<I", 86400), struct.pack("<I", 86401))
    assert deltat_io.info(data)["start"].startswith("1970-01-02")


def test_ours_and_constructs_read_each_other():
    own = registered(
        "magic" / Const(b"MIX"),
        "length" / Length(Int16ul),
        "mode" / c.Enum(Byte, off=0, on=1),
        "valid" / c.FlagsEnum(Byte, depth=1),
        "depth" / Scaled(Byte, 0.5, when=(When(this.mode == 1, "it is off"), Bit("valid", 0))),
        "twice" / c.Computed(lambda record: record.depth and 2 * record.depth),
        "n" / Int24ul,
        "samples" / Samples(Byte, "n"),
        "rest" / c.Bytes(this.length - this.n - 11),
        size=this.length,
    )
    data = b"MIX\x0e\0\1\1\3\2\0\0\5\6z"
    assert own.build({"mode": "on", "depth": 1.5, "samples": [5, 6], "rest": b"z"}) == data
    assert own.parse(data).twice == 3
    assert own.build({**own.parse(data), "samples": [7], "rest": b"abc"}) == b"MIX\x0f\0\1\1\3\1\0\0\7abc"
    table = deltat_io.load(data * 2)
    table["samples"][1] += 1
    assert saved(table) == data + data.replace(b"\5\6", b"\6\7")
    with pytest.raises(FieldError, match="n is 3, but the data says 2"):
        own.build({**own.parse(data), "n": 3})


def test_padding_stays_when_a_nested_struct_changes_its_size():
    inner = Struct("n" / c.Rebuild(Byte, len_(this.v)), c.Padding(1), "v" / Byte[this.n], c.Padding(1), "on" / c.Flag)
    own = Schema("Own", "inner" / inner)
    record = own.parse(b"\1\xaa\5\xbb\2")
    record.inner.v.append(6)
    assert own.build(record) == b"\2\xaa\5\6\xbb\2"
    record.inner.on = False
    assert own.build(record) == b"\2\xaa\5\6\xbb\0"
    assert len(c.GreedyRange(own).parse(b"\1\xaa\5\xbb\2" * 3)) == 3


def test_an_edit_that_would_drop_unread_bytes_is_refused():
    own = Schema("Own", "a" / Byte, "body" / c.Prefixed(Byte, Struct("x" / Byte)))
    record = own.parse(b"\1\3\7zz")
    assert own.build({**record, "a": 2}) == b"\2\3\7zz"
    with pytest.raises(FieldError, match="it has 2 bytes that its declaration does not read"):
        own.build({**record, "body": {"x": 8}})


def test_only_a_greedy_member_is_kept_from_the_trailer():
    greedy = Schema("Own", "items" / c.GreedyRange(Byte), "last" / Byte)
    assert greedy.parse(b"\1\2\3") == {"items": [1, 2], "last": 3}
    peeking = Schema("Own", "inner" / Struct("n" / c.VarInt, "next" / c.Peek(Byte)), "last" / Byte)
    assert peeking.parse(b"\1\2").inner.next == 2


def test_constructs_own_checksum():
    fields = c.RawCopy(Struct("x" / Byte, c.Padding(1)))
    own = registered(Const(b"RAW"), "fields" / fields, "crc" / c.Checksum(Int32ul, zlib.crc32, this.fields.data))
    record = own.parse(b"RAW\1\xaa" + struct.pack("<I", zlib.crc32(b"\1\xaa")))
    record.fields.value.x = 2
    assert own.build(record) == b"RAW\2\xaa" + struct.pack("<I", zlib.crc32(b"\2\xaa"))
    with pytest.raises(RecordError, match="wrong checksum"):
        own.parse(b"RAW\1\xaa\0\0\0\0")


def test_a_jsf_message_takes_them_too(monkeypatch):
    monkeypatch.setitem(BODIES, 9005, None)
    register_jsf_message(9005, "Remark", "text" / c.CString("ascii"), "depth" / Scaled(Byte, 0.5))
    data = JsfMessage.build({"message_type": 9005, "body": {"text": "ab", "depth": 2}})
    assert data[16:] == b"ab\0\4"
    table = deltat_io.load(data, message_type=9005)
    table["text"] = "abc"
    assert (table["depth"][0], saved(table)[12:]) == (2, b"\5\0\0\0abc\0\4")
    assert built(dumped(data)) == data


def test_a_member_may_be_one_of_our_own_records():
    own = registered(Const(b"VEH"), "ping" / ProfilePing, "notes" / Struct("text" / Text(2))[1])
    data = b"VEH" + ProfilePing.build({"ping_number": 3}) + b"ab"
    assert built(dumped(data)) == data
    record = own.parse(data)
    record.ping.ping_number = 4
    assert own.build(record) == b"VEH" + ProfilePing.build({"ping_number": 4}) + b"ab"


def test_registrations_with_lambdas_reach_a_worker(own):
    cloudpickle = pytest.importorskip("cloudpickle")
    again = cloudpickle.loads(cloudpickle.dumps(own))
    assert again.build({**again.parse(packed()), "depth": 4}) == packed(depth=4)


@pytest.mark.parametrize(
    ("size", "valid"),
    [
        (1 << this.a, True),
        (this.b ^ 0xF5, (this.a ^ this.b) == 0xFE),
        (-this.a + 11, ~(this.a == 0)),
        (8, ~~this.b & (this.a == 3)),
        (8, this.b & 4),
        (np.int64(8), (this.a == 3) ^ (this.b == 1)),
        (this.nibbles.low * 4, this.nibbles.high == 1),
        (this.wide - 0x10000, 24 // this.a == 8),
    ],
)
def test_operators_in_size_and_valid(size, valid):
    nibbles = c.BitStruct("high" / c.Nibble, "low" / c.Nibble)
    members = Const(b"\xf0\xf1"), "a" / Byte, "b" / Byte, "nibbles" / nibbles, "wide" / Int24ul
    own = registered(*members, size=size, valid=valid)
    good = b"\xf0\xf1\3\xfd\x12\x08\0\1"
    bad = b"\xf0\xf1\0\0\x21\0\0\0"
    assert own.build(own.parse(good)) == good
    assert [(finding.offset, finding.length) for finding in deltat_io.check(good * 2 + bad + good * 2)] == [(16, 8)]


@pytest.mark.parametrize(
    ("members", "options", "complaint"),
    [
        ([], {"valid": lambda record: True}, "cannot be a function.*Check"),
        ([], {"size": lambda record: 4}, "cannot be a function"),
        ([], {"size": this.n / 2}, "write //"),
        ([], {"size": this.n**2}, "1 << n"),
        ([], {"valid": this.n == "fast"}, "the number that is stored"),
        ([], {"valid": this.magic == 1}, "no plain number"),
        ([], {"valid": 1 == 2}, "valid takes an expression"),
        ([], {"size": this._.n}, "nothing around it"),
        ([], {"size": len_(this.n)}, "cannot use len_"),
        (["h" / Struct("n" / Byte)], {"size": this.h.m}, "h has no member named 'm'"),
        (["s" / c.CString("ascii"), "m" / Byte], {"size": this.m}, "before any field of varying size"),
        (["v" / Samples(Byte, lambda record: 3)], {}, "cannot be a function"),
        (["x" / c.Float32l], {"valid": this.x & 1}, "the bits of a float"),
        (["x" / c.Float32l, "v" / Samples(Byte, "x")], {}, "whole number as its count"),
        (["v" / Samples(Byte, 8 / this.n)], {}, "write //"),
        (["m" / c.VarInt, "v" / Samples(Byte, "m")], {}, "Use Array"),
        (["v" / c.Bytes(this.m)], {}, "needs a field named 'm' before it"),
        (["v" / c.Pointer(0, Byte)], {}, "reads at another place"),
        (["v" / c.Union(0, "a" / Byte)], {}, "edits would be lost"),
        (["v" / Struct("a" / Samples(Byte, "n"))], {}, "depends on other fields"),
        (["v" / c.GreedyBytes, "s" / c.CString("ascii")], {}, "follows v, which takes the rest"),
        (["v" / c.GreedyRange(Byte)], {"size": None}, "say how far"),
        (["n" / Byte], {}, "two fields named 'n'"),
        (["kind" / Byte], {}, "is not kind"),
    ],
)
def test_what_cannot_work_is_refused_when_it_is_declared(members, options, complaint):
    with pytest.raises((TypeError, ValueError), match=complaint):
        Framed("Own", "magic" / Const(b"OWN"), "n" / Byte, *members, **{"kind": "own", "size": this.n} | options)


@pytest.mark.parametrize("item", [Int24ul, Struct("x" / Byte), Byte[this.n], Schema("Item", "x" / c.VarInt)])
def test_samples_names_the_items_that_it_takes(item):
    with pytest.raises(TypeError, match="For any other, write Array"):
        Samples(item, "n")


def test_a_count_that_divides_by_zero_is_damage():
    registered(Const(b"OWN"), "n" / Byte, "width" / Byte, "echo" / Samples(Byte, this.n // this.width))
    good = b"OWN\2\2x"
    assert [(found.offset, found.length) for found in deltat_io.check(good * 2 + b"OWN\2\0x" + good)] == [(12, 6)]


def test_the_magic_and_an_id_can_be_in_a_nested_header():
    def message(kind, id_type, payload):
        header = Struct("magic" / Const(b"BR"), "id" / id_type, "length" / Byte)
        return Framed(kind, "header" / header, payload, kind=kind, size=this.header.length + 4)

    register_format(message("Depth", Const(1, Byte), "depth" / Int16ul), message("Other", Byte, "data" / c.GreedyBytes))
    depth, other = b"BR\1\2\5\0", b"BR\7\2ab"
    with pytest.warns(deltat_io.DamageWarning, match="4 damaged bytes at byte 12"):
        records = list(deltat_io.read(depth + other + b"junk" + other + depth))
    assert [record.kind for record in records] == ["Depth", "Other", "Other", "Depth"]
    assert deltat_io.load(other + depth, kind="Depth")["depth"].tolist() == [5]


def test_the_magic_can_be_in_what_constructs_own_checksum_covers():
    fields = c.RawCopy(Struct("n" / c.Rebuild(Byte, len_(this.echo)), Const(b"RAW"), "echo" / c.Bytes(this.n)))
    own = registered("fields" / fields, "sum" / c.Checksum(Int16ul, sum, this.fields.data))
    data = b"\1RAW\5\xf0\0"
    assert [(found.offset, found.length) for found in deltat_io.check(data + b"\1RxW\5\x27\1" + data)] == [(7, 7)]
    record = own.parse(data)
    record.fields.value.echo = b"\1\2"
    assert own.build(record) == b"\2RAW\1\2\xef\0"

"""What real formats have around their fields: checksums, trailers, a late magic, ids, a file header and text."""

import io
import itertools
import pickle
import random
import struct
import zipfile
import zlib

import construct as c
import pytest
from construct import Byte, Const, GreedyBytes, Int16sb, Int16ul, Int24ub, Int32ul, this

import deltat_io
from deltat_io.stream import Framer
from deltat_schemas import FieldError, FileHeader, Framed, ProfilePing, RecordError, Schema, TextLine, register_format
from deltat_schemas.fields import Bits, Checksum, Integer, Length, Packed, Samples, Scaled

pytestmark = pytest.mark.usefixtures("own_formats")


def datagram(title, id_type, *body):
    head = "length" / Length(Int16ul, less=2), "stx" / Const(b"\2"), "id" / id_type
    trailer = "etx" / Const(b"\3"), "checksum" / Checksum(Int16ul, sum, start=3, end=-3)
    return Framed(title, *head, *body, *trailer, kind=title, size=this.length + 2, valid=this.length < 300)


Depth = datagram("Depth", Const(b"D"), "depth" / Scaled(Int16ul, 0.1), "n" / Byte, "echo" / Samples(Byte, "n"))
Other = datagram("Other", Byte, "body" / GreedyBytes)
FORMAT = Depth, Other, TextLine("Line", kind="line")
SENTENCE = b"$GPHDT,123.4,T*31\r\n"


def packed(body):
    return struct.pack("<HB", len(body) + 4, 2) + body + struct.pack("<BH", 3, sum(body))


def depth(tenths, echo=b"\1\2", surplus=b""):
    return packed(b"D" + struct.pack("<HB", tenths, len(echo)) + echo + surplus)


def spoilt(record):
    return record[:4] + bytes([record[4] ^ 1]) + record[5:]


def written(function, *arguments, **options):
    target = io.BytesIO()
    if function is deltat_io.save:
        function(target, *arguments)
    else:
        function(*arguments, target, **options)
    return target.getvalue()


def framed(schemas, data, cuts=()):
    framer = Framer(schemas)
    found = []
    for start, end in itertools.pairwise([0, *cuts, len(data)]):
        batch = framer.feed(data[start:end], final=end == len(data))
        found += batch.raw()
    return [record for record in found if record != b"\n"]  # A damaged record of 10 bytes starts as a blank line.


def test_every_way_of_editing_keeps_a_checksum_right():
    register_format(*FORMAT)
    data = depth(43) + depth(44, surplus=b"new")
    edited = depth(50) + depth(50, surplus=b"new")
    assert Depth.build({"depth": 4.3, "echo": [1, 2]}) == depth(43)
    assert b"".join(Depth.build({**record, "depth": 5}) for record in deltat_io.read(data)) == edited
    assert written(deltat_io.copy, data, set={"depth": "5"}) == edited
    dump = written(deltat_io.dump, data)
    assert written(deltat_io.build, dump.replace(b":4.3,", b":5,").replace(b":4.4,", b":5,")) == edited

    table = deltat_io.load(data)
    table["echo"][1, 0] = 9
    assert written(deltat_io.save, table) == depth(43) + depth(44, b"\x09\2", b"new")
    table["echo"] = [[7], [8]]
    assert written(deltat_io.save, table) == depth(43, b"\7") + depth(44, b"\x08", b"new")
    assert written(deltat_io.save, deltat_io.Table.from_arrays("Depth", {"depth": [1, 2]})) == b"".join(
        depth(tenths, b"") for tenths in (10, 20)
    )


def test_a_wrong_checksum_costs_only_its_record():
    register_format(*FORMAT)
    data = spoilt(depth(1)) + depth(2) + spoilt(depth(3)) + depth(4) + b"\xff" + depth(5)[:-1]
    with pytest.warns(deltat_io.DamageWarning):
        assert deltat_io.load(data)["depth"].tolist() == [0.2, 0.4]
    with pytest.raises(RecordError, match="its checksum does not agree"):
        Depth.parse(spoilt(depth(1)))


@pytest.mark.parametrize(
    ("checksum", "expected"),
    [
        (Checksum(Byte, sum), b"\x81"),
        (Checksum(Int16sb, lambda data: -sum(data), start=2), b"\xff\x02"),
        (Checksum(Int24ub, zlib.crc32), (zlib.crc32(b"AB\xfe") % 2**24).to_bytes(3)),
        (Checksum(c.Bytes(2), lambda data: data[::-1][:2]), b"\xfeB"),
        (Checksum(Byte, len, end=99), b"\4"),
    ],
)
def test_types_of_checksum(checksum, expected):
    own = Framed("Own", Const(b"AB"), "x" / Byte, "checksum" / checksum, kind="own")
    assert own.build({"x": 0xFE}) == b"AB\xfe" + expected
    assert own.parse(b"AB\xfe" + expected).x == 0xFE


def test_a_checksum_of_the_header_before_the_payload():
    members = Const(b"AB"), "n" / Byte, "first" / Checksum(Byte, sum), "v" / Samples(Byte, "n")
    own = pickle.loads(pickle.dumps(Framed("Own", *members, "second" / Checksum(Byte, sum), kind="own")))
    assert own.build({"v": [1]}) == b"AB\1\x84\1\x09"


def test_the_rest_leaves_the_trailer():
    members = Const(b"END"), "length" / Length(Byte), "rest" / GreedyBytes, "tag" / c.Bytes(1), "last" / Int16ul
    own = Framed("Own", *members, kind="own", size=this.length)
    register_format(own)
    data = own.build({"rest": b"xyz", "tag": b"t", "last": 7})
    assert data == b"END\x0axyzt\7\0"
    table = deltat_io.load(data + b"END\7u\x08\0", strict=True)
    assert (table["rest"].tolist(), table["last"].tolist()) == ([b"xyz", b""], [7, 8])
    assert Schema("Plain", *members[2:]).parse_stream(io.BytesIO(data)).rest == b"END\x0axyz"


def test_unknown_ids_and_text_are_kept():
    register_format(*FORMAT)
    data = SENTENCE * 2 + depth(1) + b"\r\n" + packed(b"Xbody") + SENTENCE + packed(b"D") + SENTENCE
    records = list(deltat_io.read(data, strict=True))
    assert [record.kind for record in records] == ["line", "line", "Depth", "line", "Other", "line", "Other", "line"]
    assert (records[0].text, records[4].body) == (SENTENCE.decode(), b"body")
    assert written(deltat_io.copy, data) == data
    assert written(deltat_io.build, written(deltat_io.dump, data)) == data
    assert deltat_io.info(data)["damaged_bytes"] == 0
    with pytest.raises(FieldError, match="one line of printable ASCII"):
        FORMAT[2].build({"text": "no ending"})


def test_other_files_read_as_before():
    register_format(*FORMAT)
    assert [record.kind for record in deltat_io.read(SENTENCE * 3)] == ["NMEA"] * 3
    assert len(deltat_io.load(ProfilePing.build({}) * 2, strict=True)) == 2


Sizeless = Framed(
    "Sizeless",
    Const(b"SZ"),
    "name" / c.CString("ascii"),
    "values" / c.PrefixedArray(Byte, Int16ul),
    "checksum" / Checksum(Byte, sum),
    kind="sizeless",
)


def sizeless(name, *values):
    data = b"SZ" + name + struct.pack(f"<xB{len(values)}H", len(values), *values)
    return data + bytes([sum(data) % 256])


def test_a_record_with_no_size_ends_with_its_last_member():
    register_format(Sizeless)
    long = sizeless(b"n" * 2000, 1)
    table = deltat_io.load(sizeless(b"a", 1, 2) + long, strict=True)
    assert table["values"].tolist() == [[1, 2], [1]]
    table["values"][0].append(3)
    assert written(deltat_io.save, table) == sizeless(b"a", 1, 2, 3) + long
    assert len(c.GreedyRange(Sizeless).parse(long * 2)) == 2


@pytest.mark.parametrize("seed", range(6))
def test_damage_and_chunks_lose_no_intact_record(seed):
    chance = random.Random(seed)
    schemas = (*FORMAT, Sizeless)
    intact = []
    data = b""
    for number in range(25):
        record = chance.choice([depth(number), packed(b"X" + chance.randbytes(9)), sizeless(b"ab", number)])
        intact += [record, SENTENCE] if number % 3 == 0 else [record]
        data += b"".join(intact[-2:]) if number % 3 == 0 else record
        data += chance.choice([b"", b"", spoilt(record), record[:5], b"\xff" + chance.randbytes(20)])
    assert framed(schemas, data) == intact
    assert framed(schemas, data, cuts=sorted(chance.sample(range(1, len(data)), 60))) == intact


def test_a_size_may_follow_bytes_and_be_packed():
    count = "n" / Integer(Packed(Bits("high", 0, 7), Bits("low", 0, 7)))
    members = "tag" / c.Bytes(2), Const(b"INB"), "low" / Byte, "high" / Byte, count, "echo" / Samples(Byte, "n")
    register_format(Framed("Own", *members, kind="own", size=this.n + 7))
    data = b"abINB\2\1" + bytes(130)
    table = deltat_io.load(data * 2, strict=True)
    assert (table["tag"].tolist(), table["echo"].shape) == ([b"ab"] * 2, (2, 130))


def test_an_edit_that_would_make_damage_is_refused():
    own = Framed("Own", Const(b"OWN"), "revision" / Byte, kind="own", size=4, valid=this.revision < 3)
    register_format(own)
    with pytest.raises(FieldError, match="would read as damage, since its condition on revision"):
        own.build({"revision": 3})
    with pytest.raises(FieldError, match=r"row 0 .* would read as damage"):
        written(deltat_io.copy, b"OWN\1", set={"revision": 3})


Header = FileHeader("Header", Const(b"\x7b\x01"), "name" / c.PaddedString(6, "ascii"), kind="header")
Packet = Framed("Packet", Const(b"\xce\xfa\0"), "number" / Int32ul, kind="packet")
HEADER = b"\x7b\x01line\0\0"
PACKETS = [b"\xce\xfa\0" + struct.pack("<I", number) for number in range(4)]


def test_a_file_header_starts_every_copy(tmp_path):
    register_format(Header, Packet)
    data = HEADER + b"".join(PACKETS)
    assert deltat_io.load(data, strict=True)["number"].tolist() == [0, 1, 2, 3]
    assert written(deltat_io.copy, [data, data]) == data + b"".join(PACKETS)
    with pytest.raises(deltat_io.FormatError, match="their file headers differ"):
        written(deltat_io.copy, [data, data.replace(b"line", b"next")])
    parts = deltat_io.copy(data, tmp_path / "part.bin", split_size=22).written
    assert [part.read_bytes() for part in parts] == [HEADER + b"".join(PACKETS[:2]), HEADER + b"".join(PACKETS[2:])]


def test_registered_packets_win_over_the_list_of_foreign_formats():
    data = HEADER + b"".join(PACKETS)
    with pytest.raises(deltat_io.FormatError, match="an XTF file"):
        deltat_io.load(data)
    register_format(Packet)
    with pytest.warns(deltat_io.DamageWarning, match="8 damaged bytes at byte 0"):
        assert len(deltat_io.load(data)) == 4
    with zipfile.ZipFile(archive := io.BytesIO(), "w") as writer:
        writer.writestr("line.xtf", data)
    with pytest.raises(deltat_io.FormatError, match="a zip archive"):
        deltat_io.load(archive.getvalue())

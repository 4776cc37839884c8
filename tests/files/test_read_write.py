import gzip
import io
import os
import struct
import threading
import tracemalloc
import zipfile
from datetime import datetime

import pytest
from vendor_tables import IMAGENEX, JSF, patched

import deltat_io
from deltat_io import DeltaTError, FormatError, load, read, write
from deltat_schemas import FieldError, ProfilePing

PING = IMAGENEX["83P 1.10"].data
MIXED = b"".join(example.data for example in IMAGENEX.values())
KINDS = ["83P"] * 5 + ["83B", "83Z", "837", "837"]


def kinds(source):
    return [record.kind for record in read(source, strict=True)]


def test_every_sort_of_source(tmp_path):
    path = tmp_path / "relevé 1.JSF"
    path.write_bytes(MIXED)
    with path.open("rb") as file, path.open("rb", buffering=0) as raw:
        for source in (path, str(path), MIXED, bytearray(MIXED), io.BytesIO(MIXED), file, raw):
            assert kinds(source) == KINDS
    with gzip.open(io.BytesIO(gzip.compress(MIXED))) as unpacked:
        assert kinds(unpacked) == KINDS
    with path.open() as text, pytest.raises(TypeError, match="binary mode"):
        kinds(text)


def test_a_pipe():
    reader, writer = os.pipe()

    def trickle():
        with os.fdopen(writer, "wb", buffering=0) as pipe:
            for at in range(0, len(MIXED), 777):
                pipe.write(MIXED[at : at + 777])

    threading.Thread(target=trickle).start()
    with os.fdopen(reader, "rb") as pipe:
        assert kinds(pipe) == KINDS


def test_a_cut_gzip_file_gives_what_it_has_and_then_an_error():
    records = []
    cut = gzip.compress(PING * 50, compresslevel=0)[:-300]
    with pytest.raises(DeltaTError, match="cut short"), pytest.warns(deltat_io.DamageWarning):
        records.extend(read(gzip.open(io.BytesIO(cut))))  # noqa: SIM115
    assert len(records) == 48


@pytest.mark.slow
def test_memory_does_not_grow_with_the_file(tmp_path):
    (tmp_path / "long.837").write_bytes(IMAGENEX["837 IUX"].data * 2500)
    tracemalloc.start()
    try:
        assert sum(1 for _ in read(tmp_path / "long.837")) == 2500
        assert tracemalloc.get_traced_memory()[1] < 10_000_000
    finally:
        tracemalloc.stop()


def test_an_empty_file_has_no_records(tmp_path):
    (tmp_path / "empty").touch()
    assert kinds(tmp_path / "empty") == kinds(b"") == kinds(io.BytesIO()) == []
    assert len(load(tmp_path / "empty")) == 0


def zipped():
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as file:
        file.writestr("line.83P", PING * 3)
    return archive.getvalue()


@pytest.mark.parametrize(
    ("data", "named"),
    [
        (gzip.compress(PING), "gzip"),
        (zipped(), "zip archive"),
        (b"\x7b\x01" + bytes(1022), "XTF"),
        (("C 1 CLIENT".ljust(80) * 40).encode("cp500") + bytes(400), "SEG-Y"),
        (b" " * 3200 + bytes(24) + b"\0\5" + bytes(374), "SEG-Y"),
        (b"Dear colleague,\nthe 83P files follow.\n1482.5\n" * 9, "no record of a format we know"),
        (bytes(100_000), "no record of a format we know"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_another_format_is_named(data, named):
    with pytest.raises(FormatError, match=named):
        list(read(data))


def test_a_failed_write_names_the_place_and_leaves_the_old_file(tmp_path):
    path = tmp_path / "line7.83P"
    path.write_bytes(b"old")
    with pytest.raises(
        FieldError, match=r"line7.83P: record 1 at byte 262: pitch -95.0 does not fit \(-90.0 at least\)"
    ):
        write(path, [ProfilePing.parse(PING), {"kind": "83P", "pitch": -95.0}])
    assert [(file.name, file.read_bytes()) for file in tmp_path.iterdir()] == [("line7.83P", b"old")]


def test_a_file_can_be_rewritten_from_itself(tmp_path):
    path = tmp_path / "all.jsf"
    path.write_bytes(data := b"".join(example.data for example in JSF.values()))
    assert write(path, read(path)) == len(JSF)
    assert path.read_bytes() == data


def heave_only(stored):
    return patched(patched(PING, 128, stored + bytes(5) + b"\x08"), 151, bytes(4))


def test_the_float_order_is_settled_from_many_records():
    ambiguous, clear = b"\x3f\x00\x00\x40", struct.pack(">f", 0.5)
    data = heave_only(ambiguous) + heave_only(clear) * 20 + heave_only(struct.pack("<f", 0.5))
    assert ProfilePing.parse(heave_only(ambiguous)).sensor_float_order == "little"
    assert {ping.sensor_float_order for ping in read(data)} == {"big"}
    assert next(read(data)).heave == load(data)["heave"][0] == struct.unpack(">f", ambiguous)[0]
    assert next(read(data, float_order={"sensor": "little"})).heave == struct.unpack("<f", ambiguous)[0]
    with pytest.raises(ValueError, match="big or little"):
        next(read(data, float_order="middle"))


def test_joined_files_of_both_orders_read_right():
    big = ProfilePing.build({**ProfilePing.parse(PING), "sensor_float_order": "big"})
    assert {ping.external_roll for ping in read(PING * 30 + big * 5)} == {-2.25}


def test_the_files_of_mb_system(foreign_data, deltat, tmp_path):
    (profile,), (jsf,) = (list(foreign_data.glob(f"mb-system/*.{suffix}")) for suffix in ("mb191", "mb132"))
    records = list(read(profile, strict=True))
    assert [record.kind for record in records] == ["comment"] * 17 + ["83P"] * 2
    assert [(ping.time, round(ping.latitude, 9), round(ping.longitude, 9), ping.beams) for ping in records[17:]] == [
        (datetime(2001, 11, 5, 0, 1, 44), 40.838493333, -124.501602167, 0),
        (datetime(2001, 11, 5, 0, 1, 49), 40.838516167, -124.501632667, 0),
    ]
    assert {message.message_type for message in read(jsf, strict=True)} == {17229}
    assert next(read(jsf)).body.text == records[0].text == "These data copied by program MBcopy"
    for path in (profile, jsf):
        write(tmp_path / "written", read(path))
        deltat("copy", path, "-o", "copied", "--force")
        assert (tmp_path / "written").read_bytes() == (tmp_path / "copied").read_bytes() == path.read_bytes()

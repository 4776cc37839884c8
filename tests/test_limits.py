"""The limits of docs/limits.md. Those on padding, grids and the backlog are tested with their features."""

import io
import struct
import tracemalloc
import warnings
from contextlib import contextmanager, suppress

import pytest
from construct import Const, Int32ul, this
from vendor_tables import IMAGENEX

from deltat_io import DamageWarning, FormatError, load, read, soundings
from deltat_io.files import jsonl
from deltat_io.live import BeamformerProtocol, read_ini
from deltat_io.stream import Framer
from deltat_io.track.reading import read_track
from deltat_schemas import Framed, JsfMessage, NmeaSentence, ProfilePing

MIB = 1 << 20


@contextmanager
def within(megabytes):
    tracemalloc.start()
    try:
        yield
        assert tracemalloc.get_traced_memory()[1] < megabytes * 1e6
    finally:
        tracemalloc.stop()


def sparse(path, size, start=b""):
    with path.open("wb") as file:
        file.write(start)
        file.truncate(size)
    return path


@pytest.mark.slow
def test_a_jsf_body_may_have_256_mib_and_no_more(tmp_path):
    def message(size):
        header = struct.pack("<HBBHBBBBHI", 0x1601, 13, 0, 4001, 2, 0, 0, 0, 0, size)
        return sparse(tmp_path / "large.jsf", 16 + size, header)

    assert [len(record.body) for record in read(message(256 * MIB), strict=True)] == [256 * MIB]
    with within(100), pytest.warns(DamageWarning):
        assert not list(read(message(256 * MIB + 1)))


def test_a_format_of_ones_own_has_the_same_limit():
    own = Framed("Own", "magic" / Const(b"OWN"), "length" / Int32ul, kind="OWN", size=this.length)
    good = own.build({"length": 7})
    with within(5):
        batch = Framer([own]).feed(b"OWN" + struct.pack("<I", 256 * MIB + 1) + good * 3)
    assert batch.starts[0] == 7


def test_a_longer_video_frame_is_damage():
    shot = IMAGENEX["837 IUX"].data
    with within(20), pytest.warns(DamageWarning, match=f"{len(shot)} damaged bytes at byte 0"):
        assert len(list(read(shot[:33] + struct.pack(">I", 2**31 + 256 * MIB + 1) + shot[37:] + shot))) == 1


def test_a_sensor_line_may_have_1024_bytes_and_an_endless_one_takes_no_memory():
    fix = NmeaSentence.build({"sentence": "HDT", "body": {"heading": 10}})
    longest = b"$PXYZA,".ljust(1022, b"1") + b"\r\n"
    assert len(list(read(fix + longest + fix, strict=True))) == 3
    for length in (1100, 30_000_000):
        data = fix + b"$PXYZA,".ljust(length - 2, b"1") + b"\r\n" + fix
        with within(20), pytest.warns(DamageWarning, match=f"{length} damaged bytes"):
            assert len(list(read(data))) == 2


def test_a_longer_line_of_json_is_refused(monkeypatch):
    monkeypatch.setattr("deltat_io.stream.json_lines.LONGEST_LINE", MIB)
    lines = io.BytesIO(b" " * (50 * MIB))
    with within(10), pytest.raises(FormatError, match="longer than 1 MiB"):
        jsonl.build(lines, io.BytesIO())


def test_a_larger_ini_or_csv_file_is_refused(tmp_path):
    with within(5), pytest.raises(FormatError, match="over 1 MiB"):
        read_ini(sparse(tmp_path / "DeltaT.INI", 500 * MIB))
    with within(100), pytest.raises(FormatError, match="over 256 MiB"):
        read_track(sparse(tmp_path / "track.csv", 256 * MIB + 1, b"time,heading\n"))


@pytest.mark.parametrize(("option", "limit"), [("svp", 16), ("tide", 64)])
def test_a_larger_cast_or_tide_is_refused(tmp_path, option, limit):
    table = load(ProfilePing.build({}))
    with within(5), pytest.raises(FormatError, match=f"over {limit} MiB"):
        soundings(table, **{option: sparse(tmp_path / "large", limit * MIB + 1)})


def test_a_stamp_may_have_200_characters():
    def stamped(length):
        return f"{'2024-05-17 09:30:00 ':x<{length - 2}} $HEHDT,84.44,T*23\r\n".encode()

    assert next(read(stamped(200), strict=True)).arrival.hour == 9
    with within(5), pytest.warns(DamageWarning):
        assert next(read(stamped(201))).arrival is None


def test_more_than_64_senders_count_as_one():
    protocol = BeamformerProtocol()
    with within(5):
        for port in range(1000):
            protocol.receive_datagram(b"83A and more", f"127.0.0.1:{port}")
    assert (len(protocol.senders), protocol.senders["others"].records) == (65, 936)


def test_a_longer_trace_is_refused(deltat):
    body = {"samples": [1], "start_sample": 2**22, "sample_interval": 1e-5}
    data = JsfMessage.build({"message_type": 80, "subsystem": 20, "body": body})
    assert "4194304 is the most" in deltat("convert", "-", "-o", "long.xtf", stdin=data, status=1).stderr


@pytest.mark.parametrize("pattern", [b"\0", b"83P", b"837", b"\1\x16", b"$", b"\r\n"])
def test_junk_takes_bounded_memory(pattern):
    data = pattern * (12_000_000 // len(pattern))
    with within(100), warnings.catch_warnings(action="ignore"), suppress(FormatError):
        assert not list(read(data))

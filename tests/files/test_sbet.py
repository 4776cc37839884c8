"""SBET as a file of records: the one format with no magic."""

import io
import math
import struct

import pytest

import deltat_io
from deltat_io import DamageWarning, FormatError
from deltat_io.stream import Source, scan
from deltat_schemas import FieldError, RecordError, Sbet

STORED = {
    "seconds_of_week": 466218.25,
    "latitude": 0.75,
    "longitude": -1.125,
    "height": -21.5,
    "velocity_x": 1.5,
    "velocity_y": -2.5,
    "velocity_z": 0.1,
    "roll": 0.02,
    "pitch": -0.03,
    "platform_heading": 3.0,
    "wander_angle": -0.04,
    "acceleration_x": 0.5,
    "acceleration_y": 0.6,
    "acceleration_z": 0.7,
    "angular_rate_x": 0.008,
    "angular_rate_y": 0.009,
    "angular_rate_z": 0.011,
}
IN_RADIANS = ("latitude", "longitude", "roll", "pitch", "platform", "wander", "angular")


def record(**changes):
    return struct.pack("<17d", *(STORED | changes).values())


def test_the_fields_are_17_doubles_with_their_angles_in_degrees():
    parsed = Sbet.parse(record())
    table = deltat_io.load(record() * 2)
    for name, stored in STORED.items():
        expected = math.degrees(stored) if name.startswith(IN_RADIANS) else stored
        assert parsed[name] == table[name][1] == pytest.approx(expected, rel=1e-15)


def test_it_is_dumped_built_copied_and_edited_without_loss(deltat, tmp_path):
    data = record() + record(seconds_of_week=466218.3, latitude=0.7500001)
    (tmp_path / "sbet.out").write_bytes(data)
    assert deltat_io.info(data)["format"] == "SBET"
    deltat("build", "-", "-o", "built.out", stdin=deltat("dump", "sbet.out").stdout)
    assert (tmp_path / "built.out").read_bytes() == data
    deltat("copy", "sbet.out", "-o", "raised.out", "--set", "height=2")
    assert (tmp_path / "raised.out").read_bytes()[:136] == record(height=2)


@pytest.mark.parametrize("bad", [bytes(136), record(latitude=2), record(roll=math.nan), b"$GPGGA,12" * 15 + b"\n"])
@pytest.mark.parametrize("place", [0, 2])
def test_an_impossible_record_costs_only_itself(bad, place):
    with pytest.warns(DamageWarning, match=f"136 damaged bytes at byte {136 * place}"):
        assert len(deltat_io.load(record() * place + bad + record() * 4)) == place + 4
    with pytest.raises(RecordError, match="impossible"):
        Sbet.parse(bad)


@pytest.mark.parametrize("chunk_size", [100, 136, 1000, 1 << 20])
def test_a_cut_end_is_damage_however_the_file_comes(chunk_size):
    batches = list(scan(Source(io.BytesIO(record() * 600 + record()[:50])), chunk_size))
    assert b"".join(raw for batch in batches for raw in batch.raw()) == record() * 600
    assert [tuple(damage) for batch in batches for damage in batch.damage] == [(136 * 600, 50)]


def test_no_record_is_misread_after_lost_bytes():
    for lost in range(1, 136):
        data = record() * 5 + record()[lost:] + record() * 5
        assert sum(len(batch) for batch in scan(Source(data))) == 5


def test_a_time_that_starts_as_a_jsf_message_does_is_still_sbet():
    assert deltat_io.info((b"\x01\x16" + record()[2:]) * 3)["format"] == "SBET"


@pytest.mark.parametrize("data", [bytes(1360), b"0123456789 " * 200, struct.pack("<170q", *range(170))])
def test_other_files_are_not_taken_for_it(data):
    with pytest.raises(FormatError, match="no record of a format we know"):
        deltat_io.load(data)


def test_what_would_not_read_back_is_not_built():
    with pytest.raises(FieldError, match="impossible"):
        Sbet.build({"latitude": 91, "longitude": 10})


def test_the_velocities_of_a_real_file_agree_with_its_positions(foreign_data):
    """That shows which way the axes and the wander angle go."""
    table = deltat_io.load(foreign_data / "sbet" / "2-points.sbet")
    step = {name: table[name][1] - table[name][0] for name in table.columns}
    seconds = step["seconds_of_week"]
    east = step["longitude"] * 93_930 / seconds  # Metres in a degree at 32.545 N.
    wander = math.radians(table["wander_angle"][0])
    from_velocities = -table["velocity_x"][0] * math.sin(wander) - table["velocity_y"][0] * math.cos(wander)
    assert from_velocities == pytest.approx(east, abs=0.02)
    assert table["velocity_z"][0] == pytest.approx(step["height"] / seconds, abs=0.002)

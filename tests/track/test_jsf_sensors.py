"""Which readings of a JSF file's sensors count."""

import io
import struct

import numpy as np
import pytest
from log_lines import START, at
from vendor_tables import JSF, patched

import deltat_io
from deltat_io import DataWarning, FormatError, load, read_track, soundings
from deltat_io.convert import convert
from deltat_schemas import JsfMessage

pytestmark = pytest.mark.filterwarnings("ignore::deltat_io.DataWarning")


def packed(message_type, body):
    return struct.pack("<HBBHB5xI", 0x1601, 13, 0, message_type, 2, len(body)) + body


def doppler(second, heading=0, velocity=1400, is_error=False):
    flags = 1 << 6 | 1 << 12 | is_error << 31
    seconds = int(START.timestamp()) + second
    return packed(2080, struct.pack("<ii4xI34xH4xh14x", seconds, 0, flags, 100 * heading, velocity))


def at_the_head(second, velocity):
    return packed(3002, struct.pack("<III16xf4x", int(START.timestamp()) + second, 0, 1 << 4, velocity))


def straight_down(second):
    """One echo, 20 ms after the ping."""
    body = bytearray(80)
    struct.pack_into("<IIIH", body, 0, int(START.timestamp()) + second, 0, second, 1)
    struct.pack_into("<f", body, 48, 1e-5)
    body[68] = 4
    return packed(3000, bytes(body) + struct.pack("<Hh3xB", 2000, 0, 7 << 5))


@pytest.mark.parametrize("is_its_own_log", [False, True])
@pytest.mark.parametrize("probe_seconds", [[0, 10, 20], [4, 6]], ids=["slower", "shorter"])
def test_ranges_take_the_velocity_at_the_head(tmp_path, is_its_own_log, probe_seconds):
    path = tmp_path / "a.jsf"
    others = b"".join(doppler(second) for second in range(21))
    path.write_bytes(others + b"".join(at_the_head(second, 1480) for second in probe_seconds) + straight_down(5))
    options = {"nav": path} if is_its_own_log else {}
    table = load(path, message_type=3000)
    assert soundings(table, **options).depth[0] == pytest.approx([14.8])
    assert soundings(table, source={"sound_velocity": "2080"}, **options).depth[0] == pytest.approx([14.0])


@pytest.mark.parametrize("suffix", ["jsf", "jsonl", "csv"])
def test_a_doppler_reading_that_is_flagged_as_an_error_is_not_used(tmp_path, suffix):
    data, path = doppler(0, 10) + doppler(1, 200, 1700, is_error=True) + doppler(2, 20), tmp_path / f"a.{suffix}"
    if suffix == "csv":
        convert(data, path, message_type=2080)
    elif suffix == "jsonl":
        deltat_io.dump(data, path)
    else:
        path.write_bytes(data)
    with pytest.warns(DataWarning, match="1 readings .*flagged as errors"):
        found = read_track(path).at(at(1))
    assert (found["heading"], found["sound_velocity"]) == (15, 1400)


def test_flagged_readings_are_counted_and_kept():
    data = doppler(0, 10) + doppler(1, 200, is_error=True)
    with pytest.warns(DataWarning, match="1 readings of 2080 are flagged as errors"):
        read_track(data)
    assert load(data, message_type=2080)["heading"].tolist() == [10, 200]
    with pytest.warns(DataWarning, match="flagged as errors"), pytest.raises(FormatError, match="no valid fix"):
        read_track(doppler(1, 200, is_error=True))


def test_a_vehicles_velocities_say_their_frame():
    earth = JSF["4034"].data
    ship = patched(earth, 16 + 35, bytes([earth[16 + 35] | 1 << 3]))  # Bit 11 of the word at 34.
    assert [JsfMessage.parse(data).body.ship_coordinates for data in (earth, ship)] == [False, True]
    np.testing.assert_array_equal(load(earth + ship, message_type=4034)["ship_coordinates"], [False, True])
    record = JsfMessage.parse(earth)
    record.body.ship_coordinates = True
    assert JsfMessage.build(record) == ship
    deltat_io.dump(ship, dump := io.BytesIO())
    deltat_io.build(dump.getvalue(), rebuilt := io.BytesIO())
    assert rebuilt.getvalue() == ship

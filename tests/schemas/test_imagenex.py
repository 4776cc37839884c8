import struct
from datetime import UTC, datetime, timedelta, timezone

import numpy as np
import pytest
from vendor_tables import IMAGENEX, differing, patched

from deltat_schemas import (
    BeamPing,
    Comment,
    FieldError,
    ProfilePing,
    RawShot,
    RecordError,
    beam_angles,
    center_ping_time,
    slant_ranges,
)

PING = IMAGENEX["83P 1.10 with intensities"].data
SHOT = IMAGENEX["837 IUX"].data


def edited(data, schema=ProfilePing, **values):
    return schema.build({**schema.parse(data), **values})


def test_a_ping_needs_only_the_fields_that_matter():
    ping = ProfilePing.parse(
        ProfilePing.build({"time": datetime(2024, 2, 29, 23, 59, 59), "range_samples": [1500] * 120})
    )
    assert (ping.beams, ping.intensities, ping.latitude, ping.pitch, ping.sound_velocity) == (
        120,
        None,
        None,
        None,
        1500,
    )
    assert (ping.time, ping.tilt, ping.start_angle, ping.angle_increment) == (
        datetime(2024, 2, 29, 23, 59, 59),
        0,
        -60,
        1,
    )


def test_the_sound_velocity_takes_two_bytes():
    assert differing(PING, edited(PING, sound_velocity=1402.0)) == {83, 84}
    assert edited(PING, sound_velocity=None)[83:85] == b"\0\0"
    assert ProfilePing.parse(patched(PING, 83, b"\x12\x34")).sound_velocity == 1500


@pytest.mark.parametrize(
    ("text", "degrees"),
    [
        (b"_40.50.30960_N", 40 + 50.3096 / 60),
        (b"  5.30.00000 s", -5.5),
        (b" 40.60.00000 N", 41),
        (b" 00.00.00000 N", 0),
        (b"\0" * 14, None),
        (b" " * 14, None),
        (b" 40.75.00000 N", None),
        (b" 90.00.00001 N", None),
        (b" 40.50.30960 E", None),
        (b" 40.5O.30960 N", None),
    ],
)
def test_latitude_spellings(text, degrees):
    assert ProfilePing.parse(patched(PING, 33, text)).latitude == pytest.approx(degrees, abs=1e-12)


def test_formatting_a_position_carries():
    assert edited(PING, latitude=40 + 59.999996 / 60, longitude=-1e-9)[33:61] == b" 41.00.00000 N000.00.00000 E"


@pytest.mark.parametrize(
    "date", [b"\0" * 11, b"17-13 -2024", b"30-FEB-2024", b"29-FEB-2100", b"00-MAY-2024", b"17-MAY-0000"]
)
def test_an_unreadable_date_is_absent_and_kept(date):
    data = patched(PING, 8, date)
    assert ProfilePing.parse(data).time is None
    assert differing(data, edited(data, ping_number=4_000_000_002)) == {96}


def test_hundredths_stand_in_for_missing_milliseconds():
    assert ProfilePing.parse(patched(PING, 112, bytes(5))).time.microsecond == 670_000
    assert ProfilePing.parse(patched(PING, 8, b" 7-May")).time.day == 7


def test_a_time_rounds_with_a_carry_and_a_zone_becomes_utc():
    assert edited(PING, time=datetime(2023, 12, 31, 23, 59, 59, 999_600))[8:33] == b"01-JAN-2024\x0000:00:00\x00.00\x00"
    zoned = datetime(2024, 1, 1, 2, tzinfo=timezone(timedelta(hours=2)))
    assert ProfilePing.parse(edited(PING, time=zoned)).time == zoned.astimezone(UTC).replace(tzinfo=None)


def test_an_unknown_version_reads_as_the_one_below():
    ping = ProfilePing.parse(patched(PING, 3, b"\x07"))
    assert (ping.ping_latency, ping.heave) == (0.0123, None)
    assert ProfilePing.parse(patched(PING, 3, b"\x0c")).heave == -0.375


def test_a_tilt_of_zero_is_level():
    assert ProfilePing.parse(patched(PING, 89, b"\0\0")).tilt == 0


def big_endian(data):
    for at in (128, 133, 138, 142, 146, 151):
        data = patched(data, at, data[at : at + 4][::-1])
    return data


def test_swapped_floats_are_recognised_and_keep_their_order():
    ping = ProfilePing.parse(big_endian(PING))
    assert (ping.sensor_float_order, ping.heave, ping.external_pitch, ping.offset_x) == ("big", -0.375, -3.25, -1.25)
    assert edited(big_endian(PING), heave=0.5)[128:132] == struct.pack(">f", 0.5)


def test_the_float_order_can_be_given_and_changed():
    assert ProfilePing.parse(PING, sensor_float_order="big").altitude == struct.unpack(">f", PING[133:137])[0]
    assert edited(PING, sensor_float_order="big") == big_endian(PING)


def test_arrays_set_the_count_the_flag_and_the_length():
    shorter = edited(PING, range_samples=[5, 6], intensities=None)
    assert (len(shorter), shorter[4:6], shorter[70:72], shorter[117]) == (260, b"\x01\x04", b"\0\2", 0)
    ping = ProfilePing.parse(PING)
    ping.range_samples[1] = 0x0102
    assert differing(PING, ProfilePing.build(ping)) == {258, 259}


@pytest.mark.parametrize(
    ("values", "complaint"),
    [
        ({"pitch": -95.0}, r"pitch -95.0 does not fit \(-90.0 at least\)"),
        ({"speed_knots": 25.6}, r"speed_knots 25.6 does not fit \(25.5 at most\)"),
        ({"sound_velocity": 3276.8}, "sound_velocity 3276.8 does not fit"),
        ({"latitude": 90.1}, "latitude 90.1 does not fit"),
        ({"heave": 1e39}, "heave 1e.39 does not fit"),
        ({"heave": float("inf")}, "heave takes a finite number"),
        ({"ping_number": 1.5}, "ping_number takes a whole number"),
        ({"course": "north"}, "course takes a finite number, not 'north'"),
        ({"course": None}, "course cannot be absent"),
        ({"time": 5}, "time takes a datetime"),
        ({"sound_velocty": 1}, "sound_velocty is not a field of ProfilePing; did you mean sound_velocity"),
        ({"range_samples": [1, 65536, 3]}, r"range_samples\[1\] 65536 does not fit"),
        ({"range_samples": [1, -1, 3]}, r"range_samples\[1\] -1 does not fit"),
        ({"range_samples": [1, 2.5, 3]}, r"range_samples\[1\] 2.5 does not fit"),
        ({"range_samples": [1, 2]}, "intensities has 3 values, but range_samples has 2"),
        ({"range_samples": [1] * 20000, "intensities": [1] * 20000}, "length 80256 does not fit"),
        ({"beams": 7}, "beams is 7, but the data says 3"),
        ({"version": 0}, "intensities cannot be stored while version is below 3"),
        ({"version": 3, "heave": 1.0}, "heave cannot be stored while version is below 10"),
        ({"kind": "83B"}, "kind is '83B'"),
    ],
)
def test_what_does_not_fit_is_refused_by_name(values, complaint):
    with pytest.raises(FieldError, match=complaint):
        edited(PING, **values)


@pytest.mark.parametrize("data", [b"", PING[:100], PING[:-1], b"84P" + PING[3:], patched(PING, 70, b"\0\4")])
def test_what_is_no_whole_ping_is_refused(data):
    with pytest.raises(RecordError):
        ProfilePing.parse(data)


def test_comments():
    data = b"83P\0\1\0##made by hand".ljust(256, b"\0")
    assert ProfilePing.parse(data) == {"kind": "comment", "version": 0, "text": "made by hand"}
    assert Comment.build({"text": "made by hand"}) == data


def test_the_length_of_83b_takes_three_bytes():
    data = BeamPing.build({"version": 3, "image": np.zeros((480, 500), int)})
    assert data[4:7] == (240_256).to_bytes(3)
    assert BeamPing.parse(data).image.shape == (480, 500)


def test_a_shot_follows_its_echo_and_video():
    longer = edited(SHOT, RawShot, echo=bytes(16000), video=b"BM12")
    assert (len(longer), longer[3:8], longer[33:37], longer[100:103]) == (
        16388,
        b"\x0b\x40\x00\x3e\x8d",
        b"\x80\0\0\4",
        b"IVX",
    )
    assert RawShot.parse(longer).heave == 0.625
    with pytest.raises(
        FieldError, match="echo cannot have this length: data_points 5 is not allowed: choose from 8000, 16000"
    ):
        edited(SHOT, RawShot, echo=bytes(5))


@pytest.mark.parametrize(
    ("sensor_type", "pitch", "roll"),
    [(0, None, None), (1, -5.625, 11.25), (2, 5.625, -11.25), (3, None, None), (5, -5.625, 11.25)],
)
def test_the_sign_rule_of_each_sensor_type(sensor_type, pitch, roll):
    shot = RawShot.parse(patched(SHOT, 8125, bytes([sensor_type])))
    assert (shot.sensor_pitch, shot.sensor_roll) == (pitch, roll)


def test_derived_quantities():
    ping = ProfilePing.parse(PING)
    np.testing.assert_allclose(slant_ranges(ping), np.array([3632, np.nan, 65535]) * 0.008 * 1487.6 / 1500, rtol=2e-7)
    assert beam_angles(ping).tolist() == [-44.75, -44.0, -43.25]
    assert center_ping_time(ping) == datetime(2024, 5, 17, 9, 30, 45, 678_000 - 200_400 + 12_300)
    assert center_ping_time(ProfilePing.parse(IMAGENEX["83P 1.00"].data)).microsecond == 670_000
    with pytest.raises(ValueError, match="slant_ranges takes 83P pings, not 837"):
        slant_ranges(RawShot.parse(SHOT))


@pytest.mark.parametrize(
    ("values", "ends"), [({"sector_size": 60, "beams": 120}, [-30, 29.5]), ({"beams": 40}, [-20, 19])]
)
def test_a_new_fan_is_centred(values, ends):
    assert beam_angles(ProfilePing.parse(ProfilePing.build(values)))[[0, -1]].tolist() == ends

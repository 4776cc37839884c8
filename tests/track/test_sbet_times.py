"""SBET as a track: its week, its time scale, and its heights."""

import warnings
from datetime import UTC, datetime

import numpy as np
import pytest
from processed_tracks import SECONDS_OF_WEEK, START, sbet, sbet_record

import deltat_io
from deltat_io import FormatError, read_track
from deltat_schemas import ProfilePing

pytestmark = pytest.mark.filterwarnings("ignore::deltat_io.DataWarning")

WEEK = 604_800
SUNDAY = START - SECONDS_OF_WEEK
NORTH_A_SECOND = 2 / 111_240
"""Degrees at 50.55 N, for 2 m/s."""


def latitude_at(utc, start, speed=1):
    return 50.55 + speed * NORTH_A_SECOND * (utc - start)


def sailing(start=START, *, ahead=18, speed=1, wraps=True):
    """An SBET from a minute before `start` to a minute after."""
    records = []
    for utc in range(start - 60, start + 60):
        seconds = utc + ahead - SUNDAY
        records.append(sbet_record(seconds % WEEK if wraps else seconds, latitude_at(utc, start, speed), -0.45, 48))
    return b"".join(records)


def pings(start=START, *, clock=0, speed=1, has_positions=True):
    """Five, each with one sounding 10 m straight down. Their own fixes are 2 m off."""
    built = []
    for utc in range(start, start + 5):
        values = {"time": datetime.fromtimestamp(utc + clock, UTC).replace(tzinfo=None)}
        if has_positions:
            values |= {"latitude": latitude_at(utc + 1, start, speed), "longitude": -0.45}
        beams = {"range_samples": [1000], "range_resolution": 0.01, "start_angle": 0, "tilt": 0}
        built.append(ProfilePing.build(values | beams))
    return b"".join(built)


def sounded(data, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        found = deltat_io.soundings(deltat_io.load(data), **options)
    return found, "\n".join(str(warning.message) for warning in caught)


def assert_is_placed(found, start=START):
    assert found.latitude[:, 0] == pytest.approx(latitude_at(start + np.arange(5), start), abs=1e-7)


def test_the_heading_is_less_the_wander_angle_and_the_signs_are_kept():
    data = sbet(roll=2.5, pitch=-1.5, heading=-52, wander=20, velocity=(3 * 0.514444, -4 * 0.514444, 9))
    values = read_track(data, nav_date="2024-05-17", nav_time="gps").at([START + 0.5])
    expected = {"latitude": 50.55001, "longitude": -0.45002, "heading": 308, "roll": 2.5, "pitch": -1.5}
    assert {name: values[name][0] for name in expected} == pytest.approx(expected, abs=1e-9)
    assert values["speed_knots"][0] == pytest.approx(5, abs=1e-4)


def test_a_real_file(foreign_data):
    """The expected values are its first record's doubles, turned into degrees."""
    track = read_track(foreign_data / "sbet" / "2-points.sbet", nav_date="2024-05-13", nav_time="utc")
    values = track.at(["2024-05-13T18:07:11.002837"])
    assert values["latitude"][0] == pytest.approx(np.degrees(0.5680211852972264))
    assert values["heading"][0] == pytest.approx(np.degrees(3.0467732302786623 + 0.021984147369226575))


@pytest.mark.parametrize(("ahead", "scale"), [(18, "GPS time"), (0, "UTC")])
def test_the_pings_show_the_week_and_the_time_scale(ahead, scale):
    found, said = sounded(pings(), nav=sailing(ahead=ahead))
    assert_is_placed(found)
    assert f"taken as {scale}" in said
    assert "taken to begin on 2024-05-17" in said


def test_the_pings_clock_is_allowed_for():
    assert_is_placed(sounded(pings(clock=7200), nav=sailing(), clock_offset="2h")[0])


def test_pings_on_gps_time_are_no_evidence_of_utc_when_they_are_a_log_too():
    data = pings(clock=18)
    assert_is_placed(sounded(data, nav=[sailing(), data], clock_offset=18, source={"position": "SBET"})[0])


@pytest.mark.parametrize("wraps", [True, False])
@pytest.mark.parametrize("after_midnight", [-20, -2, 30])
def test_a_track_goes_on_into_the_next_week(wraps, after_midnight):
    start = SUNDAY + WEEK + after_midnight
    assert_is_placed(sounded(pings(start), nav=sailing(start, wraps=wraps))[0], start)


def test_another_log_shows_them_too():
    rows = "".join(f"{utc},{latitude_at(utc, START):.5f},-0.45\n" for utc in range(START, START + 9))
    track = read_track(sailing(), f"time,latitude,longitude\n{rows}".encode(), source={"position": "SBET"})
    assert track.at([START - 30])["latitude"][0] == pytest.approx(latitude_at(START - 30, START), abs=1e-9)


@pytest.mark.parametrize(
    ("data", "track", "cause"),
    [
        (pings(has_positions=False), sailing(), "no other fixes"),
        (pings(speed=0), sailing(speed=0), "lie 0.0 m from it in GPS time, and 0.0 m in UTC"),
        (pings(), sailing(ahead=9), r"lie 16.0 m from it in GPS time, and 20.0 m in UTC"),
    ],
    ids=["no fixes", "a boat at rest", "a wrong clock"],
)
def test_where_nothing_shows_the_scale_it_must_be_given(data, track, cause):
    with pytest.raises(FormatError, match=f"18 s apart, and .*{cause}.*--nav-time gps or --nav-time utc"):
        sounded(data, nav=track)


def test_a_given_scale_needs_no_evidence():
    assert_is_placed(sounded(pings(has_positions=False), nav=sailing(), nav_time="gps")[0])


def test_a_week_that_nothing_decides_must_be_given():
    with pytest.raises(
        FormatError, match=r"begins on a Friday at 19:30:18, and does not say in which week.*--nav-date"
    ):
        read_track(sbet())
    with pytest.raises(FormatError, match="--nav-date 2024-05-18 is another day of the week"):
        read_track(sbet(), nav_date="2024-05-18")
    with pytest.raises(FormatError, match=r"2024-05-17 or 2024-05-24. Say which with --nav-date"):
        sounded(pings() + pings(START + WEEK), nav=sailing())


def test_heights_above_the_ellipsoid_need_a_datum():
    options = {"nav": sailing(), "tide": "gps", "antenna": (0, 0, -3)}
    with pytest.raises(FormatError, match=r"above the ellipsoid.*--datum-height"):
        sounded(pings(), **options)
    found, said = sounded(pings(), datum_height=44, **options)
    head_above_the_datum = 48 - 3 - 44
    assert found.depth[:, 0] == pytest.approx([10 - head_above_the_datum] * 5, abs=0.001)
    assert "--datum-height was counted from that" in said
    assert "does not say how good its heights are" in said

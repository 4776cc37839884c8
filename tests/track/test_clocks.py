"""Clocks, and the evidence other than a swath."""

import io
import math
import warnings

import numpy as np
import pytest
from log_lines import START, at, hdt, rmc, stamped

import deltat_io
from deltat_io import load, read_track
from deltat_io.track import Clock
from deltat_schemas import JsfMessage, ProfilePing

pytestmark = pytest.mark.filterwarnings("ignore::deltat_io.DataWarning")
METRE = 1 / 111_400


def heading(seconds):
    return 90 + 8 * math.sin(seconds) + seconds


def logs(ahead, seconds=range(-10, 30)):
    fixes = stamped((s + ahead, rmc(s, 60 + 2 * s * METRE)) for s in seconds)
    return [fixes, stamped((s / 4 + ahead, hdt(heading(s / 4))) for s in range(4 * seconds[0], 4 * seconds[-1]))]


def pings(ahead, header=lambda seconds: {}):
    times = [s / 4 for s in range(60)]
    return b"".join(ProfilePing.build({"time": at(s + ahead).replace(tzinfo=None)} | header(s)) for s in times)


def first_ping(data, nav, **options):
    """Its metres north of where it truly was, and what was said."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        deltat_io.copy(data, output := io.BytesIO(), nav=nav, **options)
    metres = (load(output.getvalue())["latitude"][0] - 60) / METRE
    return pytest.approx(metres, abs=0.3), [str(warning.message) for warning in caught]


def test_offset_and_drift_are_measured_through_jitter_and_a_stall():
    random = np.random.default_rng(0)
    utc = np.arange(0, 86_400.0, 10)
    stamps = utc + 2 + 3e-5 * utc
    delays = random.exponential(0.02, len(utc))
    delays[1000:1040] += np.arange(400, 0, -10)
    clock = Clock.measured(stamps + delays, stamps + delays - utc)
    assert clock.times_set == 0
    np.testing.assert_allclose(clock.to_utc(stamps), utc, atol=0.01)
    np.testing.assert_allclose(clock.from_utc(utc), stamps, atol=0.01)


@pytest.mark.parametrize(("before", "after"), [(-3, 0), (3, 0), (2, 30), (0, 3600)])
@pytest.mark.parametrize("clock_offset", [0, "logger"])
def test_a_clock_that_is_set_is_right_on_both_sides_and_is_reported(before, after, clock_offset):
    both = [early + late for early, late in zip(logs(before, range(61)), logs(after, range(61, 200)), strict=True)]
    with pytest.warns(deltat_io.DataWarning, match="was set during the log"):
        track = read_track(*both, clock_offset=clock_offset)
    for seconds, ahead in ((5, before), (50, before), (70, after), (190, after)):
        asked = at(seconds + ahead if clock_offset == "logger" else seconds)
        assert track.at(asked)["heading"] == pytest.approx(heading(seconds), abs=0.01)


def test_jitter_and_whole_seconds_are_no_setting():
    utc = np.arange(0, 3600, 0.2)
    delays = np.random.default_rng(0).exponential(0.3, len(utc))
    for stamps in (utc + delays, np.floor(utc + 1e-3 * utc)):
        assert Clock.measured(stamps, stamps - utc).times_set == 0


def test_each_gps_log_shows_the_clock_of_its_own_time():
    track = read_track(*logs(3), *logs(-2, range(1000, 1030)), clock_offset="logger")
    found = track.at([START.timestamp() + 5 + 3, START.timestamp() + 1010 - 2])
    assert found["heading"] == pytest.approx([heading(5), heading(1010) % 360], abs=0.01)
    assert (found["latitude"] - 60) / METRE == pytest.approx([10, 2020], abs=0.05)


@pytest.mark.parametrize("ahead", [3, 0.6])
def test_with_no_evidence_the_pings_are_on_utc_and_one_warning_names_the_option(ahead):
    metres, said = first_ping(pings(ahead), logs(ahead))
    assert metres == 2 * ahead
    assert ["give --clock-offset logger" in text for text in said] == [True]
    assert first_ping(pings(ahead), logs(ahead), clock_offset="logger") == (0, [])


def test_a_right_logger_that_stamps_a_little_late_is_not_spoken_of():
    assert first_ping(pings(0), logs(0.12)) == (0, [])


@pytest.mark.parametrize("sonar", [0, 3])
@pytest.mark.parametrize(
    "header",
    [lambda s: {"external_heading": heading(s)}, lambda s: {"latitude": 60 + 2 * (s // 1) * METRE, "longitude": 5}],
)
def test_the_headers_decide(sonar, header):
    metres, said = first_ping(pings(sonar, header), logs(3))
    assert metres == 0
    assert ["in the pings, the pings are on that clock too" in text for text in said] == [sonar == 3]
    assert "give --clock-offset logger" not in said[0]


@pytest.mark.parametrize("sonar", [0, 7200])
def test_the_span_of_the_logs_decides(sonar):
    assert first_ping(pings(sonar), logs(7200))[0] == 0


def test_the_gps_sentences_beside_the_pings_decide():
    def message(message_type, seconds, **body):
        return JsfMessage.build({"message_type": message_type, "body": {"time": at(seconds + 4)} | body})

    data = b"".join(message(2002, s, text=rmc(s, 60)) for s in range(5)) + message(80, 0)
    metres, said = first_ping(data, logs(4))
    assert metres == 0
    assert "By the GPS sentences beside the pings" in " ".join(said)


def test_a_table_of_positions_stays_on_utc():
    sheet = b"time,lat,lon\n2025-03-14 09:59:58,59.99996409,5\n2025-03-14 10:00:02,60.00003591,5\n"
    assert first_ping(pings(3), [sheet, *logs(3)], clock_offset="logger", source="position=CSV")[0] == 0


def test_logger_says_if_nothing_shows_that_clock():
    with pytest.warns(deltat_io.DataWarning, match="found no stamped GPS sentences"):
        assert read_track(logs(0)[1], clock_offset="logger").at(at(0))["heading"] == 90


def test_a_wrong_word_is_refused():
    with pytest.raises(ValueError, match="or logger; not 'loger'"):
        read_track(*logs(0), clock_offset="loger")

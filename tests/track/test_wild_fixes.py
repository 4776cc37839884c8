"""A boat goes north at a steady speed, and some of its fixes are elsewhere."""

import io
import json
import warnings

import numpy as np
import pytest
import rasterio
from log_lines import START, at, gga, log, rmc, zda

import deltat_io
from deltat_io import load, read_track, soundings
from deltat_io.convert import convert
from deltat_io.track.wild_fixes import wild_fixes
from deltat_schemas import JsfMessage

METRE = 1 / 111_195
"""In degrees of latitude, and at the equator of longitude too."""


def said_by(work, *arguments, **options):
    with warnings.catch_warnings(record=True, action="always") as caught:
        result = work(*arguments, **options)
    return result, [
        str(warning.message) for warning in caught if "wild" in str(warning.message) or "jumps" in str(warning.message)
    ]


def tracked(seconds, north, east, **options):
    """From a log with those metres. Returns the track's metres at those times, and the warnings."""
    lines = [gga(second, y * METRE, 1 + x * METRE) for second, y, x in zip(seconds, north, east, strict=True)]
    track, said = said_by(read_track, log([zda(seconds[0]), *lines]), **options)
    found = track.at(START.timestamp() + np.asarray(seconds))
    return found["latitude"] / METRE, (found["longitude"] - 1) / METRE, said


@pytest.mark.parametrize(
    "wild",
    [
        {30: 200},
        {30: 12},
        {30: 200, 31: 200, 32: 200},
        {30: 200, 31: -5000, 32: 40},
        {30: 500, 31: 1000, 32: 500},
        {10: 200, 12: 200, 40: 200},
        dict.fromkeys(range(3, 58, 5), 200),
    ],
    ids=["one", "a near one", "three alike", "three unlike", "in even steps", "the same fault again", "every fifth"],
)
@pytest.mark.parametrize("speed", [0.1, 2])
def test_a_log_goes_on_without_them(wild, speed):
    seconds = np.arange(60.0)
    north, east, said = tracked(seconds, speed * seconds, [wild.get(fix, 0) for fix in range(60)])
    assert north == pytest.approx(speed * seconds, abs=0.02)
    assert east == pytest.approx(0, abs=0.02)
    (warning,) = said
    assert f"{len(wild)} wild fixes of GPGGA" in warning


@pytest.mark.parametrize("wild", [[0], [59], [0, 1, 21], list(range(20, 30))])
def test_nothing_is_made_up_at_an_end_or_over_a_long_fault(wild):
    seconds = np.arange(60.0)
    _, east, (warning,) = tracked(seconds, 2 * seconds, 200 * np.isin(seconds, wild))
    assert np.flatnonzero(np.isnan(east)).tolist() == [fix for fix in wild if fix != 21 or len(wild) == 10]
    assert np.nanmax(east) < 0.02
    assert f"{len(wild)} wild fixes" in warning


@pytest.mark.parametrize("first", [(300, 200, 100), (60, 40, 20)])
def test_a_receiver_that_is_finding_its_place(first):
    seconds = np.arange(60.0)
    _, east, (warning,) = tracked(seconds, 2 * seconds, np.pad(first, (0, 57)))
    assert np.nanmax(east) < 0.02
    assert "3 wild fixes" in warning


def test_the_first_fix_after_a_gap_can_be_wild_and_so_can_a_lone_one():
    seconds = np.array([*range(30), 50, *range(70, 100), *range(200, 230)], float)
    _, east, (warning,) = tracked(seconds, 2 * seconds, 300 * np.isin(seconds, [50, 200]))
    assert seconds[np.isnan(east)].tolist() == [50, 200]
    assert "2 wild fixes" in warning


def test_a_boat_at_rest_has_had_no_time_to_go_far():
    seconds = np.arange(900.0)
    north = np.maximum(seconds - 880, 0) + np.minimum(seconds, 20)
    _, east, (warning,) = tracked(seconds, north, 200 * (seconds == 450))
    assert east == pytest.approx(0, abs=0.02)
    assert "1 wild fixes" in warning


SECONDS = np.arange(60.0)
NOISE = np.random.default_rng(0).uniform(-3, 3, (2, 600))


@pytest.mark.parametrize(
    ("seconds", "north", "east"),
    [
        (SECONDS, 25 * SECONDS, 0 * SECONDS),
        (SECONDS, 15 * np.minimum(SECONDS, 8) + 0.1 * SECONDS, 0 * SECONDS),
        (SECONDS, 12 * np.abs(SECONDS - 30), 0 * SECONDS),
        (SECONDS, 40 * np.sin(SECONDS / 4), 40 * np.cos(SECONDS / 4)),
        (SECONDS + 20 * (SECONDS >= 57), 2 * SECONDS, 5000 * (SECONDS >= 57)),
        (60 * SECONDS, 120 * SECONDS, 0 * SECONDS),
        (np.arange(600) / 10, np.arange(600) / 5 + NOISE[0], NOISE[1]),
    ],
    ids=["fast", "a dash and a stop", "there and back", "circles", "elsewhere after a gap", "seldom", "noisy"],
)
def test_what_a_boat_can_do_is_not_wild(seconds, north, east):
    found_north, found_east, said = tracked(seconds, north, east)
    assert found_north == pytest.approx(north, abs=0.02)
    assert found_east == pytest.approx(east, abs=0.02)
    assert said == []


def test_a_jump_that_lasts_is_kept_and_reported():
    east = 50 * (SECONDS >= 25)
    _, found, (warning,) = tracked(SECONDS, 2 * SECONDS, east)
    assert found == pytest.approx(east, abs=0.02)
    assert "1 jumps in the position of GPGGA are too far for the speed" in warning


@pytest.mark.parametrize("row", [99_999, 100_000, 249_999])
def test_a_long_track_is_searched_to_its_end(row):
    seconds = np.arange(250_000) / 10
    found = wild_fixes(seconds, 2 * seconds * METRE, 200 * METRE * (np.arange(250_000) == row))
    assert np.flatnonzero(found.rows).tolist() == [row]


def test_the_option_keeps_them():
    east = 200 * (SECONDS == 30)
    _, found, said = tracked(SECONDS, 2 * SECONDS, east, keep_wild_fixes=True)
    assert (found, said) == (pytest.approx(east, abs=0.02), [])


def test_a_wild_line_that_was_logged_twice_and_one_of_a_receiver_that_takes_turns():
    def line(second):
        sentence = rmc if second % 2 else gga
        return sentence(second, 2 * second * METRE, 1 + 200 * METRE * (second == 21))

    lines = [line(second) for second in sorted([*range(60), 21])]
    track, (warning,) = said_by(read_track, log(lines))
    assert track.at(START.timestamp() + SECONDS)["longitude"] == pytest.approx(1, abs=0.02 * METRE)
    assert "1 wild fixes of GPRMC" in warning


def with_a_wild_fix(table, rows):
    table = table[np.arange(len(table))]
    table["longitude"][rows] += 0.003
    return table


@pytest.mark.parametrize("pings_a_fix", [1, 10])
def test_pings_with_a_wild_header_are_placed_between_their_neighbours(demo, pings_a_fix):
    table = load(demo["83P"])[:200]
    truth, _ = said_by(soundings, table, crs=32620)
    for name in ("latitude", "longitude"):
        table[name] = np.repeat(table[name][::pings_a_fix], pings_a_fix)
    found, (warning,) = said_by(soundings, with_a_wild_fix(table, slice(50, 50 + pings_a_fix)), crs=32620)
    assert np.nanmax(np.hypot(found.x - truth.x, found.y - truth.y)) < 0.25
    assert np.array_equal(np.isnan(found.x), np.isnan(truth.x))
    assert "1 wild fixes of the headers" in warning


@pytest.mark.parametrize("kind", ["83P", "jsf"])
def test_a_grid_or_a_mosaic_is_not_smeared(demo, tmp_path, kind):
    table = load(demo[kind], **({"subsystem": 20} if kind == "jsf" else {}))[:100]
    wild = with_a_wild_fix(table, table["ping_number"] == table["ping_number"][40])

    def width(pings, **options):
        _, said = said_by(convert, pings, tmp_path / "a.tif", cell_size=1, overwrite=True, **options)
        with rasterio.open(tmp_path / "a.tif") as tif:
            return tif.width, len(said)

    clean, _ = width(table)
    assert width(wild) == (clean, 1)
    assert width(wild, keep_wild_fixes=True)[0] > clean + 200


def test_a_track_from_sensor_messages_and_a_copy_leave_them_out(demo, tmp_path):
    def message(second):
        text = gga(second, 2 * second * METRE, 1 + 200 * METRE * (second == 21))
        return JsfMessage.build({"message_type": 2002, "body": {"time": at(second), "text": text}})

    data = b"".join(map(message, range(60)))
    _, (warning,) = said_by(convert, data, tmp_path / "a.geojson")
    (feature,) = json.loads((tmp_path / "a.geojson").read_text())["features"]
    assert {longitude for longitude, _ in feature["geometry"]["coordinates"]} == {1}
    assert "1 wild fixes" in warning

    table = load(demo["83P"])[:3]
    table["time"] = np.datetime64(START.replace(tzinfo=None)) + np.array([20, 21, 22], "timedelta64[s]")
    deltat_io.save(tmp_path / "a.83P", table)
    copied = io.BytesIO()
    said_by(deltat_io.copy, tmp_path / "a.83P", copied, nav=data)
    assert load(copied.getvalue())["longitude"] == pytest.approx(1, abs=0.02 * METRE)

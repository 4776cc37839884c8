import warnings
from datetime import datetime

import numpy as np
import pyproj
import pytest

from deltat_io import DataWarning, Soundings, load, soundings
from deltat_io.demo import world
from deltat_schemas import ProfilePing

LEVEL = {"latitude": -33.9, "longitude": -71.6, "heading": 0, "pitch": 0, "roll": 0, "time": datetime(2024, 5, 17, 12)}
ONE_BEAM = {"start_angle": 30, "range_resolution": 0.01, "range_samples": [2000]}
SIDE, DOWN = 10, 20 * np.cos(np.radians(30))


def of(ping, **options):
    return soundings(load(ProfilePing.build(LEVEL | ONE_BEAM | ping)), **options)


def local(found, beam=0):
    return [float(values[0, beam]) for values in (found.across, found.along, found.depth)]


@pytest.mark.parametrize(
    ("roll", "pitch", "beam", "samples", "expected"),
    [
        (0, 0, 0, 3632, (-24.955, 0, 14.408)),
        (5, 0, 0, 3633, (-26.123, 0, 12.181)),
        (5, 0, 240, 1754, (-1.213, 0, 13.863)),
        (0, 4, 479, 3351, (22.966, 0.934, 13.361)),
    ],
)
def test_the_values_of_mb_system(roll, pitch, beam, samples, expected):
    ping = {"sound_velocity": 1487.6, "range_resolution": 0.008, "start_angle": -60, "angle_increment": 0.25}
    assert local(of(ping | {"roll": roll, "pitch": pitch, "range_samples": [samples] * 480}), beam) == pytest.approx(
        expected, abs=0.002
    )


@pytest.mark.parametrize(
    ("ping", "options", "expected"),
    [
        ({"heave": 0.5}, {"draft": 2}, (SIDE, 0, DOWN + 1.5)),
        ({"offset_x": 1, "offset_y": 2, "offset_z": 3}, {}, (SIDE + 1, 2, DOWN + 3)),
        ({"offset_z": 3, "roll": 30}, {}, (-1.5, 0, 20 + 3 * DOWN / 20)),
        ({"roll": 9, "external_roll": 30}, {}, (0, 0, 20)),
        ({"roll": 30, "roll_corrected": True}, {}, (SIDE, 0, DOWN)),
        ({"tilt": -30}, {}, (0, 0, 20)),
        ({"tilt": 30, "start_angle": 0}, {"tilt_axis": "pitch"}, (0, SIDE, DOWN)),
        ({}, {"mirror": True}, (-SIDE, 0, DOWN)),
        ({}, {"roll_offset": 30}, (0, 0, 20)),
        ({"start_angle": 0}, {"pitch_offset": 30}, (0, SIDE, DOWN)),
        ({}, {"heading_offset": 90}, (0, -SIDE, DOWN)),
    ],
)
def test_each_correction(ping, options, expected):
    assert local(of(ping, **options)) == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize(("latitude", "longitude"), [(-33.9, -71.6), (0.0001, 179.9999), (84.9, 10), (-78, -179.999)])
@pytest.mark.parametrize("heading", [0, 47, 180, 300])
def test_positions_agree_with_the_geodesic(latitude, longitude, heading):
    found = of(
        {
            "latitude": latitude,
            "longitude": longitude,
            "heading": heading,
            "start_angle": -90,
            "range_samples": [30_000],
        }
    )
    geod = pyproj.Geod(ellps="WGS84")
    expected = geod.fwd(longitude, latitude, heading - 90, 300)[:2]
    assert geod.inv(*expected, found.longitude[0, 0], found.latitude[0, 0])[2] < 0.001
    assert abs(found.longitude[0, 0]) <= 180


def test_a_crs_and_the_clock():
    found = of({"start_angle": 0, "ping_latency": 0.01}, crs="EPSG:32719", clock_offset=-7200)
    expected = pyproj.Transformer.from_crs(4326, 32719).transform(-33.9, -71.6)
    assert (found.x[0, 0], found.y[0, 0]) == pytest.approx(expected, abs=1e-3)
    assert found.time[0] == np.datetime64("2024-05-17T14:00:00.010")


@pytest.mark.parametrize(
    ("ping", "words", "is_placed"),
    [
        ({"latitude": None}, "1 of 1 pings have no position", False),
        ({"latitude": 0, "longitude": 0}, "have no position", False),
        ({"heading": None}, "neither a heading nor a course", False),
        ({"heading": None, "course": 180, "speed_knots": 3}, "course over ground stood in", True),
        ({"roll": None}, "taken as level", True),
    ],
)
def test_what_is_missing_is_reported_and_never_made_up(ping, words, is_placed):
    with pytest.warns(DataWarning, match=words):
        found = of(ping)
    assert np.isfinite([found.latitude[0, 0], found.longitude[0, 0]]).tolist() == [is_placed] * 2
    assert local(found) == pytest.approx((SIDE, 0, DOWN), abs=1e-4)
    if "course" in ping:
        assert found.longitude[0, 0] < LEVEL["longitude"]


def test_the_known_seabed_comes_back_on_both_headings(demo):
    table = load(demo["83P"])
    with warnings.catch_warnings(action="error"):
        found = soundings(table, tide=0, crs="+proj=aeqd +lat_0={} +lon_0={} +ellps=WGS84".format(*world.ORIGIN))
    errors = np.abs(found.depth - world.seabed_depth(found.x, found.y))
    on_wreck = world.wreck_height(found.x, found.y) > 2
    for course in (0, 180):
        leg = table["course"] == course
        assert leg.sum() > 300
        assert np.percentile(errors[leg], 99) < 0.03
        assert on_wreck[leg].sum() > 500
        assert found.across[leg][on_wreck[leg]].max() < 0  # The boat goes round it to port.


@pytest.mark.parametrize(
    ("options", "complaint"),
    [({"mirror": "no"}, "True or False"), ({"draft": "0.5"}, "a finite number"), ({"z_up": True}, "no option z_up")],
)
def test_a_wrong_option_is_refused(options, complaint):
    with pytest.raises((TypeError, ValueError), match=complaint):
        soundings(load(ProfilePing.build(LEVEL)), **options)


def test_pandas_has_a_row_for_each_sounding():
    pings = [LEVEL | ONE_BEAM | {"angle_increment": 0, "range_samples": row} for row in ([2000, 0, 1000], [0, 4000, 0])]
    found = soundings(load(b"".join(map(ProfilePing.build, pings))))
    assert isinstance(found, Soundings)
    frame = found.to_pandas()
    assert frame[["ping", "beam"]].to_numpy().tolist() == [[0, 0], [0, 2], [1, 1]]
    assert frame["depth"].tolist() == pytest.approx([DOWN, DOWN / 2, DOWN * 2])
    assert frame["time"].tolist() == [LEVEL["time"]] * 3

"""Casts, rays and tide."""

from datetime import datetime

import numpy as np
import pytest

from deltat_io import DataWarning, FormatError, load, soundings
from deltat_io.survey.water.cast_files import parse_casts
from deltat_io.survey.water.tide_files import parse_tide
from deltat_schemas import ProfilePing

NOON = datetime(2024, 5, 17, 12)
LEVEL = {"latitude": 50, "longitude": 1, "heading": 0, "pitch": 0, "roll": 0, "time": NOON, "sound_velocity": 1500}
ANGLES = np.radians(np.arange(-75, 76, 2.5))


def fan(metres, **ping):
    """Every beam has the travel time of that many metres at 1500 m/s."""
    beams = {"start_angle": -75, "angle_increment": 2.5, "range_resolution": 0.01}
    return ProfilePing.build(LEVEL | beams | {"range_samples": [round(100 * metres)] * len(ANGLES)} | ping)


@pytest.mark.filterwarnings("ignore:.*above the water")
@pytest.mark.parametrize("gradient", [0.017, -0.2, 0.5])
@pytest.mark.parametrize("draft", [0, 3.7])
def test_rays_follow_the_arc_formulas_to_300_m(gradient, draft):
    cast = "".join(f"{depth} {1500 + gradient * (depth - draft):.4f}\n" for depth in (0, 7, 50, 51, 420))
    metres = np.array([[5], [33.33], [120], [300]])
    found = soundings(load(b"".join(map(fan, metres[:, 0]))), svp=cast.encode(), draft=draft)
    start = np.abs(ANGLES) + 1e-9
    end, p = 2 * np.arctan(np.tan(start / 2) * np.exp(gradient * metres / 1500)), np.sin(start) / 1500
    assert np.abs(found.depth - draft - (np.sin(end) / p - 1500) / gradient).max() < 0.005
    sideways = 2 * np.sin((end + start) / 2) * np.sin((end - start) / 2) / (p * gradient)
    assert np.abs(found.across - np.sign(ANGLES) * sideways).max() < 0.005


def integrated(depths, velocities, head, angles, seconds, steps=4000):
    """By the midpoint rule on the ray equations, which lets a ray turn."""
    state = np.stack([np.zeros(len(angles)), np.full(len(angles), head), angles])

    def slope(state):
        velocity, above, below = (np.interp(state[1] + shift, depths, velocities) for shift in (0, -0.01, 0.01))
        return np.stack(
            [velocity * np.sin(state[2]), velocity * np.cos(state[2]), (below - above) / 0.02 * np.sin(state[2])]
        )

    for _ in range(steps):
        state = state + seconds / steps * slope(state + seconds / steps / 2 * slope(state))
    return state[:2]


@pytest.mark.filterwarnings("ignore::deltat_io.DataWarning")
@pytest.mark.parametrize("name", ["SVP-0.svp", "s20200713_071750.svp"])
def test_real_casts_against_a_fine_integration(foreign_data, name):
    depths, velocities = np.loadtxt(foreign_data / "svp" / name, skiprows=3).T
    down = slice(depths.argmax() + 1)
    surface = round(float(np.interp(1.5, depths[down], velocities[down])), 1)
    found = soundings(load(fan(25, sound_velocity=surface)), svp=foreign_data / "svp" / name, draft=1.5, any_day=True)
    starts = np.arcsin(np.sin(ANGLES) * np.interp(1.5, depths[down], velocities[down]) / surface)
    expected = integrated(depths[down], velocities[down], 1.5, starts, 25 / 1500)
    assert np.abs(np.stack([found.across[0], found.depth[0]]) - expected).max() < 0.005


def test_rays_that_point_up_or_turn_back():
    depths, velocities = np.array([0, 100, 130, 400]), np.array([1520, 1480, 1495, 1496])
    ping = fan(150, roll=20, sound_velocity=1484)
    found = soundings(load(ping), svp="".join(map("{} {}\n".format, depths, velocities)).encode(), draft=90)
    expected = integrated(depths, velocities, 90, ANGLES - np.radians(20), 0.1, 20_000)
    assert np.abs(np.stack([found.across[0], found.depth[0]]) - expected).max() < 0.005


def test_a_ping_that_is_corrected_already_is_not_bent_again():
    table = load(fan(20, ray_bending_corrected=True))
    with pytest.warns(DataWarning, match="1 of 1 pings are corrected for ray bending already"):
        np.testing.assert_allclose(soundings(table, svp=b"0 1500\n30 1400\n").depth, soundings(table).depth)


def test_the_nearest_cast_in_time_and_what_lies_below_its_end():
    casts = "[SVP_VERSION_2]\nx\nSection 2024-138 06:00:00\n0 1400\n9 1400\nSection 2024-138 13:00:00\n0 1600\n9 1600\n"
    table = load(fan(15, time=NOON.replace(hour=9)) + fan(15))
    with pytest.warns(DataWarning, match=r"\d+ soundings lie below the end"):
        assert soundings(table, svp=casts.encode()).depth[:, 30] == pytest.approx([14, 16], abs=1e-4)


@pytest.mark.parametrize(
    "text",
    [
        "[SVP_VERSION_2]\r\na.svp\r\nSection 2024-138 12:00:00 50:00:00 1:00:00\r\n1.0 1500.0\r\n10.0 1490.5\r\n",
        "( SoundVelocity  1.0 0 202405171200 50 1 -1 0 0 probe P 2 )\n1.00 1500.00\n10.00 1490.50\n",
        "Cast 7, off the pier\n\nDepth (m);Temperature;Sound Velocity (m/s)\n1,0;12;1500\n10;9,5;1490,5\n",
        "sv_ms,depth_cm\n1500,100\n1490.5,1000\n",
        "1\t1499\n1\t1501\n10\t1490.5\n",
        "1 1500 1.612\n10 1490.5 1.598\n",
        "# depth velocity\n10 1490.5\n1 1500\n",
    ],
)
@pytest.mark.filterwarnings("ignore:.*of 3 columns")
def test_a_cast_as_people_save_it(text):
    (cast,) = parse_casts(text, "cast")
    assert (cast.depths.tolist(), cast.velocities.tolist()) == ([1, 10], [1500, 1490.5])


@pytest.mark.parametrize(
    "text",
    [
        "Date Time, Water Level, Sigma\n2024-05-17 11:54,1.0,0.06\n2024-05-17 12:00,,\n2024-05-17 12:06,2.0,0.06\n",
        "Date Time, Prediction\r\n2024-05-17 11:54,1.0\r\n2024-05-17 12:06,2.0\r\n",
        "--------\n2024/05/17 11:54:00 1.000\n2024/05/17 12:06:00 2.000\n",
        "Harbour gauge\nDate;Time (UTC);Level (cm)\n17.05.2024;11:54;100\n17.05.2024;12:06;200,0\n",
        "2024-05-17 13:54:00 +0200 1.0\n2024-05-17 14:06:00 +0200 2.0\n",
        "time,water_level_cm_mllw\n2024-05-17 11:54,100\n2024-05-17 12:06,200\n",
        "time,tide\n2024-05-17T13:54+02:00,1\n2024-05-17T14:06+02:00,2\n",
    ],
)
@pytest.mark.filterwarnings("ignore:.*1 of 3 readings")
def test_a_tide_as_people_save_it(text):
    assert soundings(load(fan(20)), tide=text.encode()).depth[0, 30] == pytest.approx(18.5)


def test_tide_files_that_follow_each_other(deltat, tmp_path):
    for name, minutes in (("a", ("11:48", "11:54")), ("b", ("12:06", "12:12"))):
        (tmp_path / name).write_text("".join(f"2024-05-17 {time} {1 + (name == 'b')}\n" for time in minutes))
    deltat("convert", "-", "-o", "a.xyz", "--tide", "b", "--tide", "a", stdin=fan(20))
    assert np.loadtxt("a.xyz")[30, 2] == 18.5
    assert (
        "overlap" in deltat("convert", "-", "-o", "b.xyz", "--tide", "a", "--tide", 1, stdin=fan(20), status=1).stderr
    )


def test_a_ping_that_the_gauge_does_not_cover_is_left_out():
    gauge = b"2024-05-17 11:00 1\n2024-05-17 11:06 1\n2024-05-17 11:12 1\n2024-05-17 12:30 1\n"
    table = load(b"".join(fan(20, time=datetime(2024, 5, 17, *time)) for time in [(11, 3), (12, 0), (13, 0)]))
    with pytest.warns(DataWarning, match="2 of 3 pings are not covered by the tide, and were left out"):
        np.testing.assert_allclose(soundings(table, tide=gauge).depth[:, 30], [19, np.nan, np.nan])
    assert soundings(table, tide=-0.5).depth[:, 30].tolist() == [20.5] * 3


@pytest.mark.parametrize(
    ("option", "text", "complaint"),
    [
        ("svp", "", "is empty"),
        ("svp", "[SVP_VERSION_2]\nx\nSection 2024-138 12:00:00\n", "is empty"),
        ("svp", "3 4921\n30 4900\n", "line 1: a sound velocity of 4921 .* other units"),
        ("svp", "2;3\n30;4 900\n", "other units"),
        ("svp", "0 1.5\n30 1.49\n", "other units"),
        ("svp", "0 1500\n-30 1490\n", "down positive"),
        ("svp", "Section 2023-138 12:00:00\n0 1500\n30 1490\n", "is for another day.*2023-05-18"),
        ("svp", "date,time,depth,sv\n05/06/2019,10:00,0,1500\n", "day or the month first"),
        ("tide", "time_local,level\n2024-05-17 12:00,1\n", "is not in UTC"),
        ("tide", "2024-05-17 11:54 1\n2024-05-17 12:00 -10\n", "from line 1 to line 2, the level changes by 11"),
        ("tide", "2024-05-17 12:00 1\n2024-05-17 12:00 1.4\n", "of one gauge"),
        ("tide", "", "is empty"),
        ("tide", "time,level\n2024-05-17 12:00,\n", "is empty"),
        ("tide", "2024-05-17 11:54 176\n2024-05-17 12:06 181\n", "line 1: a level of 176 is not in metres"),
        ("tide", "2024-05-18 11:54 1\n2024-05-18 12:06 2\n", "covers no ping.*another day"),
        ("tide", "Time (LST),Level\n2024-05-17 12:00,1\n", "is not in UTC"),
    ],
)
def test_a_bad_cast_or_tide_is_explained(option, text, complaint):
    with pytest.raises(FormatError, match=complaint):
        soundings(load(fan(20)), **{option: text.encode()})


def test_a_row_with_no_value_is_counted():
    with pytest.warns(DataWarning, match=r"1 of 3 readings are not used: 1 without a value \(from line 3\)"):
        assert parse_casts("depth,sv\n1,1500\n2,n/a\n3,1490\n", "cast")[0].depths.tolist() == [1, 3]


def test_several_casts_in_one_table():
    rows = [("08:00", 0, 1480), ("08:01", 20, 1481), ("16:00", 0, 1520), ("16:00", 21, 1521)]
    casts = parse_casts(
        "time,depth,velocity\n" + "".join("2024-05-17 {},{},{}\n".format(*row) for row in rows), "casts"
    )
    assert [(cast.seconds % 86_400 / 3600, *cast.velocities) for cast in casts] == [(8, 1480, 1481), (16, 1520, 1521)]


def test_a_ping_with_no_heave_among_others_is_counted():
    with pytest.warns(DataWarning, match="1 of 2 pings have no heave"):
        soundings(load(fan(20, heave=0.2) + fan(20, heave=None)))


def test_a_prediction_is_passed_over_for_a_measurement():
    with pytest.warns(DataWarning, match="taken from 'Verified .ft.'"):
        tide = parse_tide("Date,Time (GMT),Predicted (ft),Verified (ft)\n2024/05/17,12:00,9,10\n", "gauge")
    assert tide.levels.values == pytest.approx([3.048])


def test_a_vehicles_depth():
    table = load(fan(14, heave=25))
    with pytest.warns(DataWarning, match="61 soundings lie above the water.*--depth-from heave"):
        assert soundings(table).depth[0, 30] == -11
    assert soundings(table, depth_from="heave").depth[0, 30] == 39
    track = b"time,vehicle depth\n2024-05-17 11:59:59,30\n2024-05-17 12:00:01,32\n"
    assert soundings(load(fan(14)), nav=track).depth[0, 30] == 45


def test_gates():
    with pytest.warns(DataWarning) as caught:
        depth = soundings(load(fan(20, roll=5)), max_angle=45, max_depth=19.99, tide=0).depth[0]
    assert np.degrees(ANGLES[~np.isnan(depth)]).round(1).tolist() == [a for a in np.arange(-40, 51, 2.5) if a != 5]
    assert [str(warning.message).split()[1] for warning in caught] == ["24", "1"]


def test_a_transmit_scan_angle_is_warned_of():
    with pytest.warns(DataWarning, match="1 records have a transmit scan angle"):
        soundings(load(fan(20, transmit_scan_angle=3)))

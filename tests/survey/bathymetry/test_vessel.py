"""Lever arms, GPS heights and the roll during an echo: by hand, and against the simulated boat's own truth."""

import warnings
from dataclasses import replace

import numpy as np
import pytest
import rasterio

from deltat_io import DataWarning, FormatError, load, soundings
from deltat_io.demo import dirty, world
from deltat_schemas import ProfilePing

PING = {"latitude": 50, "longitude": 0, "heading": 0, "pitch": 0, "roll": 0, "sound_velocity": 1500}
STRAIGHT_DOWN = {"start_angle": 0, "range_resolution": 0.01, "range_samples": [2000]}
COSINE = np.cos(np.radians(30))
LEVERS = {"antenna": (2.1, -1.2, -3.1), "motion_sensor": (1.5, -1.2, -1.0)}
BOAT = dirty.Boat(draft=0.7, rolls_during_echo=True, **LEVERS)
SURVEY = dirty.Survey(
    runs=(dirty.Run(0, 0, 35, seconds=12),),
    seabed=dirty.Seabed(slope_east=6, slope_north=-4, wave_height=0.4),
    boat=BOAT,
    head=dirty.Head(beams=60, noise=0),
    tidal_range=2,
)


def one_ping(ping=None, **options):
    """Across, along and depth, and what was said."""
    with warnings.catch_warnings(record=True, action="always") as said:
        found = soundings(load(ProfilePing.build(PING | STRAIGHT_DOWN | (ping or {}))), **{"tide": 0} | options)
    return [found.across.item(), found.along.item(), found.depth.item()], " ".join(str(w.message) for w in said)


def depth_error(found, survey=SURVEY):
    """RMS, from the true seabed at the place where each sounding was put."""
    return np.sqrt(np.nanmean((found.depth - survey.seabed.depth_at(found.x, found.y)) ** 2))


@pytest.mark.parametrize(
    ("ping", "options", "expected"),
    [
        ({}, {"antenna": (2, 1, -3), "draft": 0.5}, (-1, -2, 20.5)),
        ({}, {"antenna": " 2, 1, -3 "}, (-1, -2, 20)),
        ({}, {"antenna": "2,5; 1; -3"}, (-1, -2.5, 20)),
        # Port up: the mast leans to starboard, so the head is to port of it. The beam swings to port too.
        ({"roll": 30}, {"antenna": (0, 0, -4)}, (-2 - 10, 0, 20 * COSINE)),
        # Port up sinks a head that is to starboard of the sensor; bow up lifts one that is ahead of it.
        ({"roll": 30, "heave": 0.25}, {"motion_sensor": (0, -2, 0)}, (-10, 0, 20 * COSINE + 1 - 0.25)),
        ({"pitch": 30}, {"motion_sensor": (-2, 0, 0), "draft": 2}, (0, 10, 20 * COSINE + 2 - 1)),
        ({"roll": 30}, {"motion_sensor": (0, 0, -2), "draft": 1}, (-10, 0, 20 * COSINE + 1 - 2 * (1 - COSINE))),
        ({"offset_x": 5, "offset_z": 3}, {"antenna": (2, 1, -3), "draft": 0.5}, (-1, -2, 20.5)),
        ({"offset_x": 5, "offset_z": 3}, {"motion_sensor": (1, 0, 0), "draft": 0.5}, (5, 0, 20.5)),
        ({"heave": 80}, {"antenna": (0, 0, 1), "depth_from": "heave", "draft": -0.5}, (0, 0, 99.5)),
    ],
)
def test_lever_arms_by_hand(ping, options, expected):
    assert one_ping(ping, **options)[0] == pytest.approx(expected, abs=1e-4)


def test_offsets_from_the_antenna_take_a_negative_draft_and_warn_of_a_true_one():
    assert one_ping({"offset_z": 3.7}, draft=-3.1) == (pytest.approx((0, 0, 20.6)), "")
    assert "1 of 1 pings have a Z offset, which was added to --draft" in one_ping({"offset_z": 3.7}, draft=0.6)[1]


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ({"draft": -0.6}, "puts the head above the water"),
        ({"draft": 600}, "100 at most"),
        ({"draft": 60, "antenna": (0, 0, -3)}, "is no boat's"),
        ({"draft": -3, "motion_sensor": (0, 0, -1)}, "is no boat's"),
        ({"antenna": (120, 50, -310)}, "-310 m down"),
        ({"antenna": "1,5,0,2,-3"}, "three numbers"),
        ({"motion_sensor": "1,nan,0"}, "three numbers"),
        ({"motion_sensor": 3}, "three numbers"),
        ({"datum_height": 2}, "goes with --tide gps"),
        ({"tide": ["gps", 1.5]}, "gps alone"),
    ],
)
def test_what_no_boat_has_is_refused(options, complaint):
    with pytest.raises(ValueError, match=complaint):
        one_ping(**options)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"antenna": (0, 0, 3)}, "antenna under water"),
        ({"draft": 60}, "no boat has"),
        ({"tide": None}, "neither --svp"),
    ],
)
def test_what_is_doubtful_is_said(options, words):
    assert words in one_ping(**options)[1]


def test_a_job_says_once_that_it_had_no_cast_and_no_tide(deltat, tmp_path):
    for name in ("a.83P", "b.83P"):
        (tmp_path / name).write_bytes(ProfilePing.build(PING | STRAIGHT_DOWN))
    assert deltat("convert", "a.83P", "b.83P", "-o", "a.xyz").stderr.count("neither --svp nor --tide") == 1


@pytest.mark.parametrize("suffix", [".83P", ".jsf"])
def test_the_simulated_boat_is_within_a_centimetre(tmp_path, suffix):
    files = dirty.write_survey(SURVEY, tmp_path, suffix)
    nav = files.nav if suffix == ".83P" else None
    options = {"nav": nav, "tide": files.tide, "draft": BOAT.draft, "crs": world.CRS}
    table = load(files.lines[0], 3000)
    assert depth_error(soundings(table, **options, **LEVERS)) < 0.01
    assert depth_error(soundings(table, **options, antenna=BOAT.antenna)) > 0.05


@pytest.mark.parametrize("mounting", [{"roll_offset": 20, "pitch_offset": 10}, {"heading_offset": 180}])
def test_each_beam_takes_the_roll_of_its_echo_however_the_head_is_mounted(tmp_path, mounting):
    boat = dirty.Boat(rolls_during_echo=True, **mounting)
    survey = replace(SURVEY, boat=boat, seabed=dirty.Seabed(depth=50), tidal_range=0)
    files = dirty.write_survey(survey, tmp_path)
    from_log = soundings(load(files.lines[0]), nav=files.nav, tide=0, crs=world.CRS, **mounting)
    from_headers = soundings(dirty.profile_pings(survey, survey.lines[0]), tide=0, crs=world.CRS, **mounting)
    assert depth_error(from_log, survey) < 0.03
    assert depth_error(from_headers, survey) > 0.2


def test_a_roll_that_the_sonar_took_out_is_not_put_in_again(tmp_path):
    files = dirty.write_survey(replace(SURVEY, boat=dirty.Boat(pitch=0)), tmp_path)
    table = load(files.lines[0])
    table["roll_corrected"][:] = True
    found = soundings(table, nav=files.nav, tide=0)
    assert np.abs(found.across[:, 30]).max() < 1e-4


@pytest.fixture(scope="module")
def squatting(tmp_path_factory):
    """RTK is lost for 6 s."""
    survey = replace(SURVEY, boat=replace(BOAT, squat=0.15), datum_height=-21.5, poor_fixes=(2.9, 8.9))
    return dirty.write_survey(survey, tmp_path_factory.mktemp("squatting"))


def by_gps(files, **options):
    options = {"nav": files.nav, "datum_height": -21.5, **LEVERS} | options
    with pytest.warns(DataWarning) as said:
        found = soundings(load(files.lines[0]), tide="gps", crs=world.CRS, **options)
    return found, " ".join(str(warning.message) for warning in said)


def test_gps_heights_see_the_squat_and_poor_fixes_are_counted(squatting):
    found, said = by_gps(squatting)
    assert depth_error(found) < 0.01
    assert "30 fixes of GPGGA are not RTK fixed" in said
    assert "49 of 96 pings have no RTK-fixed height" in said  # From 2.875 s to 8.875 s.
    assert np.isnan(found.depth[23:72]).all()
    assert by_gps(squatting, draft=5)[0].depth == pytest.approx(found.depth, abs=1e-5, nan_ok=True)


def test_the_logged_motion_bridges_slow_and_lost_fixes(squatting, tmp_path):
    lines = squatting.nav[0].read_text().splitlines(keepends=True)
    each_second = [line for line in lines if "HDT" in line or ".000" in line.partition("$")[0]]
    (tmp_path / "slow.log").write_text("".join(each_second))
    found, _ = by_gps(squatting, nav=[tmp_path / "slow.log", squatting.nav[1]], max_gap=10)
    assert np.isfinite(found.depth).any(axis=1).all()
    assert depth_error(found) < 0.02


def test_the_motion_in_the_headers_bridges_slow_fixes_too(tmp_path):
    survey = replace(SURVEY, boat=replace(BOAT, heave=0.4, rolls_during_echo=False))
    lines = dirty.write_survey(survey, tmp_path).nav[0].read_text().splitlines(keepends=True)
    each_second = "".join(line for line in lines if "HDT" in line or ".000" in line.partition("$")[0])
    table = dirty.profile_pings(survey, survey.lines[0])
    found = soundings(table, nav=each_second.encode(), tide="gps", datum_height=0, crs=world.CRS, **LEVERS)
    assert np.sqrt(np.mean((found.depth - survey.lines[0].bed.down) ** 2)) < 0.02


def test_gps_heights_without_heave_are_never_bridged(squatting):
    found, _ = by_gps(squatting, source={"heave": "none"}, max_gap=10)
    assert depth_error(found) < 0.01
    assert np.isnan(found.depth[23:72]).all()


def test_gps_heights_say_what_they_assumed(squatting):
    _, said = by_gps(squatting, datum_height=None, antenna=None)
    assert "--datum-height puts them on a datum" in said
    assert "taken as the head's own" in said


def test_gps_heights_are_refused_where_there_are_none(squatting, tmp_path):
    table = load(squatting.lines[0])
    with pytest.raises(FormatError, match="takes heights from GGA"):
        soundings(table, nav=squatting.nav[1], tide="gps")
    never_fixed = dirty.write_survey(replace(SURVEY, poor_fixes=(-9, 99)), tmp_path)
    with pytest.raises(FormatError, match="none of the 80 fixes of GPGGA is RTK fixed"):
        soundings(table, nav=never_fixed.nav, tide="gps")


def test_the_command_takes_the_vessel_from_a_settings_file(deltat, squatting, tmp_path):
    (tmp_path / "boat.toml").write_text("antenna = [2.1, -1.2, -3.1]\ntide = 'gps'\ndatum_height = -21.5\n")
    logs = ["--nav", squatting.nav[0], "--nav", squatting.nav[1]]
    deltat("convert", *squatting.lines, "-o", "a.tif", "--settings", "boat.toml", "--motion-sensor", "-1,0,-1", *logs)
    with rasterio.open("a.tif") as grid:
        tags = grid.tags()
        assert np.nanmedian(grid.read(1)) == pytest.approx(14, abs=1)
    assert (tags["antenna"], tags["motion_sensor"], tags["tide"]) == ("2.1,-1.2,-3.1", "-1,0,-1", "gps")

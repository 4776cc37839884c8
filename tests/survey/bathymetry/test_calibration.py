"""Patch tests on a simulated boat, whose true offsets are known. Its lines have flyers, and the tide rises."""

import json
import tomllib
from dataclasses import replace

import numpy as np
import pytest

import deltat_io
from deltat_io import DataWarning, DeltaTError, calibrate
from deltat_io.demo import dirty, world
from deltat_io.demo.dirty import Boat, Head, Run, Seabed, Survey

pytest.importorskip("scipy")
pytestmark = pytest.mark.filterwarnings("ignore::deltat_io.DataWarning")

TOLERANCES = {"roll_offset": 0.05, "pitch_offset": 0.2, "heading_offset": 0.3, "latency": 0.01}
LEVER_ARMS = {"draft": 0.8, "antenna": (2.1, -1.3, -3.2), "motion_sensor": (1.2, -1.3, -0.9)}


def four_lines(apart=18, seconds=40):
    """One run both ways, and one on each side of it."""
    end = world.SPEED * seconds
    return Run(0, 0, 0, seconds), Run(1, end, 180, seconds), Run(-apart, 0, 0, seconds), Run(apart, end, 180, seconds)


def survey_of(seed, most=2, **changes):
    """With angles of up to `most` degrees."""
    random = np.random.default_rng(seed)
    roll, pitch, heading = random.uniform(-most, most, 3)
    boat = Boat(
        **LEVER_ARMS,
        roll_offset=roll,
        pitch_offset=pitch,
        heading_offset=heading,
        latency=random.uniform(0.02, 0.04 * most),
        rolls_during_echo=True,
    )
    site = {
        "runs": four_lines(),
        "seabed": Seabed(wave_height=0.4, solids=dirty.wreck(-7, 40, bed=14, bearing=35 + 50 * seed)),
        "boat": boat,
        "flyers": dirty.USUAL_FLYERS,
        "tidal_range": 1.6,
        "seed": seed,
    }
    return Survey(**site | changes)


def small(seed, **changes):
    return survey_of(seed, **{"runs": four_lines(seconds=20), "head": Head(beams=120)} | changes)


def calibrated(survey, folder, suffix=".83P", **options):
    files = dirty.write_survey(survey, folder, suffix)
    return calibrate(files.lines, **{"nav": files.nav, "tide": files.tide} | LEVER_ARMS | options)


def assert_finds(result, boat, *, but=()):
    for name, tolerance in TOLERANCES.items():
        if name in but:
            assert (result[name], result["uncertainty"][name]) == (None, None), name
        else:
            assert abs(result[name] - getattr(boat, name)) <= min(tolerance, result["uncertainty"][name]), name
    assert len(result["advice"]) == len(but)


SURVEYS = {
    **{f"a wreck, seed {seed}": survey_of(seed) for seed in range(4)},
    "sand waves": survey_of(4, seabed=Seabed(wave_height=0.5)),
    "a slope": survey_of(5, seabed=Seabed(depth=10, slope_north=10)),
    "5 m": survey_of(6, seabed=Seabed(depth=5, wave_height=0.3), runs=four_lines(apart=6.5)),
    "40 m": survey_of(7, seabed=Seabed(depth=40, wave_height=1, wave_length=25), runs=four_lines(apart=50)),
    "noisy": survey_of(8, head=Head(beams=120, noise=0.004)),
    "far off": survey_of(9, most=6),
    "a flat bed with an oblique wreck": survey_of(4, seabed=Seabed(solids=dirty.wreck(-7, 40, bed=14, bearing=55))),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", SURVEYS)
def test_the_values_are_within_their_tolerances_and_their_uncertainties(name, tmp_path):
    result = calibrated(SURVEYS[name], tmp_path)
    assert_finds(result, SURVEYS[name].boat)
    assert result["agreement"]["after"] < result["agreement"]["before"] / 3


@pytest.mark.slow
def test_jsf_with_no_tide(tmp_path):
    survey = survey_of(10)
    assert_finds(calibrated(survey, tmp_path, ".jsf", tide=None), survey.boat)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("survey", "unknown", "advice"),
    [
        (small(0, seabed=Seabed()), ("pitch_offset", "heading_offset"), "both ways over an object"),
        (survey_of(1, runs=four_lines()[:2]), ("heading_offset",), "half a swath apart"),
        (survey_of(2, runs=four_lines()[::2]), ("pitch_offset",), "both ways over an object"),
        (survey_of(3, boat=replace(small(3).boat, roll=0.05, pitch=0.05, heave=0.01)), ("latency",), "boat rolls"),
    ],
    ids=["a flat bed", "only both ways", "only side by side", "a calm"],
)
def test_what_the_lines_cannot_tell_is_left_out(survey, unknown, advice, tmp_path):
    result = calibrated(survey, tmp_path, output=tmp_path / "patch.toml")
    assert_finds(result, survey.boat, but=unknown)
    assert advice in result["advice"][0]
    assert tomllib.loads((tmp_path / "patch.toml").read_text()).keys() == TOLERANCES.keys() - set(unknown)


def test_one_line_tells_nothing_and_keeps_what_was_given(tmp_path):
    result = calibrated(small(0, runs=four_lines()[:1]), tmp_path, output=tmp_path / "patch.toml", roll_offset=0.7)
    assert [result[name] for name in TOLERANCES] == [None] * 4
    assert result["advice"][0] == "No two lines overlap enough to be compared."
    assert tomllib.loads((tmp_path / "patch.toml").read_text()) == {"roll_offset": 0.7}


def test_the_command_writes_the_settings_that_put_soundings_on_the_seabed(deltat, tmp_path):
    survey = small(0)
    files = dirty.write_survey(survey, tmp_path)
    (tmp_path / "boat.toml").write_text(
        "nav = ['gps.log', 'motion.log']\ntide = 'tide.csv'\nroll_offset = 0.5\n"
        + "".join(f"{name} = {json.dumps(value)}\n" for name, value in LEVER_ARMS.items())
    )
    result = deltat("calibrate", *files.lines, "--settings", "boat.toml", "--json", "-o", "patch.toml")
    assert_finds(json.loads(result.stdout), survey.boat)
    assert "warning" not in result.stderr

    found = deltat_io.soundings(deltat_io.load(files.lines[0]), settings=["boat.toml", "patch.toml"], clean=True)
    assert np.nanmedian(np.abs(found.depth - survey.lines[0].bed.down)) < 0.02


@pytest.mark.slow
def test_tables_with_the_navigation_in_their_headers():
    survey = survey_of(1, boat=replace(survey_of(1).boat, rolls_during_echo=False), tidal_range=0)
    tables = [dirty.profile_pings(survey, line) for line in survey.lines]
    with pytest.warns(DataWarning, match="the motion is from the pings' headers"):
        assert_finds(calibrate(tables, tide=0, **LEVER_ARMS), survey.boat)


@pytest.mark.slow
def test_a_long_survey_is_sampled(tmp_path):
    survey = survey_of(2, runs=four_lines(seconds=240), head=Head(beams=120))
    with pytest.warns(DataWarning, match="of their pings were compared"):
        assert_finds(calibrated(survey, tmp_path), survey.boat)


@pytest.mark.slow
def test_another_fault_is_not_passed_off_as_an_offset(tmp_path):
    with pytest.warns(DataWarning, match="the lines still differ by"):
        calibrated(small(0, seabed=Seabed(slope_east=8, wave_height=0.4)), tmp_path, mirror=True)


@pytest.mark.slow
def test_what_can_pass_for_a_pitch_offset_is_said():
    survey = small(0, boat=Boat())
    tables = [dirty.profile_pings(survey, line) for line in survey.lines]
    for table in tables:
        for name in ("latitude", "longitude"):
            table[name] = np.repeat(table[name][::8], 8)
    with pytest.warns(DataWarning) as caught:
        calibrate(tables, tide=0)
    said = " ".join(str(warning.message) for warning in caught)
    assert "no --antenna was given" in said
    assert "show each fix up to a ping late" in said


@pytest.mark.parametrize(
    ("kind", "options", "complaint"),
    [
        ("83P", {"output": "patch.txt"}, "whose name ends in .toml"),
        ("83P", {"latency": {"roll": 0.04}}, "one latency for roll and pitch"),
        ("83B", {}, "holds 83B"),
    ],
)
def test_refusals(demo, kind, options, complaint):
    with pytest.raises(DeltaTError, match=complaint):
        calibrate(demo[kind], **options)

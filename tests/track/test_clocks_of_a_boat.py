"""A simulated boat whose clocks are wrong in seeded ways. The truth is where its beams met the seabed."""

import re
import warnings
from dataclasses import dataclass

import numpy as np
import pytest
from log_lines import nmea

import deltat_io
from deltat_io import soundings
from deltat_io.demo import dirty, world


@dataclass(frozen=True)
class Faults:
    sonar: float = 0
    logger: float = 0
    """Seconds by which each clock is ahead."""
    is_one_pc: bool = False
    drift: float = 0
    """Of the logger's clock, in seconds a second."""
    latency: float = 0
    wild_fixes: tuple[int, ...] = ()

    @classmethod
    def seeded(cls, seed):
        random = np.random.default_rng(seed)

        def error():
            seconds = random.choice([0, random.uniform(-1, 1), random.uniform(-5, 5)], p=[0.2, 0.3, 0.5])
            return round(float(seconds + 3600 * random.choice([0, 0, 0, -7, 2])), 3)

        return cls(
            sonar=error(),
            logger=error(),
            is_one_pc=bool(random.integers(2)),
            drift=float(random.choice([0, 0.002, -0.002])),  # A day's drift, in the seconds of one line.
            latency=float(random.choice([0, 0, 0.04, 0.12])),
            wild_fixes=tuple(random.integers(15, 100, random.integers(4)).tolist()),
        )

    def by_the_logger(self, times):
        seconds = (times - world.START) / np.timedelta64(1, "s")
        return later(times, self.logger + self.drift * seconds)

    def by_the_sonar(self, times):
        return self.by_the_logger(times) if self.is_one_pc else later(times, self.sonar)

    @property
    def options(self):
        return {"clock_offset": "logger" if self.is_one_pc else self.sonar, "latency": {"attitude": self.latency}}


def later(times, seconds):
    return times + np.rint(1000 * np.asarray(seconds)).astype("timedelta64[ms]")


class Boat:
    def __init__(self, folder, **survey):
        survey = dirty.Survey(
            runs=(dirty.Run(0, 0, 30, seconds=20),),
            boat=dirty.Boat(rolls_during_echo=True),
            **({"head": dirty.Head(beams=60, noise=0)} | survey),
        )
        self.files = dirty.write_survey(survey, folder)
        self.bed = survey.lines[0].bed

    def logs(self, faults):
        gps, motion = ([line.split("Z ", 1) for line in path.read_text().splitlines()] for path in self.files.nav)
        for fix in set(faults.wild_fixes):
            for line in gps[3 * fix : 3 * fix + 2]:  # Its RMC and GGA are a minute of latitude off.
                line[1] = nmea(re.sub(r"\d{4}(?=\.\d+,N)", lambda found: str(int(found[0]) + 1), line[1][1:-3]))

        def stamped(lines, delay):
            stamps = faults.by_the_logger(later(np.array([stamp for stamp, _ in lines], "datetime64[ms]"), delay))
            return "".join(f"{stamp}Z {text}\r\n" for stamp, (_, text) in zip(stamps, lines, strict=True)).encode()

        return [stamped(gps, 0), stamped(motion, faults.latency)]

    def pings(self, faults):
        table = deltat_io.load(self.files.lines[0])
        table["time"] = faults.by_the_sonar(table["time"])
        return table

    def survey(self, faults, nav=None, **options):
        """The RMS errors in depth and in plan, and what was said."""
        with warnings.catch_warnings(record=True, action="always") as caught:
            try:
                found = soundings(self.pings(faults), nav=nav or self.logs(faults), crs=world.CRS, tide=0, **options)
            except deltat_io.DeltaTError as error:
                return np.inf, np.inf, str(error)
        north, east = world.degrees(self.bed.east, self.bed.north)
        plan = 111_000 * np.hypot(found.latitude - north, (found.longitude - east) * np.cos(np.radians(north)))
        said = "\n".join(str(warning.message) for warning in caught)
        return rms(found.depth - self.bed.down), rms(plan), said


def rms(errors):
    return np.sqrt(np.mean(np.nan_to_num(errors, nan=100) ** 2))


@pytest.fixture(scope="module")
def boat(tmp_path_factory):
    return Boat(tmp_path_factory.mktemp("boat"))


@pytest.mark.parametrize("seed", [*range(8), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(8, 40))])
def test_the_right_options_give_the_seabed_and_without_them_a_warning_names_one(boat, seed):
    faults = Faults.seeded(seed)
    depth, plan, said = boat.survey(faults, **faults.options)
    assert (depth < 0.01, plan < 0.03) == (True, True)
    assert "give --" not in said

    depth, plan, said = boat.survey(faults)
    if depth >= 0.01 or plan > 0.6:  # A quarter of a second passes for the delay of a fix.
        assert re.search("give --(clock-offset|latency)", said)


@pytest.mark.parametrize("error", [1.5, -0.6, -4, 7200, -3597])
def test_one_pc_is_found(boat, error):
    depth, plan, said = boat.survey(Faults(logger=error, is_one_pc=True))
    assert (depth < 0.01, plan < 0.03) == (True, True)
    assert "the pings are on that clock too" in said


@pytest.mark.parametrize("error", [0.6, 1.5, -0.3, -4, 7200])
def test_a_separate_logger_is_found(boat, error):
    depth, plan, said = boat.survey(Faults(logger=error))
    assert (depth < 0.01, plan < 0.03) == (True, True)
    assert said.endswith(f"the recording clock is {error:+.1f} s off its GPS sentences, and was corrected")


@pytest.mark.parametrize("error", [0.6, -0.2, 1.5, 7200.4])
def test_a_number_that_is_right_serves_for_one_pc(boat, error):
    depth, plan, said = boat.survey(Faults(logger=error, is_one_pc=True), clock_offset=error)
    assert (depth < 0.01, plan < 0.03, said) == (True, True, "")


@pytest.mark.parametrize("is_one_pc", [True, False])
def test_a_motion_log_that_no_gps_sentence_checks(boat, is_one_pc):
    faults = Faults(sonar=0.6, logger=0.6 * is_one_pc)
    gps, motion = boat.logs(faults)
    unstamped = re.sub(rb"(?m)^\S+ ", b"", gps)
    assert boat.survey(faults, nav=[unstamped, motion], clock_offset=0.6)[0] < 0.01


@pytest.mark.parametrize("is_one_pc", [True, False])
def test_a_motion_log_with_no_date(boat, is_one_pc):
    faults = Faults(logger=2, drift=0.002, is_one_pc=is_one_pc)
    gps, motion = boat.logs(faults)
    assert boat.survey(faults, nav=[gps, re.sub(rb"(?m)^\S+T(\S+)Z", rb"\1", motion)])[0] < 0.01


@pytest.mark.parametrize(
    ("faults", "option"),
    [
        (Faults(sonar=3.2), "clock_offset"),
        (Faults(sonar=-0.3, logger=2), "clock_offset"),
        (Faults(latency=0.04), "latency"),
    ],
)
def test_the_value_in_the_warning_mends_the_depths(boat, faults, option):
    before, _, said = boat.survey(faults)
    value = re.search(rf"give --{option.replace('_', '-')} (\S+?s)\b", said)[1]
    after, _, said = boat.survey(faults, **{option: value})
    assert (before > 0.02, after < 0.01, "tilt" in said) == (True, True, False)


def test_noise_flyers_and_wrecks_give_no_false_alarm_and_hide_no_fault(tmp_path):
    seabed = dirty.Seabed(solids=dirty.wreck(8, 15, bed=14), wave_height=0.5, slope_east=5)
    rough = Boat(tmp_path, head=dirty.Head(beams=120, noise=0.003), flyers=dirty.USUAL_FLYERS, seabed=seabed)
    assert "tilt" not in rough.survey(Faults())[2]
    assert "the pings are on that clock too" in rough.survey(Faults(logger=1.5, is_one_pc=True))[2]
    assert "give --clock-offset" in rough.survey(Faults(sonar=0.6))[2]


def said_of(table, **options):
    with warnings.catch_warnings(record=True, action="always") as caught:
        soundings(table, tide=0, **options)
    return " ".join(str(warning.message) for warning in caught)


def with_headers(**boat):
    survey = dirty.Survey(runs=(dirty.Run(0, 0, 30, seconds=20),), boat=dirty.Boat(**boat), head=dirty.Head(beams=60))
    return survey, dirty.profile_pings(survey, survey.lines[0])


@pytest.mark.parametrize("latency", [0.06, 0.2])
def test_a_late_roll_in_the_headers_is_measured(latency):
    _, table = with_headers(latency=latency)
    value = re.search(r"the roll in the headers .* give --latency attitude=(\d+)ms", said_of(table))[1]
    assert int(value) / 1000 == pytest.approx(latency, abs=0.005)
    assert said_of(table, latency={"attitude": latency}) == ""


@pytest.mark.parametrize("pings", [24, 40, 70, 200])
def test_no_part_of_a_sound_line_seems_to_have_a_late_roll(demo, pings):
    table = deltat_io.load(demo["83P"])
    assert [start for start in range(0, 900, 60) if "roll" in said_of(table[start : start + pings])] == []


@pytest.mark.parametrize("pings", [24, 100, 200])
def test_nor_does_any_part_of_one_with_logs(bay, pings):
    table = deltat_io.load(bay / "line1.83P")
    nav = [bay / "gps.log", bay / "motion.log"]
    assert [start for start in range(0, 400, 100) if "roll" in said_of(table[start : start + pings], nav=nav)] == []


def test_half_a_period_of_the_roll_is_not_taken_for_a_head_that_is_the_other_way_round(boat):
    assert "give --clock-offset" in boat.survey(Faults(sonar=2.65))[2]
    assert "change --mirror" in boat.survey(Faults(), mirror=True)[2]


def test_in_a_calm_the_headers_positions_show_a_wrong_clock(tmp_path):
    survey, table = with_headers(roll=0, pitch=0)
    nav = dirty.write_survey(survey, tmp_path).nav
    assert said_of(table, nav=nav) == ""
    table["time"] = later(table["time"], 3)
    assert "give --clock-offset, of about 3.0s" in said_of(table, nav=nav)

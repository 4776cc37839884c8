"""The altitude that a mosaic takes, judged by where simulated targets land."""

import numpy as np
import pytest
import towfish
from towfish import Line, Mosaic

from deltat_io import DataWarning, DeltaTError
from deltat_io.plots import waterfall


def thick_wake(ping, slant, altitude, side):
    return 0.6 * ((ping > 50) & (ping < 130) & (slant > 1) & (slant < altitude - 2))


@pytest.mark.parametrize(
    "fault",
    [
        {"in_the_water": (towfish.burst, towfish.surface, towfish.wake, towfish.multiple)},
        {"in_the_water": (towfish.school_on_the_bed,)},
        {"in_the_water": (thick_wake,), "altitude": lambda seconds: 12 + np.sin(seconds / 3)},
        {"by_range": lambda slant: (slant / 20) ** 2, "noise": 0.01},
    ],
    ids=["burst, surface and wake", "fish on one side", "thick wake", "bright far range"],
)
def test_with_no_altimeter_the_bed_is_told_from_other_echoes(tmp_path, fault):
    mosaic = Mosaic(tmp_path, Line(altimeter=towfish.absent, **fault))
    assert mosaic.misses().max() < 0.5
    assert "220 of 220 pings have no altitude, and took it from the echoes" in mosaic.said


@pytest.mark.parametrize(
    ("altimeter", "remark"),
    [
        (towfish.sticking, "110 of 220 pings have an altitude that sticks or is far off"),
        (towfish.doubling, "140 of 220 pings have an altitude that sticks or is far off"),
        (towfish.dropping_out, "60 of 220 pings have no altitude"),
    ],
)
def test_echoes_stand_in_for_a_bad_altimeter_even_if_they_are_late(tmp_path, altimeter, remark):
    line = Line(altimeter=altimeter, in_the_water=(towfish.wake,), beam=lambda degrees: 1.0 * (degrees > 25))
    mosaic = Mosaic(tmp_path, line)
    assert mosaic.misses().max() < 0.5
    assert remark in mosaic.said


def test_a_sound_altimeter_is_kept_whatever_is_in_the_water(tmp_path):
    def school(ping, slant, altitude, side):
        return towfish.school_on_the_bed(ping, slant, altitude, -1) * (ping < 110)

    mosaic = Mosaic(tmp_path, Line(in_the_water=(towfish.burst, towfish.wake, school)))
    assert mosaic.misses().max() < 0.25
    assert mosaic.said == ""


def test_an_altimeter_can_be_trusted(tmp_path):
    mosaic = Mosaic(tmp_path, Line(altimeter=lambda altitude: altitude - 4), trust_altitude=True)
    assert mosaic.misses([(16, 31)]) > 1.5
    assert mosaic.said == ""


def test_noise_shows_no_bed(tmp_path):
    noise = Line(pings=60, seabed=lambda east, north: 0 * east, noise=1)
    assert Mosaic(tmp_path, noise).said == ""
    with pytest.raises(DeltaTError, match="no ping has a position, a direction and a bottom"):
        Mosaic(tmp_path, noise.but(altimeter=towfish.absent))


def test_the_waterfall_draws_the_line_that_was_taken():
    line = Line(altimeter=towfish.doubling)
    with pytest.warns(DataWarning, match="140 of 220 pings"):
        starboard, port, logged, _ = waterfall(line.jsf(), bottom_line=True).axes[0].lines
    true = line.altitude(line.seconds)
    assert starboard.get_xdata() == pytest.approx(true, abs=0.2)
    assert port.get_xdata() == pytest.approx(-true, abs=0.2)
    assert logged.get_xdata()[40:180] == pytest.approx(2 * true[40:180], abs=0.01)

"""Headings, laybacks, overlaps and projected positions, judged by where simulated targets land."""

import numpy as np
import pytest
import towfish
from towfish import Line, Mosaic

LINE = Line(pings=190, samples=400, range=30)
BACK = LINE.but(start=(-2, 58), course=180, first_second=600)
SHORT = LINE.but(pings=110)
"""Just long enough to have a course."""


def with_heading(line, error):
    return line.but(headers={"heading": (line.course + error) % 360})


def test_a_compass_that_is_off_on_every_leg_is_reported_once(tmp_path):
    mosaic = Mosaic(tmp_path, with_heading(SHORT, 16), with_heading(BACK, 16))
    assert mosaic.said.count("heading is 16 degrees clockwise of its course on every leg") == 1


def test_a_current_is_no_fault_of_the_compass(tmp_path):
    assert Mosaic(tmp_path, with_heading(SHORT, 8).jsf() + with_heading(BACK, -8).jsf()).said == ""


def test_one_leg_cannot_tell_a_current_from_the_compass(tmp_path):
    said = Mosaic(tmp_path, with_heading(SHORT, -8)).said
    assert "8 degrees anticlockwise of its course, from a current or from its compass" in said


@pytest.mark.parametrize("option", ["heading_offset"])
def test_a_heading_can_be_corrected(tmp_path, option):
    mosaic = Mosaic(tmp_path, with_heading(LINE, 16), **{option: -16})
    assert mosaic.misses().max() < 0.5
    assert mosaic.said == ""
    assert float(mosaic.tags[option]) == -16


def test_mirror_swaps_the_sides(tmp_path):
    mirrored = [(-east, north) for east, north in towfish.TARGETS]
    assert Mosaic(tmp_path, LINE, mirror=True).misses(mirrored).max() < 0.5


@pytest.mark.parametrize("files", [1, 2])
def test_the_nearest_line_keeps_a_shadow_that_the_mean_fades(tmp_path, files):
    def shadowed(east, north):
        return np.where(np.abs(north - 15) < 3, 0, 1)

    west = SHORT.but(seabed=shadowed).jsf()
    east = SHORT.but(seabed=towfish.plain, start=(20, 33), course=180, first_second=600).jsf()
    inputs = [east + west] if files == 1 else [west, east]
    mean, nearest = (Mosaic(tmp_path, *inputs, overlap=overlap) for overlap in ("mean", "nearest"))
    assert mean.within((5, 15), (13, 17)).mean() == pytest.approx(0.5, abs=0.1)
    assert nearest.within((2, 9.5), (13, 17)).max() < 0.2
    assert nearest.within((10.5, 18), (13, 17)).mean() == pytest.approx(1, abs=0.1)
    assert np.array_equal(np.isnan(nearest.values), np.isnan(mean.values))

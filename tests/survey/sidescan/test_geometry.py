"""Headings, laybacks, overlaps and projected positions, judged by where simulated targets land."""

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

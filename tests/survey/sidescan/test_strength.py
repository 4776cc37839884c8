"""What a mosaic evens out, and what it keeps."""

import numpy as np
import pytest
import towfish
from towfish import Line, Mosaic

from deltat_io.survey.sidescan import traces

PLAIN = Line(seabed=towfish.plain)
PORT, STARBOARD = (-30, -5), (5, 30)
EARLY, LATE = (2, 25), (42, 64)
"""Northings. The line is 66 m long."""


def level(mosaic, east, north):
    return np.median(mosaic.within(east, north))


def mud_to_starboard(east, north):
    return np.where((east > 0) & (north > 44) & (north < 60), 0.3, 1)


@pytest.mark.parametrize(
    "beam",
    [
        PLAIN.beam,
        lambda degrees: 0.5 + 3 * np.exp(-((degrees / 15) ** 2)),
        lambda degrees: 1.0 * (degrees > 25),
    ],
    ids=["dim nadir", "bright nadir", "blind nadir"],
)
def test_a_plain_bed_is_even_at_every_altitude_and_under_the_fish(tmp_path, beam):
    mosaic = Mosaic(tmp_path, PLAIN.but(beam=beam, altitude=lambda seconds: 5 + seconds / 5))
    for north in (EARLY, LATE):
        strips = [mosaic.within((east, east + 2), north).mean() for east in range(-35, 35, 2)]
        assert strips == pytest.approx([1] * len(strips), abs=0.25)


def test_a_bright_far_range_leaves_the_bed_as_bright_under_a_high_fish_as_under_a_low_one(tmp_path):
    mosaic = Mosaic(tmp_path, PLAIN.but(by_range=lambda slant: (slant / 20) ** 2, noise=0.01))
    assert level(mosaic, (8, 20), (10, 22)) == pytest.approx(level(mosaic, (8, 20), (44, 56)), abs=0.1)


def test_mud_in_the_deeper_part_of_a_line_is_not_put_down_to_the_range(tmp_path):
    def muddy_end(east, north):
        return np.where((east > 0) & (north > 45), 0.3, 1)

    mosaic = Mosaic(tmp_path, Line(seabed=muddy_end, altitude=lambda seconds: 6 + seconds / 7))
    assert level(mosaic, STARBOARD, (48, 64)) / level(mosaic, STARBOARD, EARLY) == pytest.approx(0.33, abs=0.1)


@pytest.mark.parametrize(
    "change",
    [
        {"gain": lambda ping, side: np.where(ping < 110, 1, 3)},
        {"gain": lambda ping, side: np.where((ping < 100) | (side < 0), 1, 0.4)},
        {"gain": lambda ping, side: np.interp(ping, [90, 130], [1, 2.5])},
        {"power": lambda ping: np.where(ping < 110, 1, 2)},
    ],
    ids=["switched", "on one side", "turned up slowly", "of the transmitter"],
)
def test_a_change_of_gain_is_followed_and_mud_stays_dark(tmp_path, change):
    mosaic = Mosaic(tmp_path, Line(seabed=mud_to_starboard, **change))
    sand = [level(mosaic, PORT, EARLY), level(mosaic, STARBOARD, EARLY), level(mosaic, PORT, LATE)]
    assert sand == pytest.approx([1] * 3, abs=0.15)
    assert level(mosaic, STARBOARD, (45, 59)) == pytest.approx(0.33, abs=0.1)
    assert ("110 of 220 pings follow a sudden change of strength" in mosaic.said) == ("power" in change)


def test_mud_across_the_whole_swath_is_no_change_of_gain(tmp_path):
    mosaic = Mosaic(tmp_path, Line(seabed=lambda east, north: np.where(np.abs(north - 35) < 8, 0.3, 1)))
    assert level(mosaic, (-30, 30), (28, 42)) == pytest.approx(0.33, abs=0.1)


def test_noisier_water_is_no_change_of_gain(tmp_path):
    def passing_ship(ping, slant, altitude, side):
        return 0.04 * (ping > 110) * (slant < altitude)

    mosaic = Mosaic(tmp_path, PLAIN.but(in_the_water=(passing_ship,)))
    assert level(mosaic, PORT, LATE) == pytest.approx(level(mosaic, PORT, EARLY), abs=0.15)


@pytest.mark.parametrize("abeam", [4, 25])
def test_a_pipeline_beside_the_whole_line_stays_bright(tmp_path, abeam):
    line = Line(seabed=lambda east, north: np.where(np.abs(east - abeam) < 0.4, 3, 1), altitude=lambda s: 8 + 0 * s)
    assert level(Mosaic(tmp_path, line), (abeam - 0.25, abeam + 0.25), (2, 64)) > 2


def test_a_stretch_from_least_to_greatest_shows_the_bed(tmp_path):
    """That is what QGIS does with one band, unless it is told otherwise."""
    values = Mosaic(tmp_path, Line(seabed=lambda east, north: towfish.with_targets(east, north) ** 2)).values
    grey = (np.nanmedian(values) - np.nanmin(values)) / (np.nanmax(values) - np.nanmin(values))
    assert 0.25 < grey < 0.5


def test_without_even_gain_a_change_of_gain_stays(tmp_path):
    line = PLAIN.but(gain=lambda ping, side: np.where(ping < 110, 1, 3), altitude=lambda seconds: 8 + 0 * seconds)
    mosaic = Mosaic(tmp_path, line, even_gain=False)
    assert level(mosaic, PORT, LATE) / level(mosaic, PORT, EARLY) == pytest.approx(3, abs=0.1)


def test_the_mosaic_does_not_depend_on_the_chunks(tmp_path, monkeypatch):
    first = Line(altimeter=towfish.sticking, gain=lambda ping, side: np.where(ping < 110, 1, 3), course=20)
    second = Line(start=first.along(66), course=150, pings=60, first_second=44, range=25, samples=500)
    file = first.jsf() + second.jsf()
    whole = Mosaic(tmp_path, file)
    monkeypatch.setattr(traces, "_AT_ONCE", 23 * first.samples)
    in_pieces = Mosaic(tmp_path, file)
    np.testing.assert_allclose(in_pieces.values, whole.values, rtol=1e-5)
    assert in_pieces.said == whole.said

"""The bed, in stretches that are made by hand."""

import numpy as np
import pytest

from deltat_io.survey.bathymetry.cleaning.bed import find_bed
from deltat_io.survey.bathymetry.cleaning.stretch import SECTORS, Stretch

ANGLES = np.radians(np.arange(-59.75, 60, 0.5))
PINGS = 64


def bed_of(ranges, head_depth):
    across = (ranges * np.sin(ANGLES)).astype(np.float32)
    down = (ranges * np.cos(ANGLES)).astype(np.float32)
    stretch = Stretch(across=across, down=down, head_depth=head_depth, pings=np.arange(PINGS))
    return find_bed(stretch, stretch.sectors(), stretch.reaches())


@pytest.mark.parametrize(("depth", "tolerance"), [(2, 0.1), (20, 0.3), (100, 1.5)])
def test_the_tolerance_follows_the_depth_and_the_heave_does_not_move_the_bed(depth, tolerance):
    head_depth = 0.5 * np.sin(np.arange(PINGS) / 3)
    bed = bed_of((depth - head_depth)[:, np.newaxis] / np.cos(ANGLES), head_depth)
    swath = slice(SECTORS // 2 - 60, SECTORS // 2 + 60)
    assert bed.nearest[:, swath] == pytest.approx(depth - tolerance, abs=0.01)
    assert bed.farthest[:, swath] == pytest.approx(depth + tolerance, abs=0.01)


def test_the_tolerance_is_about_four_standard_deviations_of_a_noisy_head():
    depths = 10 + 0.2 * np.random.default_rng(0).standard_normal((PINGS, len(ANGLES)))
    bed = bed_of(depths / np.cos(ANGLES), np.zeros(PINGS))
    assert np.nanmedian(bed.tolerance) == pytest.approx(0.8, abs=0.1)


def test_side_lobes_do_not_outvote_the_bed():
    ranges = np.tile(10 / np.cos(ANGLES), (PINGS, 1))
    ranges[20:26, :20] = 10
    bed = bed_of(ranges, np.zeros(PINGS))
    pings, sectors = np.nonzero(bed.side_lobes)
    assert set(pings) == set(range(20, 26))
    assert set(sectors - SECTORS // 2) == set(range(-60, -50))
    assert np.nanmin(bed.nearest) == pytest.approx(9.85, abs=0.01)

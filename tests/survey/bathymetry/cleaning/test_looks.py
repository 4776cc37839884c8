"""The verdicts on things that are put by hand over a flat bed, 20 m down."""

import numpy as np
import pytest

from deltat_io.survey.bathymetry.cleaning import NO_DOUBT, SIGHTING, Stretch, Verdict, confirmed_patches, first_look

ANGLES = np.radians(np.arange(-59.75, 60, 0.5))
PINGS = 64


@pytest.mark.parametrize(
    ("where", "depth", "verdict"),
    [
        pytest.param(np.s_[30:31, 100:104], 40, Verdict.FLYER, id="a multiple"),
        pytest.param(np.s_[30:31, 100:104], 1.5, Verdict.FLYER, id="the near field"),
        pytest.param(np.s_[30:33, 150:158], 19, Verdict.DOUBTFUL, id="a rock, or fish on the bed"),
        pytest.param(np.s_[30:39, 150:158], 15, Verdict.REAL, id="what lasts nine pings"),
        pytest.param(np.s_[30:31, 60:180], 19, Verdict.REAL, id="a pipe across the track"),
    ],
)
def test_the_first_look(where, depth, verdict):
    down = np.full((PINGS, len(ANGLES)), 20, np.float32)
    down[where] = depth
    across = down * np.tan(ANGLES).astype(np.float32)
    strays = first_look(Stretch(across=across, down=down, head_depth=np.zeros(PINGS), pings=np.arange(PINGS)))
    assert np.column_stack([strays.rows, strays.beams]).tolist() == np.argwhere(down != 20).tolist()
    assert set(strays.verdicts) == {verdict}


@pytest.mark.parametrize(
    ("place", "ping", "patch", "confirmed"),
    [
        pytest.param((5.2, 5, 5), 900, 2, [1, 2], id="another pass"),
        pytest.param((5.2, 5, 5), 900, NO_DOUBT, [1], id="another pass that was sure"),
        pytest.param((5.2, 5, 5), 105, 2, [], id="the same pass"),
        pytest.param((5, 5, 7), 900, 2, [], id="another depth"),
        pytest.param((5, 5, 5), 900, 2, [], id="a copy of the line"),
    ],
)
def test_the_second_look(place, ping, patch, confirmed):
    sightings = np.array([((5, 5, 5), 0.5, 100, 1), (place, 0.5, ping, patch)], SIGHTING)
    assert confirmed_patches(sightings).tolist() == confirmed

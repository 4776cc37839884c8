import numpy as np
import pytest

from deltat_io.survey.sidescan.gain import BANDS, gain_changes


def test_a_gain_that_flickers_as_it_is_switched_is_one_step():
    gain = 0.7 * (np.arange(400) >= 200)
    gain[201] = 0
    levels = gain[:, np.newaxis] + np.random.default_rng(0).normal(0, 0.03, (2, 400, BANDS))
    with_silent_water = np.where(np.arange(BANDS) < 15, np.nan, levels)
    found = gain_changes(with_silent_water, levels, first_echo=np.full(400, 0.3)).levels
    assert found[:, 300] - found[:, 100] == pytest.approx(0.7, abs=0.05)

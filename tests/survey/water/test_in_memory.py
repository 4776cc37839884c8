"""Casts and tide as a notebook holds them."""

from datetime import datetime

import numpy as np
import pandas as pd
import pytest

from deltat_io import DataWarning, load, soundings
from deltat_io.convert import convert
from deltat_schemas import ProfilePing

PING = ProfilePing.build(
    {"latitude": 50, "longitude": 1, "heading": 0, "pitch": 0, "roll": 0, "time": datetime(2024, 5, 17, 12)}
    | {"sound_velocity": 1500, "start_angle": 0, "range_resolution": 0.01, "range_samples": [1500]}
)
"""One beam, straight down, with the travel time of 15 m at 1500 m/s."""


def depth(**options):
    return soundings(load(PING), **options).depth[0, 0]


@pytest.mark.parametrize("kind", [list, tuple, np.array, pd.Series])
def test_a_cast_as_two_arrays(kind):
    assert depth(svp=(kind([0, 30]), kind([1400, 1400]))) == pytest.approx(14, abs=1e-4)


def test_a_missing_value_in_the_arrays_is_counted():
    with pytest.warns(DataWarning, match="1 of 3 readings"):
        assert depth(svp=([0, 5, 30], [1600, np.nan, 1600])) == pytest.approx(16, abs=1e-4)


@pytest.mark.parametrize("times", [["11:54", "12:00", "12:06"], ["13:54+02:00", "14:00+02:00", "14:06+02:00"]])
@pytest.mark.filterwarnings("ignore:.*1 of 3 readings")
def test_a_tide_as_a_series(times):
    tide = pd.Series([1, None, 2], pd.to_datetime([f"2024-05-17 {time}" for time in times]))
    assert depth(tide=tide) == pytest.approx(13.5)


def test_an_output_from_both(tmp_path):
    tide = pd.Series([1, 2], pd.to_datetime(["2024-05-17 11:54", "2024-05-17 12:06"]))
    convert(PING, tmp_path / "a.xyz", svp=([0, 30], [1400, 1400]), tide=tide)
    assert np.loadtxt(tmp_path / "a.xyz")[2] == 12.5


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ({"svp": ([0, 30], [1500])}, "one length"),
        ({"svp": [1500, 1490]}, r"\(depths, velocities\)"),
        ({"svp": np.ones((3, 2))}, r"\(depths, velocities\)"),
        ({"svp": ([1500, 1490], [0, 30])}, "not between 1300 and 1750"),
        ({"tide": pd.Series([1.0, 2.0])}, "times as its index"),
        ({"tide": pd.Series([176, 181], pd.to_datetime(["2024-05-17 11:54", "2024-05-17 12:06"]))}, "not in metres"),
    ],
)
def test_wrong_arrays_are_explained(options, complaint):
    with pytest.raises(ValueError, match=complaint):
        depth(**options)

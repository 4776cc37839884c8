"""Files from real probes. What is expected is read from each file's own text, by its line and column."""

from datetime import UTC, datetime

import numpy as np
import pytest

from deltat_io import FormatError
from deltat_io.survey.water import read_casts

pytestmark = pytest.mark.filterwarnings("ignore::deltat_io.DataWarning")

METRES = 1
DECIBARS = 0.9919
"""Metres in each, near the surface."""

FILES = {
    # The time; the first line of readings; the separator; the columns of depth and of velocity, from 0; the unit.
    "aml-3.aml": ("2025-07-25 14:55:29", "2025-07-25,14:55:29.31", ",", 2, 3, DECIBARS),
    "aml-seacast.csv": ("2018-01-04 12:03:38", "2018-01-04,12:03:38.87", ",", 3, 2, METRES),
    "castaway.csv": ("2012-08-21 14:59:12", "0.15,", ",", 1, 6, METRES),
    "digibar.csv": ("2013-07-30 09:52:54", "7-30-13", ",", 3, 2, METRES),
    "hypack.vel": ("2019-08-19 18:53:00", "0.0 ", None, 0, 1, METRES),
    "seabird.cnv": ("2016-05-26 21:49:20", "      1.000", None, 6, 7, METRES),
    "sippican.edf": ("2023-01-17 21:39:04", "0.0\t", None, 2, 4, METRES),
    "valeport-midas-svp.000": ("2012-05-05 14:11:06", "05/05/2012", "\t", 2, 1, DECIBARS),
    "valeport-midas-svx2.000": ("2016-04-05 16:28:42", "05/04/2016", "\t", 2, 1, DECIBARS),
    "valeport-rapid.vp2": ("2024-10-28 02:31:21", "2024/10/28", "\t", 1, 3, METRES),
    "valeport-swift.vp2": ("2022-07-12 23:16:45", "2022/07/12", "\t", 1, 3, METRES),
}
IN_AIR = {"valeport-midas-svp.000": 9.79}
"""That probe was not tared, and reads about this many decibars before and after the cast."""
ONLY_UP = "valeport-swift.vp2"


@pytest.mark.parametrize("name", FILES)
def test_a_probes_own_file(foreign_data, name):
    time, first_row, separator, depth_column, velocity_column, unit = FILES[name]
    path = foreign_data / "casts" / name
    lines = path.read_text("latin-1").splitlines()
    start = next(place for place, line in enumerate(lines) if line.startswith(first_row))
    table = np.loadtxt(lines[start:], delimiter=separator, usecols=(depth_column, velocity_column))
    table = table[(table[:, 1] > 1400) & (table[:, 1] < 1600)]
    if name != ONLY_UP:
        last_of_deepest = np.flatnonzero(table[:, 0] == table[:, 0].max())[-1]
        table = table[: last_of_deepest + 1]
    table = table[table[:, 0] >= IN_AIR.get(name, 0)]
    depths = (table[:, 0] - IN_AIR.get(name, 0)) * unit

    (cast,) = read_casts(path)
    assert int(cast.seconds) == datetime.fromisoformat(time).replace(tzinfo=UTC).timestamp()
    assert cast.depths == pytest.approx(np.unique(depths), abs=0.01)
    means = [table[depths == depth, 1].mean() for depth in np.unique(depths)]
    assert cast.velocities == pytest.approx(means, abs=0.05)


def test_a_ctd_file_with_no_velocity_is_refused_for_that(foreign_data):
    with pytest.raises(
        FormatError, match=r"has no sound velocity: its columns are Pressure.*Conductivity, Temperature"
    ):
        read_casts(foreign_data / "casts" / "seabird-no-velocity.cnv")

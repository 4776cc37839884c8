"""Seeded damage to casts and tide files. Whatever the bytes, a reader gives sane values or a FormatError."""

import contextlib
import os
import random

import numpy as np
import pytest
from made_up_casts import CASTS

from deltat_io import FormatError, info
from deltat_io.survey.water import read_casts, read_tide

pytestmark = pytest.mark.filterwarnings("error", "ignore::deltat_io.DataWarning", "ignore::deltat_io.DamageWarning")

ROUNDS = 400 if os.environ.get("HYPOTHESIS_PROFILE") == "thorough" else 12
TIDES = [
    "# Time zone: EST\nDate Time,Water Level,Sigma\n2024-05-17 07:00,1.1,0.06\n2024-05-17 07:06,-999,\n",
    '"Date","Time (GMT)","Preliminary (ft)","Verified (ft)"\n'
    '"2024/05/17","12:00","-","4"\n"2024/05/17","12:06","4","-"\n',
    "Units: Metric\nDate \t\tDay\tTime\tPred\n2024/05/17\tFri\t12:00 PM\t1\n2024/05/17\tFri\t01:00 PM\t1.5\n",
    "datetime\ttz_cd\t1_00065\n20d\t6s\t14n\n2024-05-17 07:00\tEST\t1\n2024-05-17 09:00\tEDT\t1.5\n",
    "2024 5 17 12 0 0 1.0\n2024 5 17 13 0 0 1.5\n",
    "--------\n202405171200 1.25\n202405171206 1.30\n202405171212 1.35\n",
]
PIECES = [
    *'\n\r\t ,;:"#-.0(/\0é²٣',
    "",
    "1e99",
    "9" * 400,
    "nan",
    "-999",
    "UTC+99",
    "ft",
    "1500",
    "31/02/0000",
    "24:61",
]


def mangled(text, seed):
    chance = random.Random(seed)
    for _ in range(chance.randint(1, 4)):
        start = chance.randrange(len(text) + 1)
        end = start + chance.choice([0, 0, 1, 1, 3, 30, len(text)])
        own = chance.randrange(len(text) + 1)
        text = text[:start] + chance.choice([chance.choice(PIECES), text[own : own + 20]]) + text[end:]
    return text.encode()


def damaged_copies(text):
    return [mangled(text, f"{text}{number}") for number in range(ROUNDS)]


@pytest.mark.parametrize("kind", CASTS)
def test_a_mangled_cast(kind):
    for data in damaged_copies(CASTS[kind]):
        with contextlib.suppress(FormatError):
            for cast in read_casts(data):
                assert (np.diff(cast.depths) > 0).all()
                assert (np.abs(cast.depths) <= 12_000).all()
                assert ((cast.velocities >= 1300) & (cast.velocities <= 1750)).all()
        with contextlib.suppress(FormatError):
            assert info(data)["bytes"] == len(data)


@pytest.mark.parametrize("text", TIDES, ids=range(len(TIDES)))
def test_a_mangled_tide(text):
    for data in damaged_copies(text):
        with contextlib.suppress(FormatError):
            curve = read_tide(data).levels
            assert (np.diff(curve.times) > 0).all()
            assert (np.abs(curve.values) <= 20).all()
        with contextlib.suppress(FormatError):
            assert info(data)["bytes"] == len(data)


@pytest.mark.parametrize(
    "text",
    [" " * 60_000 + "x", "time,level\n" + "1" * 100_000 + "x,1\n", "-\n" * 50_000 + "depth,sv\n1,15\n"],
    ids=["blanks", "digits", "rules"],
)
def test_a_long_run_of_one_thing_is_refused(text):
    """A pattern that backtracks would take many minutes over each of these."""
    for read in (read_casts, read_tide):
        with pytest.raises(FormatError):
            read(text.encode())

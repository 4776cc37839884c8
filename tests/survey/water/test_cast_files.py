"""Casts as probes and people write them."""

import math

import numpy as np
import pytest
from made_up_casts import CASTS, DEPTHS, TAKEN, VELOCITIES, rows

from deltat_io import DataWarning, FormatError
from deltat_io.survey.water import read_casts
from deltat_io.survey.water.cast_files import read_cast_file
from deltat_io.survey.water.findings import Findings, LeftOut


def read(text):
    (cleaned,) = read_cast_file(text, Findings("cast")).casts
    return cleaned


def lines_of(*columns):
    return "".join(" ".join(f"{value:.3f}" for value in row) + "\n" for row in zip(*columns, strict=True))


@pytest.mark.parametrize("ending", ["\n", "\r\n"])
@pytest.mark.parametrize("kind", CASTS)
def test_each_makers_kind(kind, ending):
    cleaned = read(CASTS[kind].replace("\n", ending))
    assert cleaned.cast.depths == pytest.approx(DEPTHS, abs=0.002)
    assert cleaned.cast.velocities.tolist() == VELOCITIES
    assert cleaned.cast.seconds == TAKEN
    assert not cleaned.left_out.any()


@pytest.mark.parametrize(
    "header",
    ["Water depth (ft)   Sound speed (m/s)\n", "Depth units: feet\ndepth sv\n", "depth sv\nft m/s\n", "depth_ft sv\n"],
)
def test_feet_wherever_they_are_named(header):
    assert read(header + "10 1500\n30 1490\n").cast.depths == pytest.approx([3.048, 9.144])


def test_pressure_becomes_depth():
    """UNESCO's check value is 9712.653 m for 10,000 dbar at 30 degrees. At 45, gravity is 0.132% greater."""
    assert read("pressure (dbar),sv\n0,1500\n10000,1630\n").cast.depths[-1] == pytest.approx(
        9712.653 / 1.00132, abs=0.1
    )


@pytest.mark.parametrize(
    "text",
    [
        "pressure,sv\n9.9,0\n9.9,0\n10.908,1500\n19.982,1490\n",
        "pressure (dbar abs),sv\n11.1405,1500\n20.2145,1490\n",
        "Tare Setting :\t0.000\npressure,sv\n11.1405,1500\n20.2145,1490\n",
    ],
)
def test_the_air_is_taken_off_a_probe_that_was_not_tared(text):
    assert read(text).cast.depths == pytest.approx([1, 10], abs=0.002)


def test_a_pressure_that_may_include_the_air_is_warned_of():
    with pytest.warns(DataWarning, match="starts at 10.4 dbar.*put 'abs' in its title"):
        read_casts(b"pressure,sv\n10.4,1500\n20,1490\n")


def test_what_is_left_out_is_counted_in_one_warning():
    down = np.arange(1, 21) / 2
    velocities = 1500 - down
    velocities[[5, 12]] = 3000, 1530
    text = "depth sv\n0 0\n0 -99\n0.1 -9.99e-29\n" + lines_of(down, velocities) + "9 15oo\n8 1492\n7 149"
    with pytest.warns(DataWarning) as caught:
        (cast,) = read_casts(text.encode())
    assert [str(warning.message) for warning in caught] == [
        "input: 8 of 26 readings are not used: 3 in air, 1 on the way up, 2 in spikes (from line 10),"
        " 1 without a value (from line 25), 1 on a cut last line (from line 27)"
    ]
    assert cast.depths.tolist() == np.delete(down, [5, 12]).tolist()
    assert (cast.velocities == 1500 - cast.depths).all()


@pytest.mark.parametrize(
    "velocities",
    [[1470, 1442, 1432, 1429, 1428, 1428, 1427], [1500, 1500, 1500, 1470, 1470, 1470, 1470]],
    ids=["a warm skin", "a sharp thermocline"],
)
def test_a_real_layer_is_no_spike(velocities):
    assert read(lines_of(np.arange(1, 8) * 0.3, velocities)).cast.velocities.tolist() == velocities


def test_one_wild_depth_does_not_end_the_cast():
    depths = np.arange(1.0, 41)
    depths[10] = 900
    cleaned = read(lines_of(depths, np.full(40, 1500)))
    assert cleaned.cast.depths[-1] == 40
    assert np.flatnonzero(cleaned.left_out).tolist() == [10]


def test_a_ctd_in_air_is_known_by_its_dry_cell():
    cleaned = read("depth,conductivity,sv\n0.08,0.004,1449.9\n0.3,38,1492\n5,38,1491\n")
    assert cleaned.left_out.tolist() == [LeftOut.IN_AIR, LeftOut.NO, LeftOut.NO]


DOWN_AND_UP = 30 - np.abs(np.linspace(-29.5, 29.5, 61))
WARMTH = 20 - DOWN_AND_UP / 2
SOUND = 1449.2 + 4.6 * WARMTH - 0.055 * WARMTH**2 + 0.00029 * WARMTH**3 + 0.016 * DOWN_AND_UP


@pytest.mark.parametrize(
    "other", [np.arange(61) / 2, WARMTH, np.full(61, 7.6), DOWN_AND_UP * 1.008], ids=["s", "°C", "V", "dbar"]
)
def test_with_no_titles_the_depth_is_known_by_its_values(other):
    with pytest.warns(DataWarning) as caught:
        (cast,) = read_casts(lines_of(other, DOWN_AND_UP, SOUND).encode())
    assert "number 2 is taken as the depth" in str(caught[0].message)
    assert cast.depths == pytest.approx(DOWN_AND_UP[:31], abs=0.001)


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        (lines_of(np.arange(30) / 10, np.arange(30) * 0.67, np.full(30, 1500)), "column 1 or 2 could be the depth"),
        ("1 1500 1400\n5 1501 1401\n", "column 2 or 3 could be the sound velocity"),
        ("temperature,sv\n10,1490\n9,1487\n", "has no depth"),
        ("pressure,temperature,conductivity\n" + rows("{p},{t},38.1"), "no sound velocity.*conductivity"),
        ("Now: 06/05/2024 12:30:00\nPressure units: dBar\n" + rows("{p}\t{t}\t38.1"), "no sound velocity: no column"),
        ("depth (fathoms),sv\n1,1500\n5,1490\n", "the unit 'fathoms'"),
        ("Soundings in feet\n1 1500\n5 1490\n", "says 'feet'"),
        ("depth,sv\n1,5,1500,2\n5,5,1490,1\n", "decimal mark"),
        ("1 " * 21 + "1500\n", "over 20 columns"),
        ("Section 2024-127 12:30\n1 1500\n" * 10_001, "over 10,000 casts"),
    ],
    ids=lambda value: value[:24],
)
def test_what_cannot_be_told_is_refused(text, complaint):
    with pytest.raises(FormatError, match=complaint):
        read(text)


def test_the_date_of_a_calibration_is_not_that_of_the_cast():
    assert math.isnan(read("Calibrated: 2019-03-04 10:00:00\n" + rows("{d} {v}")).cast.seconds)


def test_mb_systems_casts_each_have_their_time():
    casts = read_casts((CASTS["MB-System"] + CASTS["MB-System"].replace("12:30", "14:30")).encode())
    assert [cast.seconds - TAKEN for cast in casts] == [0, 7200]


@pytest.mark.parametrize("cell", ["nan", "about 1", "#DIV/0!", ""])
def test_a_first_row_with_no_depth_is_counted(cell):
    assert read(f"depth,sv\n{cell},1500\n5,1495\n10,1490\n").left_out.tolist() == [LeftOut.NO_VALUE, 0, 0]


def test_a_date_that_cannot_be_read_is_not_dropped_in_silence():
    with pytest.warns(DataWarning, match="'time' has '45418.52', which is no date"):
        read_casts(b"time,depth,sv\n45418.52,1,1500\n45418.52,5,1495\n")


@pytest.mark.parametrize("command", ["check", "copy -o b.svp", "convert -o b.csv", "plot -o b.png a.svp"])
def test_a_cast_is_not_taken_for_a_damaged_log(deltat, tmp_path, command):
    (tmp_path / "a.svp").write_text(CASTS["CARIS"])
    assert "a.svp is a cast, and no recording" in deltat(*command.split(), "a.svp", status=1).stderr
    assert [path.name for path in tmp_path.iterdir()] == ["a.svp"]


def test_another_sonars_file_is_not_taken_for_a_cast(deltat, foreign_data):
    assert "XTF" in deltat("info", foreign_data / "sidescan" / "scotsman.xtf", status=1).stderr

"""Headings, laybacks, overlaps and projected positions, judged by where simulated targets land."""

import numpy as np
import pyproj
import pytest
import towfish
from towfish import Line, Mosaic

from deltat_io import DeltaTError
from deltat_schemas import JsfMessage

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


@pytest.mark.parametrize("option", ["heading_offset", "declination"])
def test_a_heading_can_be_corrected(tmp_path, option):
    mosaic = Mosaic(tmp_path, with_heading(LINE, 16), **{option: -16})
    assert mosaic.misses().max() < 0.5
    assert mosaic.said == ""
    assert float(mosaic.tags[option]) == -16


def test_mirror_swaps_the_sides(tmp_path):
    mirrored = [(-east, north) for east, north in towfish.TARGETS]
    assert Mosaic(tmp_path, LINE, mirror=True).misses(mirrored).max() < 0.5


def test_a_layback_from_the_file_is_applied_and_in_the_tags(tmp_path):
    mosaic = Mosaic(tmp_path, LINE.but(ship_ahead=25, headers={"layback": 22.5, "tow_point_aft": 2.5}))
    assert mosaic.misses().max() < 0.5
    assert mosaic.tags["layback"] == "file: 25 m"


def cable_counter(second):
    body = {"time": np.datetime64("2024-05-17T12:00") + np.timedelta64(second, "s"), "cable_out": 26}
    return JsfMessage.build({"message_type": 2100, "subsystem": 101, "body": body})


@pytest.mark.parametrize(
    ("headers", "counter"),
    [({"cable_out": 26, "depth": 10}, []), ({"towfish_depth": 10}, range(0, 40, 2))],
    ids=["in the pings", "from a counter"],
)
def test_a_layback_from_the_cable(tmp_path, headers, counter):
    """26, 24 and 10 are the sides of a right triangle."""
    file = LINE.but(ship_ahead=24, headers=headers).jsf() + b"".join(map(cable_counter, counter))
    mosaic = Mosaic(tmp_path, file, layback="cable")
    assert mosaic.misses().max() < 0.5
    assert (mosaic.tags["layback"], mosaic.said) == ("cable: 24 m", "")


@pytest.mark.parametrize(
    ("headers", "layback", "remark"),
    [
        ({"cable_out": 26}, None, "give the cable out but no layback"),
        ({"cable_out": 26}, "cable", "have no depth of the towfish"),
        ({"depth": 10}, "cable", "give no cable out"),
        ({"cable_out": 26, "position_interpolated": True}, "cable", "have the towfish's own position already"),
    ],
)
def test_what_a_layback_lacks_is_said(tmp_path, headers, layback, remark):
    line = LINE.but(pings=12, ship_ahead=24, headers=headers)
    assert f"12 of 12 pings {remark}" in Mosaic(tmp_path, line, layback=layback).said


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


def projected(line, crs, metres_a_unit=1):
    """With a fix every fifth ping. Also the targets in that CRS."""
    to_crs = pyproj.Transformer.from_crs(towfish.LOCAL, crs, always_xy=True)
    fix_times = np.floor(line.seconds)
    x, y = np.multiply(to_crs.transform(*line.along(towfish.SPEED * fix_times + line.ship_ahead)), metres_a_unit)
    headers = {"latitude": None, "longitude": None, "coordinate_units": "decimetres", "x": x, "y": y}
    return line.but(headers=line.headers | headers), [to_crs.transform(*target) for target in towfish.TARGETS]


@pytest.mark.parametrize(
    ("crs", "metres_a_unit"),
    [("EPSG:32619", 1), ("+proj=utm +zone=20 +datum=WGS84 +units=ft", 0.3048)],
    ids=["with north turned by 4 degrees", "in feet"],
)
def test_projected_positions_are_taken_in_the_crs_that_is_named(tmp_path, crs, metres_a_unit):
    line, targets = projected(LINE.but(ship_ahead=25, headers={"layback": 25}), crs, metres_a_unit)
    mosaic = Mosaic(tmp_path, line, crs=crs, cell_size=0.25 / metres_a_unit)
    assert mosaic.misses(targets).max() * metres_a_unit < 0.5
    assert "repeat the last fix" in mosaic.said


@pytest.mark.parametrize("crs", [None, "EPSG:4326"])
def test_projected_positions_need_a_projected_crs(tmp_path, crs):
    line, _ = projected(LINE.but(pings=12), "EPSG:32620")
    with pytest.raises(DeltaTError, match=r"positions are in metres.* --crs"):
        Mosaic(tmp_path, line, crs=crs, cell_size=None)

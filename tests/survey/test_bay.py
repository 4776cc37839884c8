"""The demo's bay, from raw lines to maps, against the seabed that it was made from."""

import numpy as np
import pyproj
import pytest
import rasterio

from deltat_io import copy, load, soundings
from deltat_io.convert import convert
from deltat_io.demo import water, world

pytestmark = pytest.mark.filterwarnings("ignore:.*have no altitude")
LOCAL = "+proj=aeqd +lat_0={} +lon_0={} +datum=WGS84".format(*world.ORIGIN)


def corrections(bay):
    return {"svp": bay / "cast.svp", "tide": bay / "tide.csv", "draft": water.DRAFT}


def logs(bay):
    return [bay / "gps.log", bay / "motion.log"]


def grid(path, inputs, **options):
    """East, north and value of each cell that has one."""
    convert(inputs, path, crs=LOCAL, overwrite=True, **options)
    with rasterio.open(path) as file:
        values = file.read(1)
        rows, columns = np.nonzero(~np.isnan(values))
        return *map(np.array, file.xy(rows, columns)), values[rows, columns]


def is_open_ground(east, north):
    return np.hypot(east - world.WRECK[0], north - world.WRECK[1]) > 18


def test_the_legs_disagree_until_they_are_corrected(bay, tmp_path):
    def differences(**options):
        legs = (grid(tmp_path / "a.tif", bay / f"line{n}.83P", nav=logs(bay), cell_size=0.5, **options) for n in (1, 2))
        first, second = ({(x, y): z for x, y, z in zip(*leg, strict=True) if is_open_ground(x, y)} for leg in legs)
        return np.abs([first[cell] - second[cell] for cell in first.keys() & second.keys()])

    assert np.median(differences(draft=water.DRAFT)) > 0.5
    assert np.quantile(differences(draft=water.DRAFT, tide=bay / "tide.csv"), 0.9) > 0.3
    corrected = differences(**corrections(bay))
    assert (len(corrected) > 5000, np.quantile(corrected, 0.99) < 0.05) == (True, True)


@pytest.mark.parametrize("name", ["line1.83P", "line2.83P", "bathymetry.jsf"])
def test_every_corrected_sounding_is_within_5_cm_of_the_seabed(bay, name):
    table, nav = load(bay / name, 3000), logs(bay) if name.endswith("83P") else None
    found = soundings(table, crs=pyproj.CRS(LOCAL), nav=nav, **corrections(bay))
    errors = found.depth - world.seabed_depth(found.x, found.y)
    assert np.abs(errors[is_open_ground(found.x, found.y)]).max() < 0.05


def test_the_wreck_is_in_one_place_in_every_map(bay, tmp_path):
    def middle(east, north, is_wreck):
        is_wreck &= np.hypot((east - world.WRECK[0]) / 11, (north - world.WRECK[1]) / 17) < 1
        return [(axis[is_wreck].min() + axis[is_wreck].max()) / 2 for axis in (east, north)]

    places = []
    for inputs, nav in ((sorted(bay.glob("*.83P")), logs(bay)), (bay / "bathymetry.jsf", None)):
        east, north, depth = grid(tmp_path / "a.tif", inputs, nav=nav, cell_size=1, **corrections(bay))
        places.append(middle(east, north, depth < 17))
    for span in ({"end": "2024-05-17T10:00"}, {"start": "2024-05-17T10:00"}):
        copy(bay / "towed.jsf", tmp_path / "leg.jsf", force=True, **span)
        east, north, strength = grid(tmp_path / "a.tif", tmp_path / "leg.jsf", cell_size=1)
        places.append(middle(east, north, strength > 1.7 * np.median(strength)))
    assert np.abs(np.subtract(places, world.WRECK)).max() <= 1


def test_a_layback_that_is_given_overrules_the_files(bay, tmp_path):
    copy(bay / "towed.jsf", tmp_path / "leg.jsf", end="2024-05-17T10:00")
    southmost = [grid(tmp_path / "a.tif", tmp_path / "leg.jsf", layback=metres)[1].min() for metres in (None, 0, 40)]
    assert southmost == pytest.approx([0, 25, -15], abs=1)

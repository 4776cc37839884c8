"""Tables and several lines in one picture, and the statistics of a grid."""

import numpy as np
import pytest
import rasterio

from deltat_io import DeltaTError, load, plots, save, soundings
from deltat_io.convert import convert

pytestmark = pytest.mark.filterwarnings("ignore::deltat_io.DataWarning")


@pytest.fixture(scope="module")
def pings(demo):
    """Over the wreck."""
    return load(demo["83P"])[170:230]


def images(figure):
    return {axes.get_title(): axes.images[0] for axes in figure.axes if axes.images}


def test_a_map_has_the_soundings_and_the_track_of_each_line(pings, tmp_path):
    save(tmp_path / "b.83P", pings[30:])
    figure = plots.plot([pings[:30], tmp_path / "b.83P"])
    depths = soundings(pings).depth
    np.testing.assert_array_equal(figure.axes[0].collections[0].get_array(), depths[~np.isnan(depths)])
    assert len(figure.axes[0].lines) == 2
    assert figure.get_suptitle() == "demo.83P (table), b.83P: depth and track"


def test_several_lines_of_side_scan_make_the_mosaic_that_convert_does(demo, tmp_path):
    table = load(demo["jsf"], subsystem=20)
    lines = [table[:40], table[100:140]]
    convert(lines, tmp_path / "a.tif", cell_size=0.5)
    (image,) = images(plots.plot(lines, cell_size=0.5)).values()
    with rasterio.open(tmp_path / "a.tif") as tif:
        np.testing.assert_array_equal(image.get_array().filled(np.nan), tif.read(1))
    assert plots.plot(lines).get_suptitle().endswith("side-scan mosaic")


def test_a_panel_shows_each_band(pings, tmp_path):
    options = {"statistic": ["spread", "count", "deepest", "shoalest", "mean"], "cell_size": 1}
    convert(pings, tmp_path / "a.tif", **options)
    panels = images(plots.plot(pings, **options))
    assert list(panels) == options["statistic"]
    with rasterio.open(tmp_path / "a.tif") as tif:
        west, south, east, north = tif.bounds
        for image, band in zip(panels.values(), tif.read(), strict=True):
            np.testing.assert_array_equal(image.get_array().filled(np.nan), band)
            assert list(image.get_extent()) == [west, east, south, north]


def test_the_least_depth_is_in_its_place_when_cells_are_smaller_than_pixels(pings):
    image = images(plots.depth_map(pings, statistic="shoalest", cell_size=0.02, crs=32620))["shoalest"]
    values = image.get_array()
    west, east, _, north = image.get_extent()
    pixel = (east - west) / values.shape[1]
    found = soundings(pings, crs=32620)
    shoalest = np.nanargmin(found.depth)
    row = int((north - found.y.flat[shoalest]) / pixel)
    column = int((found.x.flat[shoalest] - west) / pixel)
    assert pixel > 0.02
    assert values[row, column] == values.min() == found.depth.flat[shoalest]


def test_the_command_takes_several_files_or_their_folder(pings, deltat, tmp_path):
    save("a.83P", pings[:5])
    save("b.83P", pings[5:10])
    deltat("plot", "a.83P", "b.83P", "-o", "a.png")
    deltat("plot", ".", "-o", "b.png")
    assert (tmp_path / "a.png").read_bytes() == (tmp_path / "b.png").read_bytes()


@pytest.mark.parametrize(
    ("kinds", "options", "complaint"),
    [
        (["83P", "83P"], {"picture": "profile"}, "of one file, not of 2. Only map and mosaic draw several"),
        (["83P", "83B"], {}, "demo.83B holds 83B, but a depth map is made from 83P"),
        (["jsf"], {"statistic": "count"}, "has no use for statistic"),
        (["83P"], {"statistic": "count", "show_flyers": True}, "statistic asks for a grid"),
    ],
)
def test_refusals(demo, kinds, options, complaint):
    with pytest.raises((DeltaTError, ValueError), match=complaint):
        plots.plot([demo[kind] for kind in kinds], **options)

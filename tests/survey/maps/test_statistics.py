"""The bands of `--statistic`, as GDAL reads them, against the soundings of each cell."""

import statistics
from collections import defaultdict

import numpy as np
import pytest
import rasterio

from deltat_io import DeltaTError, load, save, soundings
from deltat_io.convert import convert
from deltat_io.survey.bathymetry import points

pytestmark = pytest.mark.filterwarnings("ignore::deltat_io.DataWarning")

CRS = "EPSG:32620"
BY_HAND = {
    "spread": lambda depths: statistics.stdev(depths) if len(depths) > 1 else np.nan,
    "shoalest": min,
    "count": len,
    "mean": statistics.fmean,
    "deepest": max,
}


@pytest.fixture(scope="module")
def lines(demo, tmp_path_factory):
    """Two that overlap at the wreck, and disagree."""
    folder = tmp_path_factory.mktemp("lines")
    table = load(demo["83P"])
    second = table[190:230]
    second["roll"] += 2
    save(folder / "a.83P", table[170:210])
    save(folder / "b.83P", second)
    return [folder / "a.83P", folder / "b.83P"]


def depths_by_pixel(lines, tif):
    found = soundings(load(lines), crs=CRS)
    known = ~np.isnan(found.x)
    rows, columns = rasterio.transform.rowcol(tif.transform, found.x[known], found.y[known])
    pixels = defaultdict(list)
    for row, column, depth in zip(rows, columns, found.depth[known].tolist(), strict=True):
        pixels[row, column].append(depth)
    return pixels


@pytest.mark.parametrize("cell", [2, 0.25])
def test_each_band_holds_its_statistic_of_the_soundings(lines, tmp_path, monkeypatch, cell):
    monkeypatch.setattr(points, "CHUNK_BYTES", 10_000)
    convert(lines, tmp_path / "a.tif", statistic=list(BY_HAND), cell_size=cell, crs=CRS)
    with rasterio.open(tmp_path / "a.tif") as tif:
        assert tif.descriptions == tuple(BY_HAND)
        assert tif.units == ("m", "m", None, "m", "m")
        assert tif.tags(2)["long_name"] == "least depth, down is positive"
        expected = np.full((5, *tif.shape), np.nan)
        for (row, column), depths in depths_by_pixel(lines, tif).items():
            expected[:, int(row), int(column)] = [work_out(depths) for work_out in BY_HAND.values()]
        np.testing.assert_allclose(tif.read(), expected, atol=1e-5)


@pytest.mark.parametrize("z_up", [False, True])
def test_overviews_keep_the_extremes(lines, tmp_path, z_up):
    path = tmp_path / "a.tif"
    convert(lines, path, statistic="shoalest,deepest,spread,count", cell_size=0.05, z_up=z_up)
    with rasterio.open(path) as tif:
        full = tif.read()
        levels = len(tif.overviews(1))
    down = -1 if z_up else 1
    assert levels > 1
    assert np.nanmin(down * full[0]) == np.nanmin(soundings(load(lines)).depth)
    for level in range(levels):
        with rasterio.open(path, overview_level=level) as tif:
            shoalest, deepest, spread, count = tif.read()
        assert np.nanmin(down * shoalest) == np.nanmin(down * full[0])
        assert np.nanmax(down * deepest) == np.nanmax(down * full[1])
        assert np.nanmax(spread) == np.nanmax(full[2]) > 0
        assert np.nanmin(count) == 1
        assert np.isnan(count).any()


def test_the_command_takes_bands_in_order_and_three_are_no_colours(lines, deltat):
    deltat("convert", *lines, "-o", "plain.tif")
    deltat("convert", *lines, "-o", "a.tif", "--statistic", "count", "--statistic", "mean", "--statistic", "spread")
    with rasterio.open("plain.tif") as plain, rasterio.open("a.tif") as tif:
        assert plain.descriptions == ("depth, down is positive",)
        assert tif.descriptions == ("count", "mean", "spread")
        assert [colour.name for colour in tif.colorinterp] == ["gray", "undefined", "undefined"]
        np.testing.assert_array_equal(tif.read(2), plain.read(1))


@pytest.mark.slow
def test_workers_give_the_same_bands(lines, tmp_path):
    for jobs in (1, 2):
        convert(lines, tmp_path / f"{jobs}.tif", statistic=list(BY_HAND), jobs=jobs)
    assert (tmp_path / "1.tif").read_bytes() == (tmp_path / "2.tif").read_bytes()


@pytest.mark.parametrize(
    ("suffix", "output", "statistic", "complaint"),
    [
        ("83P", "a.tif", "median", "takes mean or shoalest or deepest or count or spread, not 'median'"),
        ("83P", "a.tif", ["count", "count"], "has count twice"),
        ("83P", "a.las", "shoalest", "--statistic is for the cells of a grid of depths, so write a .tif"),
        ("jsf", "a.tif", "count", "gives a mosaic of side scan, and --statistic is for a grid of depths"),
    ],
)
def test_refusals(demo, tmp_path, suffix, output, statistic, complaint):
    with pytest.raises(DeltaTError, match=complaint):
        convert(demo[suffix], tmp_path / output, statistic=statistic)
    assert not list(tmp_path.iterdir())


def test_statistics_in_a_settings_file_are_no_error_for_other_outputs(demo, lines, tmp_path):
    settings = tmp_path / "survey.toml"
    settings.write_text("statistic = ['shoalest', 'count']\ncell_size = 1")
    convert(lines, tmp_path / "a.xyz", settings=settings)
    convert(lines, tmp_path / "depths.tif", settings=settings)
    convert(demo["jsf"], tmp_path / "mosaic.tif", settings=settings)
    with rasterio.open(tmp_path / "depths.tif") as depths, rasterio.open(tmp_path / "mosaic.tif") as mosaic:
        assert (depths.descriptions, mosaic.count) == (("shoalest", "count"), 1)

"""What GDAL, laspy and PROJ make of our maps: at every zoom, in awkward CRSs, and at the limits."""

import json
from datetime import UTC, datetime, timedelta

import laspy
import netCDF4
import numpy as np
import pyproj
import pytest
import rasterio
import rasterio.warp

from deltat_io import DataWarning, DeltaTError, load, soundings
from deltat_io.convert import convert
from deltat_io.plots import mosaic
from deltat_schemas import JsfMessage, ProfilePing

NOON = datetime(2024, 5, 17, 12)
GEOD = pyproj.Geod(ellps="WGS84")
BRITISH = "EPSG:27700"
EDGE = 1.92
"""The longitude at which the area of EPSG's shift "OSGB36 to WGS 84 (6)" ends."""
HELMERT = pyproj.Transformer.from_pipeline("EPSG:1314")
"""That shift."""


def has_british_grid():
    transformer = pyproj.Transformer.from_crs(4326, BRITISH)
    transformer.transform(52, 1)
    return "gridshift" in transformer.get_last_used_operation().definition


needs_no_british_grid = pytest.mark.skipif(
    has_british_grid(),
    reason="PROJ has the grid OSTN15, whose area goes further east",
)


def eastwards(latitude, longitude, count):
    """Places 2 m apart."""
    return [GEOD.fwd(longitude, latitude, 90, 2 * n)[:2] for n in range(count)]


def profiles(latitude, longitude, count=10):
    """One beam a ping, straight down to 10 m."""
    ping = {"pitch": 0, "roll": 0, "heading": 90, "sound_velocity": 1500, "start_angle": 0, "angle_increment": 1}
    ping |= {"range_resolution": 0.01, "range_samples": [1000]}
    return b"".join(
        ProfilePing.build(ping | {"time": NOON + timedelta(seconds=n), "longitude": x, "latitude": y})
        for n, (x, y) in enumerate(eastwards(latitude, longitude, count))
    )


def trace(number, samples, subsystem=20, channel=0, **more):
    body = {"time": (NOON + timedelta(seconds=number)).replace(tzinfo=UTC), "ping_number": number}
    body |= {"samples": np.full(samples, 1000), "sample_interval": 2e-4, "sound_velocity": 1500} | more
    return JsfMessage.build({"subsystem": subsystem, "channel": channel, "body": body})


def side_scan(latitude, longitude, count=10):
    fish = {"heading": 90, "altitude": 5, "position_interpolated": True}
    return b"".join(
        trace(n, 100, channel=side, longitude=x, latitude=y, **fish)
        for n, (x, y) in enumerate(eastwards(latitude, longitude, count))
        for side in (0, 1)
    )


def saved(folder, *lines):
    paths = [folder / f"line{n}.dat" for n in range(len(lines))]
    for path, line in zip(paths, lines, strict=True):
        path.write_bytes(line)
    return paths


def on_british_grid(line):
    """By the one published shift."""
    table = load(line)
    on_osgb36 = HELMERT.transform(table["latitude"], table["longitude"], direction="INVERSE")
    return np.transpose(pyproj.Transformer.from_crs(4277, BRITISH).transform(*on_osgb36))


def history_of(path):
    if path.suffix == ".tif":
        with rasterio.open(path) as file:
            return file.tags()
    return json.loads(laspy.read(path).vlrs.get_by_id("deltat-toolkit")[0].record_data)


@pytest.mark.parametrize(("line", "value"), [(profiles, 10), (side_scan, 1000)])
def test_empty_ground_is_no_data_at_every_zoom(tmp_path, line, value):
    path = tmp_path / "a.tif"
    options = {"even_gain": False} if line is side_scan else {}
    convert(saved(tmp_path, line(44, -63), line(44.015, -62.98)), path, cell_size=1, **options)
    with rasterio.open(path) as file:
        assert file.overviews(1) == [2, 4, 8]
        zooms = [file.read(1, out_shape=(file.height // n, file.width // n), masked=True) for n in (1, 2, 4, 8)]
    for level in range(3):
        with rasterio.open(path, overview_level=level) as overview:
            assert np.isnan(overview.nodata)
            zooms.append(overview.read(1, masked=True))
    for pixels in zooms:
        assert 0 < pixels.count() < pixels.size / 100
        assert pixels.compressed() == pytest.approx(value, rel=0.01)


@needs_no_british_grid
@pytest.mark.parametrize("suffix", [".xyz", ".las", None])
def test_a_line_across_the_edge_of_a_datum_shift_has_no_step(tmp_path, suffix):
    line = profiles(52, EDGE - 0.0001)
    with pytest.warns(DataWarning, match="6 of 10 positions lie outside the area") as caught:
        if suffix is None:
            found = soundings(load(line), crs=BRITISH, tide=0)
            placed = np.hstack([found.x, found.y])
        else:
            convert(line, path := tmp_path / f"a{suffix}", crs=BRITISH, tide=0)
            placed = np.loadtxt(path) if suffix == ".xyz" else laspy.read(path).xyz
    assert [warning.category for warning in caught].count(DataWarning) == 1
    assert placed[:, :2] == pytest.approx(on_british_grid(line), abs=0.01)


@needs_no_british_grid
@pytest.mark.parametrize(("name", "jobs"), [("both.xyz", 1), ("{name}.xyz", 1), ("{name}.xyz", 2)])
def test_lines_on_either_side_of_the_edge_share_the_shift(tmp_path, name, jobs):
    paths = saved(tmp_path, profiles(52, EDGE + 0.001), profiles(52, EDGE - 0.001))
    with pytest.warns(DataWarning, match="10 of 20 positions lie outside") as caught:
        outcome = convert(paths, tmp_path / name, crs=BRITISH, tide=0, jobs=jobs)
    assert sum(warning.category is DataWarning for warning in caught) == 1
    placed = np.vstack([np.loadtxt(path) for path in outcome.written])
    assert placed[:, :2] == pytest.approx(np.vstack([on_british_grid(path) for path in paths]), abs=0.01)


@needs_no_british_grid
def test_a_mosaic_across_the_edge_is_as_long_as_its_line(tmp_path):
    line = side_scan(52, EDGE - 0.0001)
    with pytest.warns(DataWarning, match="outside the area"):
        convert(line, tmp_path / "a.tif", crs=BRITISH)
    with rasterio.open(tmp_path / "a.tif") as file:
        assert file.bounds.right - file.bounds.left == pytest.approx(20, abs=3)
    with pytest.warns(DataWarning, match="outside the area"):
        west, east, _, _ = mosaic(line, crs=BRITISH).axes[0].images[0].get_extent()
    assert east - west == pytest.approx(20, abs=3)


@needs_no_british_grid
@pytest.mark.parametrize("name", ["a.tif", "a.las"])
def test_the_operation_is_recorded_with_its_accuracy(tmp_path, name):
    convert(profiles(52, 1.8), tmp_path / name, crs=BRITISH)
    history = history_of(tmp_path / name)
    assert "OSGB36 to WGS 84 (6)" in history["crs_operation"]
    assert history["crs_accuracy"] == "2 m"
    repeated = pyproj.Transformer.from_pipeline(history["crs_pipeline"]).transform(1.8, 52)
    assert repeated == pytest.approx(on_british_grid(profiles(52, 1.8))[0], abs=0.01)


@pytest.mark.parametrize("name", ["a.tif", "a.las"])
def test_a_ballpark_operation_is_warned_of_once_and_recorded(tmp_path, name):
    with pytest.warns(DataWarning, match="ballpark") as caught:
        convert(saved(tmp_path, profiles(53, 3), profiles(53.001, 3)), tmp_path / name, crs=BRITISH, tide=0)
    assert [warning.category for warning in caught].count(DataWarning) == 1
    assert "ballpark" in history_of(tmp_path / name)["crs_accuracy"]


@pytest.mark.parametrize(
    ("crs", "latitude", "longitude"),
    [
        ("EPSG:5513", 50, 15),  # South and west
        ("EPSG:2053", -26, 29),  # West and south
        ("EPSG:31467", 54, 9),  # North and east
        ("EPSG:2263", 40.7, -74),  # Feet
        ("EPSG:4807", 48, 2),  # Grads from Paris
        ("EPSG:4326", 48, 2),
        ("EPSG:5123", 70, 23.5),  # Editions of EPSG's tables differ on its datum
    ],
)
def test_readers_find_the_survey_where_it_was(tmp_path, crs, latitude, longitude):
    line = profiles(latitude, longitude, 1)
    convert(line, tmp_path / "a.las", crs=crs)
    cloud = laspy.read(tmp_path / "a.las")
    back = pyproj.Transformer.from_crs(cloud.header.parse_crs(), 4326, always_xy=True).transform(cloud.x[0], cloud.y[0])
    assert GEOD.inv(longitude, latitude, *back)[2] < 0.05
    convert(line, tmp_path / "a.tif", crs=crs)
    with rasterio.open(tmp_path / "a.tif") as file:
        x, y = file.xy(0, 0)
        back = np.ravel(rasterio.warp.transform(file.crs, "EPSG:4326", [x], [y]))
    assert GEOD.inv(longitude, latitude, *back)[2] < 2


@pytest.mark.parametrize(
    ("crs", "name", "message"),
    [
        ("ESRI:54035", "a.tif", "GeoTIFF cannot hold"),
        ("ESRI:54035", "a.laz", "which LAS takes"),
        ("EPSG:3053", "a.tif", "no way from WGS 84"),
        ("EPSG:3053", "a.xyz", "no way from WGS 84"),
        ("EPSG:32600", "a.las", "no way from WGS 84"),
        ("IAU_2015:49900", "a.csv", "no way from WGS 84"),
        ("+proj=ortho +lat_0=-48 +lon_0=-178 +datum=WGS84", "a.las", "outside what the CRS"),
    ],
)
def test_a_crs_that_cannot_be_used_is_refused(tmp_path, crs, name, message):
    with pytest.raises(ValueError, match=message):
        convert(profiles(48, 2), tmp_path / name, crs=crs)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("option", "value"),
    [
        ("cell_size", 1e300),
        ("cell_size", 1e-300),
        ("cell_size", 0),
        ("cell_size", -1),
        ("draft", 1e300),
        ("layback", -1e12),
        ("clock_offset", 1e12),
    ],
)
def test_an_absurd_number_is_refused_by_name(tmp_path, option, value):
    with pytest.raises(DeltaTError, match=option.replace("_", ".")):
        convert(profiles(48, 2), tmp_path / "a.tif", **{option: value})


@pytest.mark.parametrize("option", ["threshold", "min_range"])
def test_a_detector_takes_finite_numbers(tmp_path, option):
    with pytest.raises(ValueError, match=f"{option} takes a finite number"):
        convert(profiles(48, 2), tmp_path / "a.83P", **{option: np.nan})


def test_a_gate_may_be_wide_open(tmp_path):
    convert(profiles(48, 2), tmp_path / "a.xyz", min_depth=-1e300, max_depth=1e300)
    assert np.loadtxt(tmp_path / "a.xyz")[:, 2] == pytest.approx([10] * 10)


@pytest.mark.parametrize(("name", "subsystem"), [("a.nc", 20), ("a.sgy", 0)])
def test_one_long_trace_does_not_pad_a_whole_output(tmp_path, name, subsystem):
    paths = saved(tmp_path, trace(0, 500_000, subsystem), b"".join(trace(n, 1, subsystem) for n in range(1, 100)))
    with pytest.raises(ValueError, match=r"would take \d+ MB with every \w+ padded to 500000"):
        convert(paths, tmp_path / name)
    assert not (tmp_path / name).exists()


def test_a_little_padding_is_written(tmp_path):
    convert(trace(0, 1000) + b"".join(trace(n, 1) for n in range(1, 100)), tmp_path / "a.nc")
    with netCDF4.Dataset(tmp_path / "a.nc") as file:
        assert file["samples"].shape == (100, 1000)


def test_window_offsets_do_not_pad_xtf_without_limit(tmp_path):
    with pytest.raises(ValueError, match="would take 80 MB with the window offset"):
        convert(b"".join(trace(n, 1, start_sample=1_000_000) for n in range(20)), tmp_path / "a.xtf")

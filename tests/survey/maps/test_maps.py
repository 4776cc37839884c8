"""Grids and mosaics, and the shortcut that places their points."""

import json
from datetime import UTC, datetime, timedelta

import numpy as np
import pyproj
import pytest
import rasterio

from deltat_io import DataWarning, DeltaTError, load, soundings
from deltat_io.convert import convert
from deltat_schemas import JsfMessage, ProfilePing

NOON = datetime(2024, 5, 17, 12)
GEOD = pyproj.Geod(ellps="WGS84")
FLAT = {"pitch": 0, "roll": 0, "sound_velocity": 1500, "start_angle": -60, "angle_increment": 2}
FLAT |= {"range_resolution": 0.01, "range_samples": np.rint(1000 / np.cos(np.radians(np.arange(-60, 61, 2))))}
NARROW = {"start_angle": -1.5, "angle_increment": 0.05, "range_samples": [1000] * 61}


def line(latitude, longitude, heading, count=20, step=1.0, **more):
    """Over a bed that is 10 m deep."""
    places = (GEOD.fwd(longitude, latitude, heading, n * step)[:2] for n in range(count))
    return b"".join(
        ProfilePing.build(
            FLAT | {"time": NOON + timedelta(seconds=n), "longitude": x, "latitude": y, "heading": heading} | more
        )
        for n, (x, y) in enumerate(places)
    )


def made(path, inputs, **options):
    convert(inputs, path, overwrite=True, **options)
    return rasterio.open(path)


@pytest.mark.parametrize(
    ("latitude", "longitude", "crs"),
    [
        (44, -63, "EPSG:32620"),
        (44, -59.9999, "EPSG:32620"),
        (60, 25, "EPSG:32631"),
        (83.9999, 2.9, "EPSG:32631"),
        (-17, 179.9999, "EPSG:32760"),
        (89.9999, 10, "EPSG:32661"),
        (-89.99, 100, "EPSG:3031"),
        (89.99, 10, "EPSG:3857"),
        (40.7, -74, "EPSG:2263"),
    ],
)
@pytest.mark.parametrize("resolution", [0.01, 0.15])
def test_the_projection_is_within_1_mm_of_proj(latitude, longitude, crs, resolution):
    table = load(line(latitude, longitude, 37, 1, pitch=8, range_resolution=resolution))
    found, where = soundings(table, crs=crs), (table[name].repeat(61) for name in ("longitude", "latitude"))
    across, along = found.across[0].astype(float), found.along[0].astype(float)
    true = GEOD.fwd(*where, 37 + np.degrees(np.arctan2(across, along)), np.hypot(across, along))[:2]
    assert GEOD.inv(*true, found.longitude[0], found.latitude[0])[2].max() < 0.001
    back = pyproj.Transformer.from_crs(crs, 4326, always_xy=True).transform(found.x[0], found.y[0])
    assert GEOD.inv(*true, *back)[2].max() < 0.001


def test_a_22_km_line_needs_no_option(tmp_path):
    with made(tmp_path / "a.tif", line(44, -63, 45, 1100, 20, **NARROW)) as file:
        assert (file.res[0] <= 0.5, file.width > 30_000, file.block_shapes) == (True, True, [(256, 256)])
        assert np.nanmedian(file.read(1, window=((file.height - 200, file.height), (0, 200)))) == pytest.approx(
            10, abs=0.01
        )
        smallest = file.read(1, out_shape=(file.height // file.overviews(1)[-1], file.width // file.overviews(1)[-1]))
    assert np.nanmedian(smallest) == pytest.approx(10, abs=0.01)
    assert (tmp_path / "a.tif").stat().st_size < 5e6


def test_the_default_cell_is_the_same_in_feet(tmp_path):
    with (
        made(tmp_path / "m.tif", line(40.7, -74, 0)) as metres,
        made(tmp_path / "f.tif", line(40.7, -74, 0), crs=2263) as feet,
    ):
        assert feet.res[0] * 1200 / 3937 == pytest.approx(metres.res[0])


def test_a_swath_across_the_180th_meridian(tmp_path):
    for crs in (None, "EPSG:4326", "EPSG:3832"):
        with made(tmp_path / "a.tif", line(-17, 179.9999, 90), crs=crs) as file:
            assert max(file.shape) < 100
    with pytest.raises(DeltaTError, match="180th meridian"):
        made(tmp_path / "a.tif", line(-17, 179.9999, 90), crs="EPSG:3857")


def test_a_grid_says_what_was_applied(tmp_path, caplog):
    (tmp_path / "noon.svp").write_text("0 1500\n20 1490\n")
    with made(tmp_path / "a.tif", line(44, -63, 0), svp=tmp_path / "noon.svp", tide=0.4, roll_offset=0.2) as file:
        assert file.tags().items() >= {"svp": "noon.svp", "tide": "0.4 m", "roll_offset": "0.2"}.items()
        assert file.tags()["software"].startswith("deltat-toolkit 0.")
    assert caplog.messages == []  # GDAL has no complaint.


def side_scan(headings, step, strength=lambda metres: 1000 + 0 * metres, subsystem=20, **more):
    """A fish at 10 m, with samples of 0.15 m to 45 m."""
    slant, x, y = np.arange(300) * 0.15, -63, 44
    samples = np.where(slant >= 10, strength(np.sqrt(np.abs(slant**2 - 100))), 5).round()
    for n, heading in enumerate(headings):
        x, y, _ = GEOD.fwd(x, y, heading, step)
        body = {"time": (NOON + timedelta(seconds=n / 2)).replace(tzinfo=UTC), "ping_number": n, "samples": samples}
        body |= {"longitude": x, "latitude": y, "heading": heading % 360, "sample_interval": 2e-4}
        body |= {"sound_velocity": 1500, "altitude": 10, "position_interpolated": True} | more
        yield from (JsfMessage.build({"subsystem": subsystem, "channel": side, "body": body}) for side in (0, 1))


LOCAL = "+proj=aeqd +lat_0=44 +lon_0=-63 +datum=WGS84"


def value_at(file, east, north):
    return next(file.sample([(east, north)]))[0]


@pytest.mark.parametrize("altitude", [10, None])
@pytest.mark.filterwarnings("ignore:.*have no altitude")
def test_a_target_lies_at_its_ground_range_with_no_water_column(tmp_path, altitude):
    pings = side_scan([0] * 30, 1, lambda metres: 1000 + 9000 * (np.abs(metres - 12) < 0.5), altitude=altitude)
    with made(tmp_path / "a.tif", b"".join(pings), crs=LOCAL, cell_size=0.25, even_gain=False) as file:
        values = [value_at(file, east, 15) for east in (-12, 12, 15.6, 3, -3)]
    assert values == pytest.approx([10_000, 10_000, 1000, 1000, 1000], rel=0.02)


def test_no_holes_between_pings_or_in_a_turn(tmp_path):
    with made(tmp_path / "a.tif", b"".join(side_scan(np.arange(0, 92, 3), 3)), crs=LOCAL, cell_size=0.2) as file:
        east, north = file.xy(*np.nonzero(np.isnan(file.read(1))))
    east, north = 57.3 - np.array(east), np.array(north) - 1.5
    assert not (
        (np.abs(np.hypot(east, north) - 57.3) < 42) & (np.abs(np.degrees(np.arctan2(north, east)) - 45) < 42)
    ).any()


def test_the_fall_with_range_is_evened_out_and_the_band_is_not_clipped(tmp_path):
    pings = b"".join(side_scan([0] * 30, 1, lambda metres: 60_000 / (1 + metres), weighting_factor=-3))
    with (
        made(tmp_path / "a.tif", pings, crs=LOCAL) as even,
        made(tmp_path / "b.tif", pings, crs=LOCAL, even_gain=False) as raw,
    ):
        assert [value_at(even, east, 15) for east in (5, -20, 40)] == pytest.approx([1] * 3, abs=0.05)
        assert (raw.dtypes, value_at(raw, 5, 15)) == (("float32",), pytest.approx(80_000, rel=0.06))


def test_lines_that_overlap_are_averaged(tmp_path):
    lines = [b"".join(side_scan([0] * 9, 1, lambda metres, level=level: level + 0 * metres)) for level in (1000, 3000)]
    with made(tmp_path / "a.tif", lines, crs=LOCAL, even_gain=False) as file:
        assert value_at(file, 20, 5) == pytest.approx(2000)


def test_another_frequency_is_named(tmp_path):
    with pytest.warns(DataWarning, match="subsystem 20; choose 21"):
        made(tmp_path / "a.tif", b"".join([*side_scan([0] * 3, 1), *side_scan([0] * 3, 1, subsystem=21)])).close()


def test_a_layback_moves_a_track_only_if_it_is_given(tmp_path):
    pings = b"".join(side_scan([0] * 30, 1, layback=7, position_interpolated=False))
    for layback, north in ((None, 1), ("file", -6), (20, -19)):
        convert(pings, tmp_path / "a.geojson", layback=layback, overwrite=True)
        first = json.loads((tmp_path / "a.geojson").read_text())["features"][0]["geometry"]["coordinates"][0]
        assert first == pytest.approx(GEOD.fwd(-63, 44, 0, north)[:2], abs=3e-6)

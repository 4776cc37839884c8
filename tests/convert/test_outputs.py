"""Each output, read back by its field's own library. The survey is in the southern and western hemispheres."""

import csv
import json
import struct
import sys
from datetime import UTC, datetime, timedelta

import laspy
import netCDF4
import numpy as np
import pyproj
import pytest
import pyxtf
import rasterio
import segyio
import xarray as xr
from vendor_tables import EXAMPLES

from deltat_io import DataWarning, DeltaTError, load, write
from deltat_io.convert import convert
from deltat_io.convert.numbers_as_text import DecimalCells, lines
from deltat_io.demo import imagenex, world
from deltat_schemas import slant_ranges

NOON = datetime(2024, 5, 17, 12, 0, 0, 250_000)
PLACE = {"latitude": -33.9, "longitude": -71.6}
GEOD = pyproj.Geod(ellps="WGS84")
TO_UTM = pyproj.Transformer.from_crs(4326, 32719, always_xy=True)
# Heading north: a target 10 m to port at 10 m, a beam without a detection, and the seabed 20 m to starboard at 20 m.
SOUNDINGS = [(*GEOD.fwd(-71.6, -33.9, 270, 10)[:2], 10), (*GEOD.fwd(-71.6, -33.9, 90, 20)[:2], 20)]
UTM = [(*TO_UTM.transform(x, y), depth) for x, y, depth in SOUNDINGS]


@pytest.fixture
def line(tmp_path):
    ranges = np.zeros(91)
    ranges[[0, 90]] = np.rint(np.array([10, 20]) * 2**0.5 * 1000)
    ping = {"kind": "83P", "time": NOON, "heading": 0, "pitch": 0, "roll": 0, "ping_number": 7, **PLACE}
    ping |= {
        "start_angle": -45,
        "angle_increment": 1,
        "range_resolution": 0.001,
        "range_samples": ranges,
        "intensities": np.arange(100, 191),
    }
    write(tmp_path / "line.83P", [ping])
    return tmp_path / "line.83P"


def test_numbers_as_text_match_python():
    values = np.concatenate(
        [np.random.default_rng(1).normal(0, 1, 300) * 10.0 ** np.arange(-4, 8).repeat(25), [0, -0.9996, 999.9996]]
    )
    for decimals in (0, 3, 8):
        expected = "".join(f"{round(value, decimals) + 0:.{decimals}f}\n" for value in values.tolist())
        ours = lines([DecimalCells(values, decimals)], b" ").tobytes().decode()
        assert np.allclose(
            np.array(ours.split(), float), np.array(expected.split(), float), atol=1.01 * 10**-decimals, rtol=1e-15
        )
        assert ours.split()[-3:] == expected.split()[-3:]


def test_xyz(line, deltat):
    deltat("convert", line, "-o", "a.xyz")
    assert (np.abs(np.loadtxt("a.xyz") - SOUNDINGS) < [1e-8, 1e-8, 1e-3]).all()
    deltat("convert", line, "-o", "b.XYZ", "--crs", "EPSG:32719", "--z-up", "--draft", 1)
    np.testing.assert_allclose(np.loadtxt("b.XYZ"), [(x, y, -depth - 1) for x, y, depth in UTM], atol=0.002, rtol=0)


def test_csv(line, deltat, tmp_path):
    deltat("convert", line, "-o", "a.csv", "--clock-offset", "-3h")
    port, starboard = csv.DictReader((tmp_path / "a.csv").read_text().splitlines())
    assert (float(port["longitude"]), float(port["latitude"])) == pytest.approx(SOUNDINGS[0][:2], abs=1e-8)
    assert [port[name] for name in ("across", "depth", "intensity", "ping_number", "beam", "time")] == [
        "-10.000",
        "10.000",
        "100",
        "7",
        "0",
        "2024-05-17T15:00:00.250Z",
    ]
    assert (starboard["across"], starboard["beam"]) == ("20.000", "90")


@pytest.mark.parametrize("suffix", ["las", "laz"])
def test_las(line, tmp_path, suffix):
    convert(line, tmp_path / f"a.{suffix}")
    cloud = laspy.read(tmp_path / f"a.{suffix}")
    assert (cloud.header.parse_crs().to_epsg(), cloud.header.are_points_compressed) == (32719, suffix == "laz")
    np.testing.assert_allclose(cloud.xyz * [1, 1, -1], UTM, atol=0.002, rtol=0)
    assert cloud.intensity.tolist() == [100, 190]
    assert cloud.gps_time[0] == (2314 * 7 + 5) * 86400 + 12 * 3600 + 18.25 - 1e9  # Friday of GPS week 2314.


def test_geotiff(line, tmp_path):
    convert([line, line], tmp_path / "a.tif", cell_size=2)
    with rasterio.open(tmp_path / "a.tif") as grid:
        assert (grid.crs.to_epsg(), grid.res, np.isfinite(grid.read(1)).sum()) == (32719, (2, 2), 2)
        assert [cell[0] for cell in grid.sample([point[:2] for point in UTM])] == pytest.approx([10, 20], abs=0.001)


def test_a_grid_of_the_demo_is_its_seabed_and_a_huge_one_is_refused(demo, tmp_path):
    convert(demo["83P"], tmp_path / "a.tif", crs="+proj=aeqd +lat_0={} +lon_0={} +ellps=WGS84".format(*world.ORIGIN))
    with rasterio.open(tmp_path / "a.tif") as grid:
        depths = grid.read(1)
        east, north = (np.reshape(axis, depths.shape) for axis in grid.xy(*np.indices(depths.shape).reshape(2, -1)))
    assert np.nanpercentile(np.abs(depths - world.seabed_depth(east, north)), 95) < 0.03
    with pytest.raises(DeltaTError, match=r"use a cell size of 0\.05 or more"):
        convert(demo["83P"], tmp_path / "b.tif", cell_size=0.001)


def trace(subsystem, channel, ping, samples, seconds=None, **more):
    time = NOON.replace(tzinfo=UTC) + timedelta(seconds=ping if seconds is None else seconds)
    body = {
        "time": time,
        "ping_number": ping,
        "samples": samples,
        "sample_interval": 40e-6,
        "heading": 45,
        **PLACE,
        **more,
    }
    return {"kind": "JSF", "subsystem": subsystem, "channel": channel, "body": body}


def test_xtf(tmp_path):
    attitude = {"pitch": 5.625, "roll": -11.25, "heave": 0.5, "altitude": 8, "sound_velocity": 1480}
    ports = [
        trace(20, 0, 1, [2, 60000, 6], weighting_factor=1, **attitude),
        trace(20, 0, 3, [1, 2, 3]),
        trace(20, 0, 1, [9], 4),
    ]
    starboards = [
        trace(20, 1, 1, [1, 2, 3], weighting_factor=-1),
        trace(20, 1, 2, [4, 5], start_sample=1),
        trace(20, 1, 1, [8], 4),
    ]
    write(tmp_path / "a.jsf", [*starboards, trace(21, 0, 1, [7]), *ports])
    with pytest.warns(DataWarning) as caught:
        convert(tmp_path / "a.jsf", tmp_path / "a.xtf")
    said = "\n".join(str(warning.message) for warning in caught)
    assert "choose 21" in said
    assert "1 of 4 pings have no port side" in said
    header, packets = pyxtf.xtf_read(str(tmp_path / "a.xtf"))
    pings = packets[pyxtf.XTFHeaderType.sonar]
    assert ([channel.TypeOfChannel for channel in header.sonar_info], header.NavUnits) == ([1, 2], 3)
    assert [(ping.PingNumber, *(side.tolist() for side in ping.data)) for ping in pings] == [
        (1, [3, 30000, 1], [2, 4, 6]),
        (2, [0, 0, 0], [0, 4, 5]),
        (3, [3, 2, 1], [0, 0, 0]),
        (1, [9], [8]),
    ]
    first = pings[0]
    assert (first.get_time(), first.SensorYcoordinate, first.SensorXcoordinate) == (
        np.datetime64("2024-05-17T12:00:01.250"),
        -33.9,
        -71.6,
    )
    assert (first.SensorHeading, first.SensorPitch, first.SensorRoll, first.Heave, first.SensorPrimaryAltitude) == (
        45,
        5.625,
        -11.25,
        -0.5,
        8,
    )
    assert first.ping_chan_headers[0].SlantRange == pytest.approx(3 * 40e-6 * 1480 / 2)


def test_segy(tmp_path):
    analytic = trace(
        0, 0, 11, [[3, 4], [-6, 8]], data_format=1, weighting_factor=1, start_sample=250, depth=9, altitude=8
    )
    packets = [trace(0, 0, 12, [1, 2], start_sample=3), trace(0, 0, 12, [40000], packet_number=2)]
    write(tmp_path / "a.jsf", [analytic, trace(20, 0, 1, [7]), *packets])
    convert(tmp_path / "a.jsf", tmp_path / "a.sgy")
    convert(tmp_path / "a.jsf", tmp_path / "real.segy", real=True)
    with (
        segyio.open(tmp_path / "a.sgy", ignore_geometry=True) as file,
        segyio.open(tmp_path / "real.segy", ignore_geometry=True) as real,
    ):
        assert (file.trace.raw[:].tolist(), real.trace[0].tolist()) == ([[2.5, 5, 0], [1, 2, 40000]], [1.5, -3, 0])
        assert file.samples.tolist() == pytest.approx([10, 10.04, 10.08])
        first, second = ({str(key): value for key, value in header.items()} for header in file.header)
    assert (first["SourceX"], first["SourceY"], first["SourceGroupScalar"], first["CoordinateUnits"]) == (
        -257_760_000,
        -122_040_000,
        -1000,
        2,
    )
    assert [
        first[name] for name in ("FieldRecord", "DayOfYear", "HourOfDay", "SecondOfMinute", "SourceWaterDepth")
    ] == [11, 138, 12, 11, 1700]
    assert (second["DelayRecordingTime"], second["ScalarTraceHeader"]) == (12, -100)


def test_a_fractional_sample_interval_is_kept_and_warned_of(tmp_path):
    write(tmp_path / "a.jsf", [trace(0, 0, 1, [1, 2], sample_interval=23.04e-6)])
    with pytest.warns(DataWarning, match=r"23\.04 microseconds.*will take 23, and be 0\.17% off"):
        convert(tmp_path / "a.jsf", tmp_path / "a.sgy")
    assert struct.unpack_from(">d", (tmp_path / "a.sgy").read_bytes(), 3272) == (23.04,)
    with segyio.open(tmp_path / "a.sgy", ignore_geometry=True) as file:
        assert file.trace[0].tolist() == [1, 2]
    write(tmp_path / "b.jsf", [trace(0, 0, 1, [1, 2])])
    with pytest.raises(DeltaTError, match=r"interval changes \(23.04, 40"):
        convert([tmp_path / "a.jsf", tmp_path / "b.jsf"], tmp_path / "b.sgy")


@pytest.mark.parametrize(
    "name", [name for name in EXAMPLES if name != "83Z" and not name.endswith(("2", "3", "4", "9"))] + ["3004", "2002"]
)
def test_netcdf_holds_the_table(tmp_path, name):
    data, message_type = EXAMPLES[name].data, EXAMPLES[name].values.get("message_type")
    convert([data, data], tmp_path / "a.nc", message_type=message_type)
    expected = load(data * 2, message_type or 80).to_xarray()
    with xr.open_dataset(tmp_path / "a.nc", decode_timedelta=False) as stored:
        assert (stored.Conventions, set(stored.coords)) == ("CF-1.10", set(expected.coords))
        for key, variable in expected.variables.items():
            values = stored[key] if key in stored else stored[f"{key}_real"] + 1j * stored[f"{key}_imaginary"]
            np.testing.assert_array_equal(values, variable, key)


def test_netcdf_with_uneven_rows_and_an_absent_time(tmp_path):
    write(
        tmp_path / "a.83P",
        [
            {"kind": "83P", "range_samples": [1], "range_resolution": 1, "time": NOON},
            {"kind": "83P", "range_samples": [2, 3], "range_resolution": 1},
        ],
    )
    convert(tmp_path / "a.83P", tmp_path / "a.nc")
    with xr.open_dataset(tmp_path / "a.nc") as stored:
        np.testing.assert_array_equal(stored.slant_ranges, [[1, np.nan], [2, 3]])
        np.testing.assert_array_equal(stored.time, np.array([NOON, None], "datetime64[us]"))
        assert (stored.latitude.standard_name, stored.slant_ranges.units) == ("latitude", "m")


def test_a_geojson_track_is_cut_at_the_180th_meridian(tmp_path, demo):
    places = [(179.5, -10), (179.5, -10), (None, None), (-179.5, -11)]
    write(tmp_path / "a.837", [{"kind": "837", "longitude": x, "latitude": y} for x, y in places])
    convert([tmp_path / "a.837", demo["jsf"], demo["nmea"]], tmp_path / "a.geojson")
    tracks = [
        feature["geometry"]["coordinates"] for feature in json.loads((tmp_path / "a.geojson").read_text())["features"]
    ]
    assert tracks[:2] == [[[179.5, -10], [180, -10.5]], [[-180, -10.5], [-179.5, -11]]]
    assert [(track[0], len(track)) for track in tracks[2:]] == [([-63.45, 44.55], 300), ([-63.45, 44.55], 148)]


def test_text_stays_text_in_a_csv_of_header_fields(tmp_path, line):
    notes = ["=1+1", "@SUM(A1)", "-2", "0133", "3-4", 'a,"b"\nc', "line 7"]
    write(tmp_path / "a.jsf", [trace(20, 0, 1, [1], annotation=note) for note in notes])
    convert(tmp_path / "a.jsf", tmp_path / "a.csv")
    with (tmp_path / "a.csv").open(newline="") as file:
        rows = list(csv.DictReader(file))
    assert [row["annotation"] for row in rows] == ["'" + note for note in notes[:5]] + notes[5:]
    assert [rows[0][name] for name in ("time", "longitude", "depth", "channel")] == [
        "2024-05-17T12:00:01.250000Z",
        "-71.6",
        "",
        "0",
    ]
    convert(line, tmp_path / "b.csv", headers=True)
    assert (tmp_path / "b.csv").read_text().splitlines()[1].startswith("10,2024-05-17T12:00:00.250000,-33.9,-71.6,")


@pytest.mark.parametrize("detection", ["first_return", "maximum_return", "bottom_following"])
def test_83b_to_83p_finds_the_known_seabed(demo, deltat, detection):
    deltat("convert", demo["83B"], "-o", "a.83P", "--detection", detection)
    found, images = load("a.83P"), load(demo["83B"])
    pose = world.boat((images["time"] - world.START) / np.timedelta64(1, "s"))
    errors = slant_ranges(found) - world.trace_beams(pose, np.arange(-60, 60))[0]
    fish = np.abs(slant_ranges(found) - 9) < 0.3
    assert fish.any(axis=1).all() or detection != "first_return"
    assert not fish.any() or detection != "bottom_following"
    assert np.mean(np.abs(errors[~fish]) < 0.15) > 0.985
    assert (found["time"].tolist(), found["latitude"].tolist()) == (
        images["time"].tolist(),
        images["latitude"].tolist(),
    )


def test_only_bottom_following_passes_over_a_strong_fish_and_gaps_are_filled(tmp_path):
    table = imagenex.beam_pings(world.boat(np.arange(3.0)), imagenex.Sonar(beams=120))
    table["image"][:] = 0
    table["image"][:, :, 200], table["image"][2, 50:54, 80], table["image"][:, 20:23] = 100, 250, 0
    write(tmp_path / "a.83B", table)
    for detection, fish, gap in [("first_return", 80, 0), ("maximum_return", 80, 200), ("bottom_following", 200, 200)]:
        convert(tmp_path / "a.83B", tmp_path / "a.83P", detection=detection, overwrite=True)
        assert load(tmp_path / "a.83P")["range_samples"][2, [0, 51, 21]].tolist() == [200, fish, gap]


@pytest.mark.parametrize("options", [[], ["--jobs", 2]])
def test_a_bad_file_does_not_stop_a_batch(line, deltat, tmp_path, demo, options):
    (tmp_path / "text.83P").write_text("hello")
    (tmp_path / "worn.83P").write_bytes(line.read_bytes() + b"junk")
    errors = deltat(
        "convert", "text.83P", "line.83P", demo["jsf"], "worn.83P", "-o", "out/{name}.xyz", *options, status=1
    ).stderr
    assert sorted(path.name for path in (tmp_path / "out").iterdir()) == ["line.xyz", "worn.xyz"]
    assert errors.count("worn.83P: 4 damaged bytes") == 1
    assert errors.splitlines()[-1] == f"error: 2 of 4 inputs were not converted: text.83P, {demo['jsf']}"


def test_many_to_one_and_standard_input(line, deltat):
    deltat("convert", line, "missing.83P", "-", "-o", "a.las", stdin=line.read_bytes(), status=1)
    assert laspy.read("a.las").point_source_id.tolist() == [1, 1, 2, 2]


def test_a_batch_on_a_scheduler(line, tmp_path):
    from distributed import LocalCluster

    quiet = {"dashboard_address": None, "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}
    with LocalCluster(n_workers=1, host="127.0.0.1", **quiet) as cluster:
        assert convert(line, tmp_path / "{name}.xyz", scheduler=cluster.scheduler_address).written == [
            tmp_path / "line.xyz"
        ]
    assert np.loadtxt(tmp_path / "line.xyz").shape == (2, 3)


@pytest.mark.parametrize(
    ("options", "status", "complaint"),
    [
        (["-o", "a.doc"], 2, "must be one of .xyz"),
        (["-o", "a.xtf"], 1, "holds 83P, but XTF is made from JSF"),
        (["-o", "a.las", "--crs", "EPSG:1"], 1, "no CRS that PROJ knows"),
        (["-o", "a.las", "--crs", "EPSG:2263+6360"], 1, "not a horizontal CRS"),
        (["-o", "a.las", "--draft", "nan"], 2, "draft takes a finite number"),
        (["-o", "line.83P", "--force"], 1, "is also an input"),
        (["-o", "a.geojson", "--draft", 2], 0, "has no use for draft"),
    ],
)
def test_what_cannot_be_done_is_said(line, deltat, options, status, complaint):
    assert complaint in deltat("convert", line, *options, status=status).stderr


def test_a_missing_extra_is_named(line, deltat, monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "laspy", None)
    assert 'pip install ".[las]"' in deltat("convert", line, "-o", "a.las", status=1).stderr
    assert [path.name for path in tmp_path.iterdir()] == ["line.83P"]


def test_an_input_that_cannot_share_the_output_is_left_out(line, tmp_path, deltat):
    for subsystem in (20, 21):
        write(tmp_path / f"{subsystem}.jsf", [trace(subsystem, channel, 1, [65535]) for channel in (0, 1)])
    assert (
        "has subsystem 21 in degrees, which cannot share"
        in deltat("convert", "20.jsf", "21.jsf", "-o", "a.xtf", status=1).stderr
    )
    assert (
        "has 83P records, which cannot share"
        in deltat("convert", "20.jsf", line, "21.jsf", "-o", "a.nc", status=1).stderr
    )
    with netCDF4.Dataset(tmp_path / "a.nc") as stored:
        assert stored["samples"][:].tolist() == [[65535]] * 4


def test_segy_with_a_zone_in_front_of_the_easting(tmp_path):
    write(
        tmp_path / "a.jsf",
        [
            {
                "kind": "JSF",
                "body": {
                    "time": NOON,
                    "coordinate_units": 3,
                    "x": 32_500_000.5,
                    "y": 1.0,
                    "samples": [1],
                    "sample_interval": 4e-5,
                },
            }
        ],
    )
    convert(tmp_path / "a.jsf", tmp_path / "a.sgy")
    with segyio.open(tmp_path / "a.sgy", ignore_geometry=True) as file:
        assert (file.header[0][73], file.header[0][71], file.header[0][89]) == (325_000_005, -10, 1)

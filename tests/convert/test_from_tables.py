"""A table in the place of a file gives what its records would give from a file."""

import json
import shutil

import numpy as np
import pytest
import rasterio

from deltat_io import DataWarning, FormatError, load, save, soundings
from deltat_io.convert import convert
from deltat_schemas import FieldError

pytestmark = pytest.mark.filterwarnings("ignore::deltat_io.DataWarning")


def contents(path):
    """Without the name of the input."""
    if path.suffix == ".tif":
        with rasterio.open(path) as tif:
            return tif.transform, tif.read().tobytes()
    if path.suffix in (".las", ".laz"):
        return pytest.importorskip("laspy").read(path).points.array.tobytes()
    if path.suffix == ".nc":
        with pytest.importorskip("xarray").open_dataset(path) as dataset:
            return {name: values.to_numpy().tobytes() for name, values in dataset.items() if values.dtype != object}
    if path.suffix == ".geojson":
        return [feature["geometry"] for feature in json.loads(path.read_text())["features"]]
    header_bytes = {".xtf": 1024, ".sgy": 3200}.get(path.suffix, 0)
    return path.read_bytes()[header_bytes:]


@pytest.mark.parametrize(
    ("kind", "suffix"),
    [
        *[("83P", suffix) for suffix in ("xyz", "csv", "las", "laz", "tif", "nc", "geojson")],
        ("83B", "83P"),
        *[("jsf", suffix) for suffix in ("xtf", "sgy", "tif")],
    ],
)
def test_every_output_has_the_edits_and_only_the_rows(demo, tmp_path, kind, suffix):
    table = load(demo[kind])[:30]
    table["roll"] += 3
    table["latitude"] += 0.01
    save(tmp_path / "saved", table)
    convert(tmp_path / "saved", tmp_path / f"file.{suffix}")
    convert(table, tmp_path / f"table.{suffix}")
    assert contents(tmp_path / f"table.{suffix}") == contents(tmp_path / f"file.{suffix}")


def test_jsf_pings_keep_the_sensor_messages_of_their_file(bay, tmp_path):
    path = tmp_path / "line.jsf"
    shutil.copy(bay / "bathymetry.jsf", path)
    table = load(path, 3000)[10:30]
    convert(table, tmp_path / "a.xyz")
    convert(table, tmp_path / "a.geojson")
    found = soundings(table)
    known = ~np.isnan(found.latitude)
    expected = np.column_stack([found.longitude[known], found.latitude[known], found.depth[known]])
    written = np.loadtxt(tmp_path / "a.xyz")
    np.testing.assert_allclose(written[:, :2], expected[:, :2], rtol=0, atol=1e-7)
    np.testing.assert_allclose(written[:, 2], expected[:, 2], atol=1e-3)
    assert len(contents(tmp_path / "a.geojson")[0]["coordinates"]) <= 20

    with path.open("rb") as file, pytest.warns(DataWarning, match="from an open file and not by its path"):
        convert(load(file, 3000), tmp_path / "stream.csv")
    path.unlink()
    with pytest.warns(DataWarning, match="line.jsf is gone, so the table of its pings goes without its sensor"):
        convert(table, tmp_path / "fields.csv")


def test_a_table_of_sensor_readings_needs_no_selector(demo, tmp_path):
    convert(load(demo["jsf"], 2020)[:4], tmp_path / "a.csv")
    convert(load(demo["nmea"], kind="GGA")[:4], tmp_path / "b.csv")
    for name, field in (("a.csv", "roll"), ("b.csv", "latitude")):
        header, *rows = (tmp_path / name).read_text().splitlines()
        assert (field in header, len(rows)) == (True, 4)


def test_a_float_order_that_was_forced_on_loading_holds(demo, tmp_path):
    usual = load(demo["83P"])["sensor_float_order"][0]
    other = "big" if usual == "little" else "little"
    convert(demo["83P"], tmp_path / "file.csv", headers=True, float_order=other)
    convert(load(demo["83P"], float_order=other), tmp_path / "table.csv", headers=True)
    assert contents(tmp_path / "table.csv") == contents(tmp_path / "file.csv")


def test_tables_are_named_after_their_files(demo, tmp_path):
    table = load(demo["83P"])
    save(tmp_path / "other.83P", table[40:60])
    inputs = [table[:20], tmp_path / "other.83P", table[20:40], table[:0]]
    outcome = convert(inputs, tmp_path / "{name}.xyz")
    assert [path.name for path in outcome.written] == ["demo-1.xyz", "other.xyz", "demo-3.xyz"]
    assert list(outcome.failed) == ["demo.83P (table 4)"]

    with pytest.warns(DataWarning):
        convert(inputs[:2], tmp_path / "a.tif")
    with rasterio.open(tmp_path / "a.tif") as tif:
        assert tif.tags()["inputs"] == "demo.83P (table), other.83P"
    with pytest.raises(FormatError, match=r"^demo.83P \(table\) holds 83P, but"):
        convert(table, tmp_path / "a.xtf")


def test_an_edit_that_cannot_be_stored_is_refused_and_nothing_is_written(demo, tmp_path):
    table = load(demo["83P"])[:5]
    table["pitch"][3] = -95
    with pytest.raises(FieldError, match=r"row 3 .*pitch"):
        convert(table, tmp_path / "a.xyz")
    assert not list(tmp_path.iterdir())


@pytest.mark.slow
def test_workers_take_tables(demo, tmp_path):
    table = load(demo["83P"])
    for jobs in (1, 2):
        convert([table[:20], table[20:40]], tmp_path / f"{jobs}.tif", jobs=jobs)
    assert (tmp_path / "1.tif").read_bytes() == (tmp_path / "2.tif").read_bytes()

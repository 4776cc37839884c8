import sys

import numpy as np
import pytest
import xarray as xr
from distributed import Client, LocalCluster
from vendor_tables import EXAMPLES, IMAGENEX

from deltat_io import DeltaTError, FormatError, load, save
from deltat_io.tables.index import Index
from deltat_schemas import ProfilePing, scaled_samples, slant_ranges


def test_pandas(demo):
    frame = load(demo["jsf"], 2020).to_pandas()
    assert (len(frame), frame["time"].iloc[5].isoformat(), frame.attrs["units"]["heave"]) == (
        300,
        "2024-05-17T09:30:01",
        "m",
    )


def test_a_missing_extra_gives_the_install_command(demo, monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(DeltaTError, match=r'pip install "\.\[pandas\]"'):
        load(demo["837"]).to_pandas()


def test_open_dataset_is_lazy_and_described(demo, monkeypatch):
    reads, original = [], Index.__getitem__
    monkeypatch.setattr(
        Index, "__getitem__", lambda index, key: reads.append(len(table := original(index, key))) or table
    )
    dataset = xr.open_dataset(demo["83P"])
    assert sum(reads) == 0
    assert (dataset.sizes["beam"], dataset.slant_ranges.units, dataset.latitude.units) == (480, "m", "degrees_north")
    assert "port up is positive" in dataset["roll"].description
    expected = slant_ranges(load(demo["83P"]))
    np.testing.assert_array_equal(dataset.slant_ranges[10:13, [5, 2]], expected[10:13][:, [5, 2]])
    assert (dataset.slant_ranges[7, 9].item(), sum(reads)) == (expected[7, 9], 4)


@pytest.mark.parametrize("name", [name for name in EXAMPLES if name != "83Z"])
def test_the_backend_equals_the_table_whatever_the_suffix(name, tmp_path):
    (tmp_path / "data.bin").write_bytes(EXAMPLES[name].data * 2)
    selector = {"message_type": EXAMPLES[name].values.get("message_type", 80)}
    xr.testing.assert_identical(
        xr.open_dataset(tmp_path / "data.bin", **selector), load(tmp_path / "data.bin", **selector).to_xarray()
    )


def test_a_slice_of_narrow_rows_is_padded_to_the_whole(tmp_path):
    (tmp_path / "a.83p").write_bytes(IMAGENEX["83P 1.00"].data + ProfilePing.build({"range_samples": [1] * 5}))
    assert np.isnan(xr.open_dataset(tmp_path / "a.83p").beam_angles[0].values).tolist() == [False] * 3 + [True] * 2


def test_jsf_is_opened_by_subsystem_and_channel(demo):
    with pytest.raises(FormatError, match="subsystem=20, channel=1"):
        xr.open_dataset(demo["jsf"])
    dataset = xr.open_dataset(demo["jsf"], subsystem=20, channel=1)
    np.testing.assert_array_equal(dataset.scaled_samples, scaled_samples(load(demo["jsf"], 80, 20, 1)))


@pytest.mark.slow
def test_many_files_on_a_cluster_of_processes(demo, tmp_path):
    table = load(demo["83P"])
    for n in range(3):
        save(tmp_path / f"line{n}.83P", table[n * 310 : (n + 1) * 310])
    cluster = LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        processes=True,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
    )
    with cluster, Client(cluster):
        survey = xr.open_mfdataset(
            sorted(tmp_path.glob("*.83P")), combine="nested", concat_dim="record", chunks={"record": 100}
        )
        assert len(survey.slant_ranges.chunks[0]) == 11
        np.testing.assert_array_equal(survey.slant_ranges.min("beam").compute(), np.nanmin(slant_ranges(table), axis=1))


def test_files_and_arrays_of_different_widths(tmp_path):
    narrow, wide = IMAGENEX["83P 1.10 with intensities"].data, ProfilePing.build({"range_samples": [1] * 5})
    (tmp_path / "a.83p").write_bytes(narrow + wide)
    (tmp_path / "b.83p").write_bytes(narrow)
    assert load(tmp_path / "a.83p").to_xarray().intensities[0].values.tolist() == [7, 40000, 9, 0, 0]
    options = {"combine": "nested", "concat_dim": "record", "join": "outer", "chunks": "auto", "decode_times": False}
    assert xr.open_mfdataset(sorted(tmp_path.iterdir()), **options).slant_ranges.compute().shape == (3, 5)


def test_a_sensor_log(demo):
    assert xr.open_dataset(demo["nmea"], engine="deltat", kind="GGA").satellites[3] == 11

"""What the specifications of LAS, XTF, SEG-Y and CF require."""

import json
import struct
from datetime import UTC, datetime

import laspy
import netCDF4
import numpy as np
import pyproj
import pytest
import pyxtf

from deltat_io import DataWarning
from deltat_io.convert import convert
from deltat_schemas import JsfMessage, ProfilePing
from deltat_schemas.jsf import Bathymetry

NOON = datetime(2024, 5, 17, 12, tzinfo=UTC)
PLACE = {"latitude": 40.7, "longitude": -74, "heading": 0, "pitch": 0, "roll": 0, "sound_velocity": 1500}
PING = PLACE | {"time": NOON.replace(tzinfo=None), "range_samples": [10], "range_resolution": 1}


def trace(subsystem, channel=0, **body):
    body = PLACE | {"time": NOON, "samples": [1, 2], "sample_interval": 4e-5} | body
    return JsfMessage.build({"subsystem": subsystem, "channel": channel, "body": body})


def test_las_has_the_wkt_of_2001_and_z_in_metres(tmp_path):
    convert(ProfilePing.build(PING), tmp_path / "a.las")
    convert(ProfilePing.build(PING), tmp_path / "feet.las", crs=2263, draft=1)
    metres, feet = (laspy.read(tmp_path / name) for name in ("a.las", "feet.las"))
    assert metres.vlrs[0].string.startswith('PROJCS["WGS 84 / UTM zone 18N"')
    assert [axis.unit_name for axis in pyproj.CRS(feet.vlrs[0].string).axis_info] == ["US survey foot"] * 2 + ["metre"]
    assert (feet.z[0], json.loads(feet.vlrs[1].record_data)["draft"]) == (-11, "1")


def test_las_never_has_a_time_of_nan(tmp_path):
    with pytest.warns(DataWarning, match="1 of 1 pings have no time"):
        convert(ProfilePing.build(PING | {"time": None}), tmp_path / "a.las")
    assert laspy.read(tmp_path / "a.las").gps_time.tolist() == [-1e9]


def test_xtf_has_seconds_per_ping(tmp_path):
    convert(trace(20) + trace(20, 1), tmp_path / "a.xtf")
    ping = pyxtf.xtf_read(str(tmp_path / "a.xtf"))[1][pyxtf.XTFHeaderType.sonar][0]
    assert [channel.SecondsPerPing for channel in ping.ping_chan_headers] == pytest.approx([8e-5] * 2)


def segy(path, data, **options):
    convert(data, path / "a.sgy", overwrite=True, **options)
    stored = (path / "a.sgy").read_bytes()
    return stored[:3200].decode("cp037"), lambda byte, form: struct.unpack_from(f">{form}", stored, byte - 1)


def test_segy_has_water_depth_heave_and_the_sweep(tmp_path):
    chirp = {"start_frequency": 2000, "end_frequency": 12_000, "pulse_length": 0.02}
    with pytest.warns(DataWarning, match="no depth of the towfish"):
        text, at = segy(tmp_path, trace(0, altitude=12.5, heave=0.25, **chirp))
    assert [text[n : n + 80].strip() for n in (3040, 3120)] == ["C39 SEG Y REV1", "C40 END TEXTUAL HEADER"]
    assert (at(3600 + 61, "i"), at(3600 + 45, "i"), at(3600 + 69, "h")) == ((1250,), (-25,), (-100,))
    assert at(3233, "4h") == at(3600 + 127, "4h") == (2000, 12_000, 20, 1)


def test_long_traces_take_revision_2(tmp_path):
    text, at = segy(tmp_path, trace(0, samples=[1] * 32_768, time=NOON.replace(microsecond=250_000)))
    assert (at(3501, "B"), at(3269, "i"), at(3600 + 233, "q"), text[3040:3056]) == (
        (2,),
        (32_768,),
        (0,),
        "C39 SEG-Y_REV2.0",
    )
    with pytest.warns(DataWarning, match="Over 65535"):
        assert segy(tmp_path, trace(0, samples=[1] * 70_000))[1](3269, "i") == (70_000,)


def test_a_layback_moves_segy_if_it_is_given(tmp_path):
    north = [segy(tmp_path, trace(0, course=0), layback=metres)[1](3600 + 77, "i")[0] / 3.6e6 for metres in (None, 30)]
    assert north == pytest.approx([40.7, pyproj.Geod(ellps="WGS84").fwd(-74, 40.7, 180, 30)[1]], abs=1e-6)


def test_a_clock_offset_reaches_times_that_claim_utc(tmp_path):
    assert segy(tmp_path, trace(0), clock_offset="2h", source={"position": "80"})[1](3600 + 161, "h") == (10,)
    convert(trace(0), tmp_path / "a.geojson", clock_offset="2h")
    assert '"start": "2024-05-17T10:00:00+00:00"' in (tmp_path / "a.geojson").read_text()


def test_netcdf_names_its_axes_and_has_a_history(tmp_path):
    convert(ProfilePing.build(PING), tmp_path / "a.nc")
    with netCDF4.Dataset(tmp_path / "a.nc") as file:
        assert "deltat-toolkit 0." in file.history
        assert [name for name, variable in file.variables.items() if "long_name" not in variable.ncattrs()] == []


def test_edgetech_bathymetry_leaves_out_empty_and_rejected_samples(deltat, tmp_path):
    samples = np.zeros(4, Bathymetry.parse(Bathymetry.build({}))["samples"].dtype)
    samples["delay_steps"], samples["angle_steps"], samples["quality"] = [0, 1000, 5, 5], [0, 6000, 0, 0], 7
    samples["empty"][2], samples["filter_flags"][3] = True, 1
    body = {"time": NOON, "first_sample_delay": 20 / 1500, "time_scale": 0.02 / 1500, "angle_scale": 0.01}
    pings = [{"message_type": 3000, "channel": side, "body": body | {"samples": samples}} for side in (0, 1)]
    data = trace(20) + b"".join(map(JsfMessage.build, pings))
    said = deltat("convert", "-", "-o", "a.csv", "--soundings", stdin=data).stderr
    assert "4 samples are empty or were rejected" in said
    found = np.genfromtxt("a.csv", delimiter=",", names=True)
    assert (found["depth"].tolist(), found["across"].tolist()) == ([10] * 4, [0, -17.321, 0, 17.321])
    deltat("convert", "-", "-o", "fields.csv", stdin=data)
    assert "weighting_factor" in (tmp_path / "fields.csv").read_text()

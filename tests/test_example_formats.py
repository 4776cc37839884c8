"""The examples that declare other makers' formats, on those makers' own files."""

import csv
import io
import json
import runpy
import struct
from datetime import datetime
from pathlib import Path

import numpy as np
import pytest

import deltat_io

EXAMPLES = Path(__file__).parents[1] / "examples"
UBX_CUT_AT = 31698
"""The log ends in the middle of a frame."""


@pytest.fixture
def data_for(foreign_data, own_formats):
    def load_example(name):
        runpy.run_path(str(EXAMPLES / f"{name}.py"))
        paths = {"ublox": "ublox/neo-m8p.ubx", "kongsberg": "multibeam/em2040c.all", "xtf": "sidescan/scotsman.xtf"}
        data = (foreign_data / paths[name]).read_bytes()
        return data[:UBX_CUT_AT] if name == "ublox" else data

    return load_example


def copied(data, **options):
    deltat_io.copy(data, target := io.BytesIO(), **options)
    return target.getvalue()


@pytest.mark.parametrize(("name", "count"), [("ublox", 484), ("kongsberg", 127), ("xtf", 462)])
def test_every_record_is_read_and_written_back(data_for, name, count):
    data = data_for(name)
    assert deltat_io.write(target := io.BytesIO(), deltat_io.read(data, strict=True)) == count
    assert target.getvalue() == data
    assert copied(data) == data
    deltat_io.dump(data, dump := io.BytesIO())
    deltat_io.build(dump.getvalue(), target := io.BytesIO())
    assert target.getvalue() == data


def test_nav_pvt_agrees_with_gpsd(data_for, foreign_data):
    lines = map(json.loads, (foreign_data / "ublox/neo-m8p.gpsd.jsonl").read_text().splitlines())
    fixes = {np.datetime64(line["time"][:-1]): line for line in lines if line["class"] == "TPV"}
    data = data_for("ublox")
    table = deltat_io.load(data, kind="NAV-PVT")[1:]  # gpsd reports from the second epoch on.
    times = (table["time"] + np.timedelta64(500, "us")).astype("datetime64[ms]")
    assert len(times) == len(fixes) == 58
    for ours, theirs in (("latitude", "lat"), ("longitude", "lon"), ("sea_level_height", "altMSL"), ("speed", "speed")):
        np.testing.assert_allclose(table[ours], [fixes[time][theirs] for time in times], rtol=0, atol=1e-9)

    knots = deltat_io.read_track(io.BytesIO(data)).at(table["time"][10:11])["speed_knots"]
    assert knots == pytest.approx([fixes[times[10]]["speed"] * 3600 / 1852])

    ping = {"kind": "83P", "time": table["time"][10].item()}
    deltat_io.write(pings := io.BytesIO(), [ping])
    placed = deltat_io.load(copied(pings.getvalue(), nav=io.BytesIO(data)))
    assert placed["latitude"][0] == pytest.approx(fixes[times[10]]["lat"], abs=2e-7)


def test_an_edited_ubx_frame_has_the_receivers_checksum(data_for):
    sentence = b"$GNTXT,01,01,02,ANTSTATUS=OK*25\r\n"
    edited = copied(sentence + data_for("ublox") + sentence, set={"satellites": 3})
    assert edited.count(sentence) == 2
    start = edited.index(b"\xb5\x62\x01\x07")
    first = second = 0
    for byte in edited[start + 2 : start + 98]:
        first = (first + byte) % 256
        second = (second + first) % 256
    assert (edited[start + 29], edited[start + 98], edited[start + 99]) == (3, first, second)


def test_kongsberg_position_and_soundings(data_for, foreign_data):
    data = data_for("kongsberg")
    (position,) = deltat_io.load(data, kind="position")
    assert position.input.startswith(b"INGGA,081241.791,3824.07071,S,14229.02715,E")
    assert (position.latitude, position.longitude) == pytest.approx(
        (-38 - 24.07071 / 60, 142 + 29.02715 / 60), abs=1e-7
    )
    assert position.time.isoformat() == "2014-02-13T08:12:41.796000+00:00"

    pings = deltat_io.load(data, kind="XYZ88")
    beams = pings["soundings"]
    depths = (beams["depth"] + pings["transducer_depth"][:, np.newaxis])[beams["detection"] < 128]
    with (foreign_data / "multibeam/soundings.csv").open() as file:
        expected = [float(row["depth"]) for row in csv.DictReader(file)]
    np.testing.assert_allclose(np.sort(depths), np.sort(expected), atol=0.001)


def test_an_edited_datagram_has_a_right_checksum(data_for):
    edited = copied(data_for("kongsberg"), set={"sound_velocity": 1480.5})
    velocities = []
    while edited:
        size = 4 + int.from_bytes(edited[:4], "little")
        datagram, edited = edited[:size], edited[size:]
        assert datagram[-3:] == struct.pack("<BH", 3, sum(datagram[5:-3]) % 65536)
        if datagram[5:6] == b"X":
            velocities += struct.unpack_from("<H", datagram, 22)
    assert velocities == [14805] * 35


def test_xtf_agrees_with_pyxtf(data_for, foreign_data):
    pyxtf = pytest.importorskip("pyxtf")
    their_header, packets = pyxtf.xtf_read(str(foreign_data / "sidescan/scotsman.xtf"))
    their_pings = packets[pyxtf.XTFHeaderType.sonar]
    data = data_for("xtf")

    header = next(deltat_io.read(data))
    assert (header.sonar_name, header.navigation_latency_ms) == ("HDS", their_header.NavigationLatency)
    for ours, theirs in zip(header.channels, their_header.ChanInfo, strict=True):
        assert (ours.name.encode(), ours.frequency) == (theirs.ChannelName, theirs.Frequency)

    table = deltat_io.load(data)
    for ours, theirs in {
        "ping_number": "PingNumber",
        "stated_velocity": "SoundVelocity",
        "sensor_speed": "SensorSpeed",
        "latitude": "SensorYcoordinate",
        "longitude": "SensorXcoordinate",
        "layback": "Layback",
        "depth": "SensorDepth",
        "altitude": "SensorPrimaryAltitude",
        "pitch": "SensorPitch",
        "roll": "SensorRoll",
        "heading": "SensorHeading",
    }.items():
        assert table[ours].tolist() == [getattr(ping, theirs) for ping in their_pings], ours
    assert table["time"].tolist() == [ping.get_time().astype(datetime) for ping in their_pings]
    for number, side in enumerate(("port", "starboard")):
        np.testing.assert_array_equal(table[side], [ping.data[number] for ping in their_pings])
        for ours, theirs in (("slant_range", "SlantRange"), ("duration", "TimeDuration"), ("weight", "Weight")):
            expected = [getattr(ping.ping_chan_headers[number], theirs) for ping in their_pings]
            assert table[f"{side}_{ours}"].tolist() == expected

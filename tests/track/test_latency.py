"""`--latency`, for logs, sensor messages and the headers of pings."""

import io

import numpy as np
import pytest
from log_lines import START, at, gga, hdt, stamped, tss1

import deltat_io
from deltat_io import load, read_track, soundings
from deltat_io.convert import convert
from deltat_io.demo import dirty, world
from deltat_schemas import JsfMessage, ProfilePing

pytestmark = pytest.mark.filterwarnings("ignore::deltat_io.DataWarning")

# Each value is the number of seconds after the start at which it was logged.
LOG = stamped((s, line) for s in range(10) for line in (gga(s, 60 + s / 1e5), hdt(s), tss1(s, s, s)))


@pytest.mark.parametrize(
    ("latency", "expected"),
    [
        ("attitude=40ms", {"roll": 5.04, "pitch": 5.04, "heave": 5.04, "heading": 5}),
        (["attitude=0.5s", "heave=0"], {"roll": 5.5, "heave": 5}),
        ({"heading": -0.25, "roll": "1s"}, {"heading": 4.75, "roll": 6, "pitch": 5}),
        ({"position": 2}, {"latitude": 60.00007, "heading": 5}),
    ],
)
def test_what_was_true_at_some_time_is_logged_that_much_later(latency, expected):
    found = read_track(LOG, latency=latency).at(at(5))
    assert {name: float(found[name]) for name in expected} == pytest.approx(expected, abs=1e-6)


def test_the_path_for_a_layback_is_without_its_latency_too():
    curve = read_track(LOG, latency={"position": 2}).curve("latitude")
    assert curve.times[0] == START.timestamp() - 2


def test_copy_writes_the_values_without_their_latency(deltat, tmp_path):
    (tmp_path / "a.log").write_bytes(LOG)
    (tmp_path / "a.83P").write_bytes(ProfilePing.build({"time": at(5).replace(tzinfo=None)}))
    deltat("copy", "a.83P", "-o", "b.83P", "--nav", "a.log", "--latency", "attitude=40ms", "--latency", "heading=1s")
    table = load(tmp_path / "b.83P")
    assert (table["external_roll"][0], table["external_heading"][0]) == pytest.approx((5.04, 6))


def test_copy_says_that_it_leaves_a_header_that_no_log_replaces():
    ping = ProfilePing.build({"time": at(5).replace(tzinfo=None), "roll": 1})
    with pytest.warns(deltat_io.DataWarning, match="--latency attitude is not applied"):
        deltat_io.copy(ping, io.BytesIO(), nav=stamped((s, hdt(s)) for s in range(9)), latency="attitude=40ms")


@pytest.fixture(scope="module")
def late_boat():
    run = dirty.Run(0, 0, 30, seconds=8)
    return dirty.Survey(runs=(run,), boat=dirty.Boat(latency=0.04), head=dirty.Head(beams=60, noise=0))


def test_the_headers_of_pings_are_corrected_to_the_last_ping(late_boat):
    table = dirty.profile_pings(late_boat, late_boat.lines[0])

    def errors(**options):
        return np.abs(soundings(table, crs=world.CRS, **options).depth - late_boat.lines[0].bed.down)

    assert errors().max() > 0.1
    assert errors(latency="attitude=40ms").max() < 0.025  # The pings are 0.125 s apart, and the roll bends between.
    assert np.sqrt(np.mean(errors(latency="attitude=40ms") ** 2)) < 0.01


def test_chunks_make_no_difference(late_boat, tmp_path, monkeypatch):
    deltat_io.save(tmp_path / "a.83P", dirty.profile_pings(late_boat, late_boat.lines[0]))
    latency = ["attitude=40ms", "position=-0.3s"]
    convert(tmp_path / "a.83P", tmp_path / "whole.xyz", latency=latency)
    monkeypatch.setattr("deltat_io.survey.bathymetry.points.CHUNK_BYTES", 2000)
    convert(tmp_path / "a.83P", tmp_path / "pieces.xyz", latency=latency)
    assert (tmp_path / "whole.xyz").read_bytes() == (tmp_path / "pieces.xyz").read_bytes()


@pytest.mark.parametrize("latency", [0.6, -0.6])
def test_a_late_position_in_the_headers_is_moved_along_the_line(latency):
    beam = {"longitude": 5, "heading": 0, "range_resolution": 1, "range_samples": [9]}
    seconds = np.append(np.arange(16), np.arange(400, 416)) / 4  # Two stretches, with a gap between.
    pings = [
        ProfilePing.build({"time": at(s).replace(tzinfo=None), "latitude": 60 + s // 1 * 1e-4} | beam) for s in seconds
    ]
    found = soundings(load(b"".join(pings)), latency={"position": latency}).latitude[:, 0]
    np.testing.assert_allclose(found, 60 + (seconds + latency) * 1e-4, rtol=0, atol=3e-7)


def test_the_sensor_messages_of_a_file_are_corrected(tmp_path):
    def message(message_type, seconds, **body):
        return JsfMessage.build({"message_type": message_type, "body": {"time": at(seconds)} | body})

    data = b"".join(message(3004, s, latitude=41 + s / 1e5, longitude=-70) for s in range(5)) + message(80, 2)
    convert(data, tmp_path / "a.geojson", source={"position": "3004"}, latency={"position": 1})
    assert "[-70.0, 41.00003]" in (tmp_path / "a.geojson").read_text()


@pytest.mark.parametrize(
    ("latency", "complaint"),
    [
        ("40ms", "takes QUANTITY=TIME"),
        ("motion=40ms", "takes one of position, heading, attitude"),
        ("attitude=soon", "such as attitude=40ms"),
        ("attitude=40", "For milliseconds, write 40ms"),
    ],
)
def test_a_wrong_latency_is_refused(latency, complaint):
    with pytest.raises(ValueError, match=complaint):
        read_track(LOG, latency=latency)

"""Magnetic headings, and `--declination`."""

import io
import warnings

import pytest
from log_lines import at, gga, hdt, nmea, stamped

import deltat_io
from deltat_io import load, read_track, soundings
from deltat_schemas import JsfMessage, NmeaSentence, ProfilePing

pytestmark = pytest.mark.filterwarnings("ignore::deltat_io.DataWarning")


def compass(*sentences):
    return stamped((s, line) for s in range(9) for line in (gga(s, 60), *sentences))


@pytest.mark.parametrize(
    ("sentence", "heading"),
    [
        (nmea("HCHDM,10.0,M"), 354),
        (nmea("HCHDG,10.0,,,,"), 354),
        (nmea("HCHDG,10.0,1.5,E,,"), 355.5),
        (nmea("HCHDG,10.0,1.5,E,12.0,W"), 359.5),
        (hdt(10), 10),
    ],
)
def test_it_is_added_to_magnetic_sentences_alone(sentence, heading):
    assert read_track(compass(sentence), declination=-16).at(at(4))["heading"] == pytest.approx(heading)


def test_a_compass_must_be_asked_for():
    log = compass(nmea("HCHDM,10.0,M"))
    with pytest.warns(deltat_io.DataWarning, match=r"9 HCHDM \(a compass: see --declination\)"):
        assert "heading" not in read_track(log).sources
    with pytest.warns(deltat_io.DataWarning, match="9 headings of HCHDM are magnetic, and were taken as true"):
        assert read_track(log, source="heading=HDM").at(at(4))["heading"] == 10


def test_a_gyro_is_chosen_over_a_finer_compass():
    with pytest.warns(deltat_io.DataWarning, match="HEHDT are from true north, so --declination is not added"):
        track = read_track(compass(nmea("HCHDM,10.0001,M"), hdt(20)), declination=5)
    assert track.at(at(4))["heading"] == 20


def test_hdm_stays_a_list_of_fields():
    assert NmeaSentence.parse(nmea("HCHDM,10.0,M").encode() + b"\r\n").body == ["10.0", "M"]


@pytest.mark.parametrize(("field", "is_turned"), [("heading", True), ("external_heading", False)])
@pytest.mark.parametrize("latency", [None, "heading=0.1s"])
def test_a_header_is_turned_if_it_is_from_the_internal_compass(field, is_turned, latency):
    def east_of_the_boat(heading, **options):
        beam = {"latitude": 60, "longitude": 5, "start_angle": 45, "range_resolution": 1, "range_samples": [20]}
        ping = ProfilePing.build({"time": at(0).replace(tzinfo=None), field: heading} | beam)
        return soundings(load(ping), latency=latency, **options).longitude[0, 0]

    with warnings.catch_warnings(record=True, action="always") as caught:
        found = east_of_the_boat(350, declination=40)
    assert found == pytest.approx(east_of_the_boat(30 if is_turned else 350), abs=1e-8)
    assert any("--declination is not added" in str(warning.message) for warning in caught) != is_turned


@pytest.mark.parametrize(("message_type", "heading"), [(80, 25), (2020, 25), (3001, 10)])
def test_the_messages_of_a_jsf_file(message_type, heading):
    data = JsfMessage.build({"message_type": message_type, "body": {"time": at(0), "heading": 10}})
    assert read_track(data, declination=15).at(at(0))["heading"] == pytest.approx(heading)


def test_copy_writes_true_headings():
    ping = ProfilePing.build({"time": at(4).replace(tzinfo=None)})
    deltat_io.copy(ping, output := io.BytesIO(), nav=compass(nmea("HCHDM,10.0,M")), declination=2.5)
    assert load(output.getvalue())["external_heading"][0] == 12.5

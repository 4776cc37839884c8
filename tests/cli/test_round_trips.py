"""`copy --to` and `copy --nav`."""

from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from vendor_tables import IMAGENEX, JSF, differing, fields_of, patched

from deltat_io import DataWarning, FormatError, load, read
from deltat_io.files.records import build_record
from deltat_io.track.reading import read_track
from deltat_schemas import JsfMessage, NmeaSentence, ProfilePing, scaled_samples

V0, V3, V10 = (IMAGENEX[f"83P {name}"].data for name in ("1.00", "1.03 with intensities", "1.10 with intensities"))
MIDNIGHT = datetime(2024, 6, 1)


def copied(deltat, data, *options):
    return deltat("copy", "-", "-o", "-", *options, stdin=data)


def test_83p_to_older_versions(deltat):
    assert copied(deltat, V10, "--to", "1.03").stdout_bytes == patched(
        V3, 66, bytes(2)
    )  # Its beams are corrected for roll.
    result = copied(deltat, V10 + V3, "--set", "version=0")
    assert result.stdout_bytes[262:] == V0
    assert all(name in result.stderr for name in ("no place for", "heave", "intensities"))


def test_83p_to_a_newer_version_makes_no_value_of_junk(deltat):
    ping = ProfilePing.parse(copied(deltat, V0[:100] + b"\x3f" * 156 + V0[256:], "--to", "1.10").stdout_bytes)
    assert (ping.version, ping.heave, ping.offset_x, ping.intensities, ping["_source"][112:117]) == (
        10,
        None,
        0,
        None,
        b".670\0",
    )
    assert copied(deltat, copied(deltat, V0, "--to", "1.10").stdout_bytes, "--to", "1.00").stdout_bytes == V0


@pytest.mark.parametrize("name", ["82 format 0", "82 format 1"])
def test_jsf_82_to_80(deltat, name):
    assert (
        "record at byte 0: pressure_psi 3000000.001 does not fit"
        in deltat("copy", "-", "-o", "a", "--to", 80, stdin=JSF[name].data, status=1).stderr
    )
    old = JsfMessage.parse(data := patched(JSF[name].data, 16 + 64, bytes(4)))
    new, other = read(copied(deltat, data + JSF["2020"].data, "--to", "80").stdout_bytes)
    assert (new.message_type, new.subsystem, new.channel, build_record(other)) == (80, 21, 1, JSF["2020"].data)
    np.testing.assert_array_equal(scaled_samples(new), scaled_samples(old))
    for field in ("time", "ping_number", "sample_interval", "heading", "pitch", "roll", "altitude", "start_sample"):
        assert new.body[field] == old.body[field]
    assert (new.body.latitude, new.body.pressure_psi, new.body.heave) == (None, None, pytest.approx(-0.35))


def pings(kind, *seconds):
    values = [{"time": MIDNIGHT + timedelta(seconds=second)} for second in seconds]
    return b"".join(build_record({"kind": kind, **({"body": value} if kind == "JSF" else value)}) for value in values)


def fix(seconds, longitude, sentence="GGA", **more):
    time = {"time" if sentence == "RMC" else "time_of_day": (MIDNIGHT + timedelta(seconds=seconds)).replace(tzinfo=UTC)}
    return NmeaSentence.build(
        {"sentence": sentence, "body": {"latitude": -10.0, "longitude": longitude, **time, **more}}
    )


def heading(degrees):
    return NmeaSentence.build({"sentence": "HDT", "body": {"heading": degrees}})


def tss1(heave, roll):
    return build_record({"kind": "TSS1", "heave": heave, "roll": roll, "pitch": 1})


@pytest.mark.parametrize("kind", ["83P", "837", "JSF"])
@pytest.mark.parametrize("sentence", ["RMC", "GGA"])
def test_across_midnight_north_and_the_180th_meridian(deltat, tmp_path, kind, sentence):
    log = (
        fix(-1, 179.9998)
        + heading(358)
        + tss1(0.1, 2)
        + tss1(0.2, 4)
        + fix(1, -179.9994, sentence)
        + heading(6)
        + tss1(0.5, 8)
    )
    (tmp_path / "nav.log").write_bytes(log)
    first, second = map(fields_of, read(copied(deltat, pings(kind, -0.75, 0.5), "--nav", "nav.log").stdout_bytes))
    prefix = "external_" * (kind == "83P")
    assert (first.longitude, second.longitude, first.latitude) == pytest.approx((179.9999, -179.9996, -10), abs=2e-6)
    assert (first[prefix + "heading"], second[prefix + "heading"]) == pytest.approx((359, 4))
    assert (first[prefix + "roll"], second[prefix + "roll"]) == pytest.approx((2.5, 6), abs=0.01)
    assert second.heave == pytest.approx(-0.35 if kind == "JSF" else 0.35)


def test_never_across_a_long_gap_or_from_a_void_fix(deltat, tmp_path):
    (tmp_path / "nav.log").write_bytes(
        fix(0, 1, "RMC") + fix(1, 99, quality=0) + fix(2, 1.0002) + fix(3, 1.0003) + fix(60, 2) + fix(61, 2)
    )
    data = pings("83P", -1, 1, 30, 60, 62)
    result = copied(deltat, data, "--nav", "nav.log")
    np.testing.assert_allclose(load(result.stdout_bytes)["longitude"], [np.nan, 1.0001, np.nan, 2, np.nan], atol=1e-7)
    assert "3 of 5 pings keep their old latitude, longitude" in result.stderr
    assert {place % 256 for place in differing(data, result.stdout_bytes)} <= set(range(33, 61))
    assert not np.isnan(
        load(copied(deltat, data, "--nav", "nav.log", "--max-gap", "1min").stdout_bytes)["longitude"][2]
    )


def test_a_clock_that_is_not_on_utc(deltat, tmp_path):
    (tmp_path / "nav.log").write_bytes(fix(0, 1, "RMC") + fix(1, 2))
    assert (
        "give --clock-offset"
        in deltat("copy", "-", "-o", "a", "--nav", "nav.log", stdin=pings("83P", 7200.5), status=1).stderr
    )
    assert (
        ProfilePing.parse(
            copied(deltat, pings("83P", 7200.5), "--nav", "nav.log", "--clock-offset", "2h").stdout_bytes
        ).longitude
        == 1.5
    )


def test_the_nmea_messages_of_a_jsf_file_are_a_log(deltat, demo):
    merged = load(copied(deltat, demo["83B"].read_bytes(), "--set", "course=0", "--nav", demo["jsf"]).stdout_bytes)
    np.testing.assert_allclose(merged["latitude"], load(demo["83B"])["latitude"], atol=2e-7, rtol=0)


CSV = "time,latitude,longitude,heading\n2024-06-13T09:30:00,-10.5,-20.25,358\n2024-06-13T09:30:02,-10.75,-20.75,6\n"


def respelt(header, first, second):
    return f"{header}\n{first}\n{second}\n".encode()


@pytest.mark.parametrize(
    "data",
    [
        CSV.encode(),
        CSV.replace(",", ";").replace(".", ",").replace("\n", "\r\n").encode("utf-8-sig"),
        CSV.replace(",", "\t").upper().encode("utf-16"),
        ("Survey of the bay, time and latitude\nsep=,\n\n" + CSV.replace("\n", ",\n\n") + ",,,\n").encode(),
        CSV.replace("2024-06-13T", "13/06/2024 ").replace("heading", "Heading (°)").encode("cp1252"),
        CSV.replace("2024-06-13T", "6/13/24 ").replace(":00,", ":00 AM,").encode(),
        CSV.replace("2024-06-13T09", "13-Jun-2024 11").replace(",-10", "+02:00,-10").encode(),
        CSV.replace("2024-06-13T09:30:0", "171827100").replace(",", " ").encode(),
        respelt(
            "Date;Time (UTC);Lat;Lon_deg;HDG",
            "13.06.2024;09:30:00,0;10°30' S;W 20 15 00;358",
            '"June 13, 2024";9:30:02;10,75S;\N{MINUS SIGN}20,75;6',
        ),
    ],
    ids=range(9),
)
def test_a_csv_as_people_save_it(data):
    middle = read_track(data).at(datetime(2024, 6, 13, 9, 30, 1, tzinfo=UTC))
    assert [middle[name] for name in ("latitude", "longitude", "heading")] == pytest.approx([-10.625, -20.5, 2])


def test_a_column_that_is_not_used_is_named():
    with pytest.warns(DataWarning, match="not used: headng"):
        read_track(CSV.replace("heading", "headng").encode())


def test_a_csv_whose_rows_start_like_those_of_a_probe(tmp_path):
    rows = "".join(f"-10.5,-20.25,2024-06-13 09:30:0{n}\n" for n in range(5))
    (tmp_path / "nav.csv").write_text(f"lat,lon,time\n{rows}")
    assert read_track(tmp_path / "nav.csv").at("2024-06-13T09:30:02")["latitude"] == -10.5


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        (
            CSV.replace("2024-06-13T", "05/06/2024 "),
            "line 2: the time '05/06/2024 09:30:00' could have the day or the month first",
        ),
        (CSV.replace(".", ","), "line 2 has 6 cells under a header of 4; is a comma both"),
        (CSV.replace("-10.75", "4527.458"), "line 3: latitude '4527.458' is beyond 90"),
        (CSV.replace("358", "north"), "line 2: heading 'north' is not a number"),
        (CSV.replace("06-13T09:30:02", "02-30T09:30:02"), "line 3: .* is no date of the calendar"),
        (CSV.replace("heading", "heading (mil)"), "the unit of 'heading .mil.' is not one of"),
        (CSV.replace("time", "Time (UTC+1)"), "is not in UTC"),
        (CSV[:-7], "line 3 is cut short"),
        (CSV.replace("longitude", "easting"), "only one of the columns"),
        (CSV.replace("time", "when"), "header that names a time column"),
    ],
)
def test_a_bad_csv_is_explained(text, complaint):
    with pytest.raises(FormatError, match=complaint):
        read_track(text.encode())


def test_a_csv_through_the_command(deltat, tmp_path):
    (tmp_path / "nav.csv").write_text(
        "time;lat;lon;heave [cm]\n01/06/2024 00:00:00;1;2;10\n01/06/2024 00:00:01;1;3;30\n"
    )
    ping = ProfilePing.parse(copied(deltat, pings("83P", 0.5), "--nav", "nav.csv", "--date-order", "dmy").stdout_bytes)
    assert (ping.longitude, ping.heave) == pytest.approx((2.5, 0.2))


def test_hemisphere_and_validity_columns():
    rows = [
        "TIME,LATITUDE,N/S,LONGITUDE,E/W,VALID",
        "9:30:00,33.9,S,70.6,W,SPS",
        "9:30:01,1,N,1,E,NO FIX",
        "9:30:02,1,N,1,E,0.0",
    ]
    found = read_track("\n".join(rows).encode()).at(["2024-06-13T09:30:00", "2024-06-13T09:30:01"])
    np.testing.assert_allclose([found["latitude"], found["longitude"]], [[-33.9, np.nan], [-70.6, np.nan]])
    with pytest.warns(DataWarning, match="no position is taken from Lat_S, Lon_W"):
        read_track(CSV.replace("latitude,longitude", "Lat_S,Lon_W").encode())


def test_merging_into_jsf_leaves_the_layback_to_be_applied_and_makes_up_no_roll(deltat, tmp_path):
    (tmp_path / "nav.csv").write_text("time,lat,lon,pitch\n2024-06-01 00:00,1,2,3\n")
    data = JsfMessage.build({"body": {"time": MIDNIGHT, "position_interpolated": True}})
    trace = JsfMessage.parse(copied(deltat, data, "--nav", "nav.csv").stdout_bytes).body
    assert (trace.latitude, trace.position_interpolated, trace.pitch, trace.roll) == (1, False, None, None)


def test_joining_both_float_orders_needs_a_choice(deltat, tmp_path):
    for order in ("little", "big"):
        (tmp_path / order).write_bytes(ProfilePing.build({"heave": 0.5, "sensor_float_order": order}) * 3)
    assert "add --set sensor_float_order=little" in deltat("copy", "little", "big", "-o", "both", status=1).stderr
    deltat("copy", "little", "big", "-o", "both", "--set", "sensor_float_order=little")
    assert (tmp_path / "both").read_bytes() == (tmp_path / "little").read_bytes() * 2


def test_a_split_never_cuts_a_ping(deltat, tmp_path):
    packets = b"".join(JsfMessage.build({"body": {"packet_number": n}}) for n in (1, 2)) * 3
    deltat("copy", "-", "-o", "a.jsf", "--split-size", 800, stdin=packets)
    assert [path.stat().st_size // 256 for path in sorted(tmp_path.iterdir())] == [4, 2]

"""Somebody else's sensor feeds the track, and somebody else's sonar gives soundings."""

import csv
import math
import pickle
import struct
from datetime import UTC, datetime

import numpy as np
import pytest
from construct import Array, Const, Float32l, Float64l, Int8ul, Int16sl, Int16ul, Int32ul, Struct, this

import deltat_io
from deltat_schemas import Framed, Meaning, ProfilePing, Schema, catalog, register_format, register_nmea_sentence
from deltat_schemas.fields import Decimal, EpochTime, Float, Samples, Scaled, Text, TimeOfDay

START = 1_715_938_200
AT_ONE_SECOND = np.array([START + 1], "datetime64[s]")


pytestmark = pytest.mark.usefixtures("own_formats")


def motion_sensor(meaning=None, names=("latitude", "longitude", "roll", "heave", "speed_knots"), heave_unit="cm"):
    latitude, longitude, roll, heave, speed = names
    schema = Framed(
        "Motion",
        "magic" / Const(b"MRU1"),
        "time" / EpochTime(Int32ul),
        latitude / Float(Float64l, unit="rad"),
        longitude / Float(Float64l, unit="rad"),
        roll / Scaled(Int16sl, 0.001, unit="rad"),
        heave / Scaled(Int16sl, unit=heave_unit),
        speed / Scaled(Int16ul, 0.01, unit="m/s"),
        kind="mru",
        meaning=meaning,
    )
    register_format(schema)
    stored = (math.pi / 4, -math.pi / 3, 100, 25, 463)
    return b"".join(b"MRU1" + struct.pack("<IddhhH", START + second, *stored) for second in range(3))


def track_of(data):
    found = deltat_io.read_track(data).at(AT_ONE_SECOND)
    return {name: values[0] for name, values in found.items() if not np.isnan(values[0])}


def test_fields_named_as_the_tracks_feed_it_in_their_own_units():
    data = motion_sensor()
    expected = {"latitude": 45, "longitude": -60, "roll": 5.729578, "heave": 0.25, "speed_knots": 9}
    assert track_of(data) == pytest.approx(expected)
    assert deltat_io.info(data)["bounding_box"]["north"] == pytest.approx(45)


def test_an_unknown_unit_costs_that_quantity_and_says_so():
    data = motion_sensor(heave_unit="cubit")
    assert deltat_io.load(data)["heave"].tolist() == [25] * 3
    with pytest.warns(deltat_io.DataWarning, match="3 values of heave in Motion, whose unit 'cubit' is none of m, dm"):
        assert track_of(data).keys() == {"latitude", "longitude", "roll", "speed_knots"}


def test_a_sensor_with_other_names_and_signs_feeds_nav(deltat, tmp_path):
    quantities = {"latitude": "lat", "longitude": "lon", "roll": "phi", "heave": "z", "speed_knots": "sog"}
    meaning = Meaning(quantities, positive={"roll": "starboard up", "heave": "down"})
    (tmp_path / "boat.mru").write_bytes(motion_sensor(meaning, names=quantities.values()))
    (tmp_path / "line.83P").write_bytes(ProfilePing.build({"time": datetime.fromtimestamp(START + 1, UTC)}))
    deltat("copy", "line.83P", "-o", "placed.83P", "--nav", "boat.mru")
    ping = ProfilePing.parse((tmp_path / "placed.83P").read_bytes())
    found = (ping.latitude, ping.longitude, ping.external_roll, ping.heave, ping.speed_knots)
    assert found == pytest.approx((45, -60, -5.729578, -0.25, 9))


def test_the_instant_can_be_worked_out():
    half_a_second = np.timedelta64(500, "ms")
    data = motion_sensor(Meaning(["roll"], instant=lambda table: table["time"] - half_a_second))
    track = deltat_io.read_track(data)
    assert track.span() == (START - 0.5, START + 1.5)


def test_a_sentence_feeds_the_track():
    fields = "clock" / TimeOfDay(), "z" / Decimal("cm")
    register_nmea_sentence("PMRU", *fields, meaning=Meaning({"heave": "z"}, positive={"heave": "down"}))
    log = "".join(f"2024-05-17T09:30:0{second}Z $PMRU,09300{second},12.5\r\n" for second in range(3))
    assert track_of(log.encode()) == {"heave": -0.125}


HEAD = (
    "magic" / Const(b"SON1"),
    "time" / EpochTime(Int32ul),
    "ping_number" / Int16ul,
    "latitude" / Float64l,
    "longitude" / Float64l,
    "heading" / Float(Float32l, unit="rad"),
    "sound_velocity" / Scaled(Int16ul, unit="m/s"),
    "count" / Int8ul,
)
NAVIGATION = ["latitude", "longitude", "heading", "sound_velocity"]
Beam = Schema("Beam", "angle" / Scaled(Int16sl, unit="deg"), "range" / Scaled(Int16ul, unit="cm"), "echo" / Int8ul)
PLAIN_BEAM = Struct("angle" / Int16sl, "range" / Int16ul, "echo" / Int8ul)
SONARS = {
    "ranges": (Samples(Beam, "count"), {"ranges": "beams.range", "intensities": "beams.echo"}),
    "times": (Samples(Beam, "count"), {"two_way_times": lambda pings: pings["beams"]["range"] / 100 / 1450 * 2}),
    "construct": (
        Array(this.count, PLAIN_BEAM),
        {"ranges": lambda pings: [[beam.range / 100 for beam in row] for row in pings["beams"]]},
    ),
}


def sonar(name):
    """It heads east over a flat bed 10 m down, and counts its angles to port. Its second ping has fewer beams."""
    beams, given = SONARS[name]
    meaning = Meaning(NAVIGATION, angles="beams.angle", positive={"angles": "port"}, **given)
    register_format(Framed("Sonar", *HEAD, "beams" / beams, kind="son", meaning=meaning))
    data = b""
    for number, fan in enumerate([[(60, 2000, 7), (0, 1000, 8), (-60, 0, 0)], [(-60, 2000, 9)]]):
        data += b"SON1" + struct.pack("<IHddfHB", START + number, number, 45, -60, math.pi / 2, 1450, len(fan))
        data += b"".join(struct.pack("<hHB", *beam) for beam in fan)
    return data


@pytest.mark.filterwarnings("ignore::deltat_io.DataWarning")
@pytest.mark.parametrize("name", SONARS)
def test_a_sonar_gives_soundings(name):
    pytest.importorskip("pyproj")
    found = deltat_io.soundings(deltat_io.load(sonar(name)))
    side = 10 * math.sqrt(3)
    np.testing.assert_allclose(found.depth, [[10, 10, np.nan], [10, np.nan, np.nan]], atol=1e-4)
    np.testing.assert_allclose(found.across, [[-side, 0, np.nan], [side, np.nan, np.nan]], atol=1e-4)
    metres_a_degree = 111_132  # Of latitude, at 45 degrees.
    assert found.latitude[0, 0] == pytest.approx(45 + side / metres_a_degree, abs=1e-8)


@pytest.mark.parametrize("name", ["ranges", "construct"])
def test_a_sonar_converts_and_plots(deltat, tmp_path, name):
    pytest.importorskip("pyproj")
    pytest.importorskip("matplotlib")
    (tmp_path / "line.son").write_bytes(sonar(name))
    deltat("convert", "line.son", "-o", "line.csv")
    rows = list(csv.DictReader((tmp_path / "line.csv").read_text().splitlines()))
    assert [float(row["depth"]) for row in rows] == [10, 10, 10]
    assert [row["intensity"] for row in rows] == (["7", "8", "9"] if name == "ranges" else [""] * 3)
    deltat("plot", "line.son", "-o", "line.png")
    assert (tmp_path / "line.png").read_bytes().startswith(b"\x89PNG")


def test_a_track_is_written_into_pings_in_their_units(deltat, tmp_path):
    (tmp_path / "line.son").write_bytes(sonar("ranges"))
    (tmp_path / "gyro.csv").write_text("time,heading\n2024-05-17T09:30:00Z,180\n2024-05-17T09:30:01Z,180\n")
    deltat("copy", "line.son", "-o", "turned.son", "--nav", "gyro.csv")
    assert deltat_io.load(tmp_path / "turned.son")["heading"] == pytest.approx([math.pi] * 2)


def test_a_meaning_travels_to_a_worker():
    sonar("ranges")
    (schema,) = pickle.loads(pickle.dumps(catalog.Registrations.current())).formats[-1]
    assert schema.meaning.factor("heading") == pytest.approx(180 / math.pi)
    assert schema.meaning.beams


@pytest.mark.parametrize(
    ("meaning", "complaint"),
    [
        (lambda: Meaning(["yaw"]), "the track has no 'yaw'"),
        (lambda: Meaning("heading"), "takes a list"),
        (lambda: Meaning(["latitude"]), "both latitude and longitude"),
        (lambda: Meaning(["roll"]), "Meaning of Odd: there is no visible field 'roll'"),
        (lambda: Meaning({"roll": "note"}), "note is no single number"),
        (lambda: Meaning({"depth": "heading"}), "heading is in 'rad', which is none of m, dm"),
        (lambda: Meaning({"roll": "heading"}, positive={"roll": "left"}), "roll is positive 'port up' or"),
        (lambda: Meaning(["heading"], positive={"heave": "down"}), "does not give"),
        (lambda: Meaning(["heading"], instant="count"), "count is no time"),
        (lambda: Meaning(angles="beams.angle"), "either ranges or two_way_times"),
        (lambda: Meaning(angles="beams.angel", ranges="beams.range"), "no visible field 'angel'"),
        (lambda: Meaning(angles="heading", ranges="beams.range"), "heading is neither"),
        (lambda: Meaning(angles="beams.angle", two_way_times="beams.range"), "'cm', which is none of s, ms"),
        (lambda: {"heave": "down"}, "takes a deltat_schemas.Meaning"),
    ],
)
def test_a_meaning_is_checked_when_it_is_declared(meaning, complaint):
    with pytest.raises((TypeError, ValueError), match=complaint):
        Framed("Odd", *HEAD, "note" / Text(4), "beams" / Samples(Beam, "count"), kind="odd", meaning=meaning())

import io
import json
import warnings
from datetime import UTC, datetime, time
from itertools import pairwise

import pynmea2
import pytest
from construct import GreedyRange
from hypothesis import given
from hypothesis import strategies as st
from vendor_tables import JSF

from deltat_io import DamageWarning, FormatError, load, read, save, write
from deltat_io.stream.line_framer import LineFramer
from deltat_schemas import FieldError, JsfMessage, NmeaSentence, RecordError, Sbe37, SoundVelocity, Tss1
from deltat_schemas.sensors.sentences import SENTENCES

PLACE = {"latitude": -(45 + 27.458 / 60), "longitude": -(167 + 9.165 / 60)}
NOON = time(12, 35, 19, 250_000)
FIX = {
    "satellites": 8,
    "dilution": 0.9,
    "antenna_height": 5.4,
    "geoid_separation": -46.9,
    "correction_age": 2.5,
    "station": "0133",
}
LINES = {
    "GPGGA,123519.25,4527.458,S,16709.165,W,2,08,0.9,5.4,M,-46.9,M,2.5,0133": {
        "time_of_day": NOON,
        **PLACE,
        "quality": 2,
        **FIX,
    },
    "GPGLL,4527.458,S,16709.165,W,123519.25,A,D": {**PLACE, "time_of_day": NOON, "status": "A", "mode": "D"},
    "GPRMC,123519.25,A,4527.458,S,16709.165,W,4.3,84.4,230394,3.1,W,A": {
        "time": datetime(1994, 3, 23, 12, 35, 19, 250_000, UTC),
        **PLACE,
        "speed_knots": 4.3,
        "course": 84.4,
        "variation": -3.1,
    },
    "GPVTG,54.7,T,34.4,M,5.5,N,10.2,K,A": {
        "course": 54.7,
        "magnetic_course": 34.4,
        "speed_knots": 5.5,
        "speed_kmh": 10.2,
    },
    "GPZDA,123519.25,04,07,2002,-03,30": {
        "time": datetime(2002, 7, 4, 12, 35, 19, 250_000, UTC),
        "zone_hours": -3,
        "zone_minutes": 30,
    },
    "GNGNS,123519.25,4527.458,S,16709.165,W,AN,08,0.9,5.4,-46.9,2.5,0133": {
        "time_of_day": NOON,
        **PLACE,
        "mode": "AN",
        **FIX,
    },
    "HEHDT,84.44,T": {"heading": 84.44},
    "INTHS,84.44,A": {"heading": 84.44, "mode": "A"},
    "HCHDG,98.3,0.5,E,12.6,W": {"heading": 98.3, "deviation": 0.5, "variation": -12.6},
    "SDDBT,7.7,f,2.3,M,1.3,F": {"depth_feet": 7.7, "depth": 2.3, "depth_fathoms": 1.3},
    "SDDPT,2.3,-0.5,100.0": {"depth": 2.3, "transducer_offset": -0.5, "range": 100},
    "PASHR,123519.25,010.51,T,+00.39,-00.79,-00.84,0.151,0.075,0.555,1,0": {
        "time_of_day": NOON,
        "heading": 10.51,
        "roll": 0.39,
        "pitch": -0.79,
        "heave": -0.84,
        "roll_accuracy": 0.151,
        "pitch_accuracy": 0.075,
        "heading_accuracy": 0.555,
        "aiding": 1,
        "sensor_status": 0,
    },
    "PHTRO,0.41,P,0.44,T": {"pitch": -0.41, "roll": 0.44},
    "PHLIN,0.009,-0.063,0.013": {"surge": 0.009, "sway": -0.063, "heave": 0.013},
    "PHSPD,0.003,-0.008,-0.007": {"surge_speed": 0.003, "sway_speed": -0.008, "heave_speed": -0.007},
    "PHCMP,3611.97,N,0.50,N": {"latitude": 36 + 11.97 / 60, "speed_knots": 0.5},
    "PHINF,0300000A": {"status": 0x0300000A},
    "AML,SVM,1479.029,SN,205937": {"sound_velocity": 1479.029, "serial_number": "205937"},
    "PSXN,23,0.35,-1.74,218.26,0.58": {"roll": 0.35, "pitch": -1.74, "heading": 218.26, "heave": 0.58},
    "PSXN,20,1,0,2,0": {"position_quality": 1, "height_quality": 0, "heading_quality": 2, "attitude_quality": 0},
}
TSS1 = b":1AFFCA -0003F-0325  0319\r\n"


def sentence(text):
    return f"${text}*{pynmea2.NMEASentence.checksum(text):02X}\r\n".encode()


@pytest.mark.parametrize("text", LINES, ids=lambda text: text[:5])
def test_each_sentence_parses_and_builds(text):
    record, values = NmeaSentence.parse(sentence(text)), LINES[text]
    assert {name: record.body[name] for name in values} == values
    assert NmeaSentence.build(record) == sentence(text)
    built = NmeaSentence.build({"talker": record.talker, "sentence": record.sentence, "body": values})
    assert built == sentence(built.decode()[1:-5])
    for name, value in values.items():
        assert NmeaSentence.parse(built).body[name] == (pytest.approx(value, abs=1e-9) if name in PLACE else value)


def test_every_sentence_has_an_example():
    assert {type(NmeaSentence.parse(sentence(text)).body).__name__ for text in LINES} == {
        s.title for s in SENTENCES.values()
    }


def test_pynmea2_accepts_what_we_build():
    def theirs(start):
        record = NmeaSentence.parse(sentence(text := next(text for text in LINES if text.startswith(start))))
        built = NmeaSentence.build({"talker": record.talker, "sentence": record.sentence, "body": LINES[text]})
        return pynmea2.parse(built.decode(), check=True)

    for start in ("GPGGA", "GPGLL", "GPRMC", "GNGNS"):
        assert (theirs(start).latitude, theirs(start).longitude) == pytest.approx(tuple(PLACE.values()), abs=1e-9)
    assert (theirs("GPRMC").is_valid, theirs("GPRMC").datetime) == (
        True,
        datetime(1994, 3, 23, 12, 35, 19, 250_000, UTC),
    )
    assert (theirs("GPZDA").year, theirs("GPVTG").true_track, float(theirs("HEHDT").heading)) == (2002, 54.7, 84.44)
    assert (float(theirs("HCHDG").variation), float(theirs("SDDBT").depth_meters), float(theirs("SDDPT").offset)) == (
        12.6,
        2.3,
        -0.5,
    )
    assert (theirs("PASHR").roll, theirs("PHTRO").data[1:]) == (0.39, ["0.41", "P", "0.44", "T"])


def test_an_edit_keeps_the_spelling_of_the_rest():
    record = NmeaSentence.parse("$GPRMC,225308,A,4527.458,S,16709.165,E,000.0,094.5,060601,024.1,E,,extra\n")
    record.body.course = 180
    assert NmeaSentence.build(record) == b"$GPRMC,225308,A,4527.458,S,16709.165,E,000.0,180.0,060601,024.1,E,,extra\n"


@pytest.mark.parametrize(
    "text",
    [
        "GPGGA,1,4527.458,S,16709.165,E,0",
        "GPRMC,1,V,4527.458,S,16709.165,E",
        "GPGLL,4527.458,S,16709.165,E,1,A,N",
        "GNGNS,1,4527.458,S,16709.165,E,NN",
    ],
)
def test_a_void_fix_has_no_position(text):
    record = NmeaSentence.parse(sentence(text))
    assert (record.body.latitude, record.body.longitude, NmeaSentence.build(record)) == (None, None, sentence(text))
    record.body.latitude = 1.0
    with pytest.raises(FieldError, match="give latitude and longitude too"):
        NmeaSentence.build(record)
    record.body.longitude = 2.0
    assert NmeaSentence.parse(NmeaSentence.build(record)).body.longitude == 2


def test_the_vendor_forms_and_unknown_sentences():
    assert NmeaSentence.parse("$GPGLL,4527.45800,N,16709.16500,W\r\n").body.longitude == PLACE["longitude"]
    assert (
        NmeaSentence.parse(b"$HEHDT,84.44,T*23").body.heading
        == NmeaSentence.parse(JsfMessage.parse(JSF["2002"].data).body.text).body.heading
    )
    assert NmeaSentence.parse(b"$PHSPD,0.003,-0.008,-0.008*5e").has_checksum
    assert NmeaSentence.parse(sentence("PASHR,POS,0,06,214619.00")).body == ["POS", "0", "06", "214619.00"]
    assert (
        NmeaSentence.build({"talker": "AI", "sentence": "VDM", "body": ["1", "", "x"]})
        == b"!" + sentence("AIVDM,1,,x")[1:]
    )
    with pytest.raises(RecordError, match="has the checksum 24, but its text gives 23"):
        NmeaSentence.parse(b"$HEHDT,84.44,T*24")
    with pytest.raises(FieldError, match="without , "):
        NmeaSentence.build({"sentence": "TXT", "body": ["a\r\n$GPGGA"]})


def test_tss1():
    values = {
        "horizontal_acceleration": 0.9971,
        "vertical_acceleration": -0.03375,
        "heave": -0.03,
        "status": "F",
        "roll": -3.25,
        "pitch": 3.19,
    }
    assert Tss1.parse(TSS1) == {"kind": "TSS1", **values}
    assert Tss1.build(values) == TSS1
    assert Tss1.build({**Tss1.parse(TSS1.lower()), "roll": 1}) == b":1affca -0003f 0100  0319\r\n"
    assert len(GreedyRange(Tss1).parse(TSS1 * 3)) == 3
    with pytest.raises(FieldError, match=r"roll 100 does not fit \(-99.99 to 99.99\)"):
        Tss1.build({"roll": 100})


@pytest.mark.parametrize(
    ("line", "values"),
    [
        (b" 1505340\r\n", (None, None, 1505.34)),
        (b"10.351 21.488 1506.739\r\n", (10.351, 21.488, 1506.739)),
        (b" 1437.71 \r\r\n", (None, None, 1437.71)),
        (b" 0000.000\r", (None, None, None)),
    ],
)
def test_sound_velocity_probes(line, values):
    (record,) = read(line, strict=True)
    assert (record.pressure_dbar, record.water_temperature, record.sound_velocity) == values
    assert SoundVelocity.build(record) == line


def test_the_caller_names_the_columns_of_an_sbe_37():
    line = b"# 21.4880, 4.12345, 1506.739, 01 Jan 2020, 12:00:01\r\n"
    assert (Sbe37.parse(line).water_temperature, Sbe37.parse(line).sound_velocity) == (21.488, None)
    (record,) = read(line, columns=["temperature", "conductivity", "sound_velocity", "date", "time"])
    assert (record.conductivity_s_m, record.sound_velocity, record.time) == (
        4.12345,
        1506.739,
        datetime(2020, 1, 1, 12, 0, 1),
    )
    assert Sbe37.build(record) == line
    with pytest.raises(RecordError, match="has 5 columns, but 3 are named"):
        Sbe37.parse(line, columns="temperature,conductivity,sound_velocity")


LOG = [sentence(text) for text in LINES] + [TSS1, b" 1505340\r\n"]


@pytest.mark.parametrize(
    "save_as",
    [
        lambda log: log.replace(b"\r\n", b"\n"),
        lambda log: log.replace(b"\r\n", b"\r"),
        lambda log: b"\xef\xbb\xbf\r\n" + log.replace(b"\r\n", b" \r\n \r\n") + b"\x1a",
        bytes.strip,
    ],
)
def test_a_log_as_people_save_it(save_as):
    data, copy = save_as(b"".join(LOG)), io.BytesIO()
    assert list(read(data, strict=True)) == list(read(b"".join(LOG)))
    write(copy, read(data))
    assert copy.getvalue() == data


@given(
    st.lists(
        st.sampled_from(LOG) | st.binary(max_size=30) | st.sampled_from([b"\r\n", b"x" * 3000, b" ", LOG[0][:30]]),
        max_size=12,
    ),
    st.data(),
)
def test_any_split_of_a_noisy_log_gives_the_same_lines(pieces, data):
    def lines(chunks):
        framer = LineFramer()
        return [raw for n, chunk in enumerate(chunks, 1) for raw in framer.feed(chunk, final=n == len(chunks)).raw()]

    log = b"".join(pieces)
    cuts = sorted(data.draw(st.lists(st.integers(0, len(log)), max_size=20)))
    assert lines([log[a:b] for a, b in pairwise([0, *cuts, None])]) == lines([log])
    assert sum(line.lstrip()[:1] == b"$" for line in lines([log])) >= sum(piece in LOG[:-2] for piece in pieces)


def test_a_wrong_checksum_or_a_cut_line_is_damage():
    with pytest.warns(DamageWarning) as caught:
        assert len(list(read(LOG[6] + b"$HEHDT,84.44,T*24\r\n" + LOG[0][:20] + LOG[6] + b"$HEHDT,8"))) == 2
    assert [(warning.message.offset, warning.message.length) for warning in caught] == [(19, 39), (77, 8)]


def test_a_log_as_columns():
    log = b"".join(LOG) * 2
    with pytest.raises(FormatError, match="choose one with kind="):
        load(log)
    table, copy = load(log, kind="HDT"), io.BytesIO()
    table["heading"][1] = 90
    save(copy, table)
    assert copy.getvalue() == LOG[6] + sentence("HEHDT,90.00,T")
    assert load(log, kind="RMC")["time"].tolist() == [datetime(1994, 3, 23, 12, 35, 19, 250_000)] * 2


def test_the_logs_of_real_receivers(foreign_data, deltat):
    logs = sorted(foreign_data.glob("nmea/*.log"))
    assert len(logs) >= 8
    for log in logs:
        with warnings.catch_warnings(record=True) as damage:
            warnings.simplefilter("always")
            records = list(read(log))
        assert len(damage) == (log.stem == "garmin48")  # One of its checksums is cut short.
        assert deltat("build", "-", "-o", "-", stdin=deltat("dump", log).stdout).stdout_bytes == log.read_bytes()
        assert json.loads(deltat("info", "--json", log).stdout)["records"] == len(records)
        bodies = [record.body for record in records if record.sentence in ("GGA", "GLL", "RMC", "GNS")]
        ours = {(body.latitude, body.longitude) for body in bodies if body.latitude is not None}
        fixes = map(json.loads, log.with_suffix(".gpsd.jsonl").read_text().splitlines())
        theirs = {(fix["lat"], fix["lon"]) for fix in fixes if "lat" in fix}
        assert theirs
        assert not [a for a in theirs if not any(abs(a[0] - b[0]) + abs(a[1] - b[1]) < 2e-9 for b in ours)], log.name
        # gpsd reports one fix a cycle, so pynmea2 vouches for the rest: we have every valid position, and no void one.
        lines = [pynmea2.parse(line) for line in log.read_text().split() if line[3:6] in ("GGA", "GLL", "RMC")]
        valid = {(round(line.latitude, 9), round(line.longitude, 9)) for line in lines if line.is_valid}
        assert {(round(latitude, 9), round(longitude, 9)) for latitude, longitude in ours} == valid, log.name


def test_an_edit_revives_no_void_value():
    record = NmeaSentence.parse("$GPVTG,100.0,T,,M,99.0,N,,K,N")
    record.body.course = 5
    assert NmeaSentence.build(record) == b"$GPVTG,5.0,T,,M,,N,,K,A"


def test_a_last_line_without_an_ending_does_not_run_on(deltat, tmp_path):
    (tmp_path / "a").write_bytes(log := b" 1505.340\r\n 1505.341")
    write(written := io.BytesIO(), [*read(log), *read(log)])
    built = deltat("build", "-", "-o", "-", stdin=deltat("dump", "a").stdout * 2).stdout_bytes
    assert deltat("copy", "a", "a", "-o", "-").stdout_bytes == written.getvalue() == built == log + b"\r\n" + log
    save(saved := io.BytesIO(), load(log)[::-1])
    assert saved.getvalue() == b" 1505.341\r\n 1505.340\r\n"

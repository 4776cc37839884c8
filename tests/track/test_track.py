"""Where a ping's navigation comes from, and what is said about it."""

import gc
import io
import warnings

import numpy as np
import pytest
import pyxtf
from hypothesis import given
from hypothesis import strategies as st
from log_lines import START, STYLES, at, gga, hdt, log, nmea, place, rmc, stamped, tss1, zda

import deltat_io
from deltat_io import FormatError, check, info, load, read, read_track, soundings
from deltat_io.convert import convert
from deltat_io.stream import scan
from deltat_schemas import JsfMessage, ProfilePing

pytestmark = pytest.mark.filterwarnings("ignore::deltat_io.DataWarning", "error::deltat_io.DamageWarning")
METRE = 1 / 111_400  # Of latitude, at 60 degrees.


def pings(*seconds, **values):
    return b"".join(ProfilePing.build({"time": at(s).replace(tzinfo=None)} | values) for s in seconds)


def message(message_type, seconds, subsystem=0, **body):
    return JsfMessage.build(
        {"message_type": message_type, "subsystem": subsystem, "body": {"time": at(seconds)} | body}
    )


def merged(data, *nav, **options):
    """The table, and the warnings."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        deltat_io.copy(data, output := io.BytesIO(), nav=list(nav), **options)
    return load(output.getvalue()), [str(warning.message) for warning in caught]


def true_path(seconds, turn, phase):
    heading = 350 + turn * seconds
    radius = 2 / np.radians(turn) * METRE
    return {
        "latitude": 60 + radius * (np.sin(np.radians(heading)) - np.sin(np.radians(350))),
        "longitude": 5 - 2 * radius * (np.cos(np.radians(heading)) - np.cos(np.radians(350))),
        "heading": heading % 360,
        "roll": 5 * np.sin(seconds + phase),
        "pitch": 2 * np.sin(0.8 * seconds),
        "heave": 0.4 * np.cos(0.7 * seconds + phase),
    }


@given(
    styles=st.lists(st.sampled_from(list(STYLES)), min_size=3, max_size=3),
    rates=st.tuples(st.sampled_from([1, 2, 5]), st.sampled_from([5, 10]), st.sampled_from([10, 20, 25])),
    turn=st.floats(1, 4),
    phase=st.floats(0, 6),
    is_one_file=st.booleans(),
    encoding=st.sampled_from(["ascii", "utf-8-sig", "utf-16"]),
)
@pytest.mark.slow
def test_a_boat_that_rolls_and_turns(styles, rates, turn, phase, is_one_file, encoding):
    def sampled(rate):
        return ((s, true_path(s, turn, phase)) for s in np.arange(0, 12.01, 1 / rate).tolist())

    fixes = [(s + 0.1, gga(s, p["latitude"], p["longitude"], "IN")) for s, p in sampled(rates[0])]
    fixes += [(s + 0.2, gga(s, p["latitude"] + 11 * METRE, p["longitude"], "GP", 3)) for s, p in sampled(1)]
    gyro = [(s, hdt(p["heading"])) for s, p in sampled(rates[1])]
    motion = [(s, tss1(p["heave"], p["roll"], p["pitch"])) for s, p in sampled(rates[2])]
    sensors = [fixes + gyro + motion] if is_one_file else [fixes, gyro, motion]
    logs = [stamped(lines, style).decode().encode(encoding) for lines, style in zip(sensors, styles, strict=False)]
    seconds = np.linspace(0.5, 11.5, 37)
    found, true = read_track(*logs).at(START.timestamp() + seconds), true_path(seconds, turn, phase)
    # A step of the sentence, and the sag of a chord between two readings.
    allowed = {"latitude": 0.04 * METRE, "longitude": 0.08 * METRE, "heading": 0.01, "roll": 0.012, "pitch": 0.01}
    for name, values in true.items():
        assert np.abs((found[name] - values + 180) % 360 - 180).max() < allowed.get(name, 0.006), name


def test_a_log_that_fits_two_days_is_refused_until_its_date_is_given():
    two_days = log(gga(s, latitude) for latitude in (60, 61) for s in (0, 4, 8))
    with pytest.raises(FormatError, match=r"2025-03-13 or 2025-03-14.*--nav-date"):
        merged(pings(5), two_days)
    assert merged(pings(5), two_days, nav_date="2025-03-13")[0]["latitude"] == 61


def test_two_receivers_are_never_interleaved():
    lines = [line for s in range(10) for line in (gga(s, 60, talker="IN"), gga(s + 0.5, 60.0001, decimals=3))]
    table, said = merged(pings(2, 2.5, 3.25), log([zda(0), *lines]))
    assert table["latitude"].tolist() == [60] * 3
    assert ["from INGGA, not GPGGA" in text and "--source position=GPGGA" in text for text in said] == [True]
    table, said = merged(pings(2, 2.5), log([zda(0), *lines]), source={"position": "GPGGA"})
    assert (table["latitude"].tolist(), said) == (pytest.approx([60.0001] * 2), [])
    with pytest.raises(FormatError, match="the position is in INGGA, GPGGA"):
        merged(pings(2), log([zda(0), *lines]), source={"position": "RMC"})


def test_the_source_that_covers_the_pings_beats_a_finer_one():
    fine, coarse = stamped((s, gga(s, 60)) for s in range(4)), stamped((s, gga(s, 61, 5, "IN", 2)) for s in range(20))
    assert merged(pings(1, 8, 15), fine, coarse)[0]["latitude"].tolist() == [61] * 3


def test_a_sensor_goes_on_from_file_to_file():
    first, second = (stamped((s, hdt(s)) for s in range(start, start + 10)) for start in (0, 10))
    table, said = merged(pings(3, 9.5, 15), second, first)
    assert (table["external_heading"].tolist(), said) == ([3, 9.5, 15], [])


def test_the_vendors_gll_takes_the_time_of_the_line_before():
    lines = [line for s in range(10) for line in (zda(s), nmea(f"GPGLL,{place(60 + s / 20, 5)}"), hdt(s))]
    table, said = merged(pings(5), log(lines))
    assert (table["latitude"], table["external_heading"]) == (60.25, 5)
    assert ["10 lines of GPGLL, 10 lines of HEHDT have no time" in text for text in said] == [True]


def test_a_cut_or_commented_line_is_never_used():
    lines = [line for s in range(10) for line in (rmc(s, 60), hdt(271.3) if s != 5 else "$HEHDT,27")]
    table, said = merged(pings(5), log([*lines[:10], f"# was {rmc(5, 61)}", *lines[10:]]))
    assert (table["latitude"], table["external_heading"][0]) == (60, pytest.approx(271.3))
    assert "1 commented lines, 1 cut lines" in said[0]


def test_a_row_of_units():
    sheet = "time,lat,lon,heave\nUTC,deg,deg,cm\n2025-03-14 10:00:04,60,5,10\n2025-03-14 10:00:06,60.5,5,30\n"
    table = merged(pings(5), sheet.encode())[0]
    assert (table["latitude"], table["heave"][0]) == (60.25, pytest.approx(0.2))


def test_a_loggers_wrong_clock_is_corrected_by_its_gps_sentences_in_each_of_its_files():
    fixes, gyro = stamped((s + 7200, rmc(s, 60)) for s in range(10)), stamped((s + 7200, hdt(s)) for s in range(10))
    table, said = merged(pings(5), fixes, gyro)
    assert (table["external_heading"], "+7200.0 s" in said[0]) == (5, True)


def test_an_83p_ping_is_at_its_centre_ping_time():
    motion = stamped((s / 10, tss1(0, s, 0)) for s in range(60))
    data = pings(5, data_latency=0.1, ping_latency=0.05, center_ping_offset=0.3)
    assert merged(data, motion)[0]["external_roll"] == pytest.approx(10 * (5 + 0.05 - 0.3))


def test_a_seapath_line_that_its_flags_call_invalid_is_not_used():
    lines = [(s, nmea(text)) for s in range(9) for text in (f"PSXN,20,0,0,0,{2 * (s == 4)}", f"PSXN,23,{s**2},0,9,0.5")]
    found = read_track(stamped(lines)).at(at(4))
    assert (found["roll"], found["heading"], found["heave"]) == (17, 9, -0.5)


def own_sensors():
    return b"".join(
        message(3004, s, latitude=41.5 + s * METRE, longitude=-70)
        + message(2020, s, 101, roll=-2.8125, pitch=0, heave=0.12)
        + message(80, s, 20, samples=[1], sample_interval=1e-5)
        for s in range(4)
    )


def test_the_sensors_of_a_jsf_file(tmp_path):
    (tmp_path / "a.jsf").write_bytes(own_sensors())
    table = merged(tmp_path / "a.jsf", tmp_path / "a.jsf")[0]
    assert (table["latitude"][3], table["roll"][3], table["heave"][3]) == pytest.approx(
        (41.5 + 3 * METRE, -2.8125, 0.12), abs=2e-6
    )
    sources = {source["name"]: source for source in info(tmp_path / "a.jsf")["sources"]}
    assert [sources["2020"][key] for key in ("quantities", "rate", "gaps")] == [["attitude", "heave"], 1, 0]


@pytest.mark.parametrize("suffix", ["csv", "jsonl"])
def test_signs_survive_our_own_csv_and_json_lines(tmp_path, suffix):
    if suffix == "csv":
        convert(own_sensors(), tmp_path / "a.csv", message_type=2020)
    else:
        deltat_io.dump(own_sensors(), tmp_path / "a.jsonl")
    assert merged(message(80, 1), tmp_path / f"a.{suffix}")[0]["heave"] == pytest.approx(0.12)  # Down is positive.
    assert merged(pings(1), tmp_path / f"a.{suffix}")[0]["heave"] == pytest.approx(-0.12)  # Up is.


def test_a_fast_sonar_clock_does_no_harm_and_is_found():
    sentences = (message(2002, s + 8, 100, text=rmc(s, 41.5 + s * 2 * METRE)) for s in range(20))
    data = b"".join(sentences) + message(80, 13, 20)
    assert merged(data, data)[0]["latitude"] == pytest.approx(41.5 + 10 * METRE, abs=2e-6)
    assert merged(data, data, clock_offset=3)[0]["latitude"] == pytest.approx(41.5 + 20 * METRE, abs=2e-6)
    assert [finding.detail for finding in check(data)] == ["it is 8.0 s ahead"]


def test_a_fast_sonar_clock_is_warned_of_where_it_meets_another_log():
    data = b"".join(message(2002, s + 8, 100, text=rmc(s, 41.5)) for s in range(5)) + message(80, 9, 20)
    assert ["--clock-offset 8.0s" in text for text in merged(data, stamped((s, hdt(s)) for s in range(20)))[1]] == [
        True
    ]


def test_a_receiver_with_no_fix_does_not_set_the_clock():
    void = nmea("GPGGA,000000.00,,,,,0,00,,,M,,M,,")
    lines = [(s, gga(s, 60) if s > 7 else void) for s in range(10)] + [(s, hdt(s)) for s in range(10)]
    assert merged(pings(5), stamped(lines))[0]["external_heading"] == 5
    assert merged(pings(1, 5), log(gga(s, 60) if s != 3 else void for s in range(9)))[0]["latitude"].tolist() == [
        60,
        60,
    ]


def test_a_zone_that_is_only_named_is_warned_of():
    lines = log(f"{at(s):%Y-%m-%d %H:%M:%S.5} CEST {hdt(s)}" for s in range(9))
    assert ["say CEST, and were taken as UTC" in text for text in merged(pings(5), lines)[1]] == [True]


def test_a_track_takes_no_second_set_of_options():
    with pytest.raises(ValueError, match="give them to read_track"):
        soundings(load(pings(1)), nav=read_track(stamped([(0, hdt(1))])), clock_offset=1.5)


def test_a_dopplers_sound_velocity_fills_in_for_a_header(tmp_path):
    trace = message(80, 1, 20, samples=[1] * 100, sample_interval=1e-4)
    convert(message(2080, 0, 101, sound_velocity=1435) + trace, tmp_path / "a.xtf")
    with pytest.warns(deltat_io.DataWarning) as caught:
        convert(trace, tmp_path / "b.xtf")
    assert sum("1500 m/s was assumed" in str(warning.message) for warning in caught) == 1
    firsts = (pyxtf.xtf_read(str(tmp_path / name))[1][pyxtf.XTFHeaderType.sonar][0] for name in ("a.xtf", "b.xtf"))
    assert [ping.ping_chan_headers[0].SlantRange for ping in firsts] == pytest.approx([7.175, 7.5])


def test_what_the_output_has_no_place_for_is_said():
    said = merged(message(80, 1, 20) + message(82, 1, 20), stamped((s, rmc(s, 60)) for s in range(3)))[1]
    assert ["1 pings of JSF 82" in text for text in said] == [True]


def test_a_repeated_fix_is_interpolated_for_soundings():
    beam = {"longitude": 5, "heading": 0, "range_resolution": 1, "range_samples": [9]}
    table = load(b"".join(pings(n / 4, latitude=60 + n // 4 * 1e-4, **beam) for n in range(16)))
    np.testing.assert_allclose(soundings(table).latitude[:, 0], 60 + np.arange(16) * 0.25e-4, rtol=0, atol=2e-7)
    assert len(np.unique(soundings(table, keep_fixes=True).latitude)) == 4


def test_check_finds_a_jump_that_the_speed_cannot_explain():
    findings = check(log(rmc(s, 60 + (2 * s + 50 * (s > 5)) * METRE) for s in range(12)))
    assert [(finding.record, finding.detail) for finding in findings] == [(6, "52 m in 1.0 s, in GPRMC")]


@pytest.mark.parametrize("batch_size", [1, 600, 1 << 20])
@pytest.mark.parametrize(("knots", "records"), [(39, [26]), (1, [6, 10, 14, 18, 22, 26, 30]), (None, [26])])
def test_check_finds_the_same_jumps_in_pings_however_they_are_batched(monkeypatch, batch_size, knots, records):
    """The boat makes 20 m/s, and its fix of the sixth second is 200 m out. With no speed, the usual one counts."""
    monkeypatch.setattr("deltat_io.files.checks.scan", lambda source: scan(source, batch_size))
    north = [41.5 + (20 * (n // 4) + 200 * (n >= 24)) * METRE for n in range(32)]
    fixes = (message(80, n / 4, 20, latitude=north[n], longitude=-70, speed_knots=knots) for n in range(32))
    findings = check(message(80, -0.5, 20) + message(80, -0.25, 20) + b"".join(fixes))
    jumps = {finding.record: finding.detail for finding in findings if "jumps" in finding.topic}
    assert (list(jumps), jumps[26]) == (records, "220 m in 1.0 s, in 80")


def test_a_ships_logs(foreign_data):
    seapath, gyro = foreign_data / "ship" / "s330.log", foreign_data / "ship" / "gyr1.log"
    assert [len(list(read(path, strict=True))) for path in (seapath, gyro)] == [480, 300]
    stamp, line = next(line for line in seapath.read_text().splitlines()[200:] if "PSXN,23" in line).split()
    roll, pitch, heading, heave = map(float, line[9:-3].split(","))
    ping = ProfilePing.build({"time": np.datetime64(stamp[:-1]).item()})
    table = merged(ping, seapath)[0]
    names = ("external_roll", "external_pitch", "external_heading", "heave")
    assert [table[name][0] for name in names] == pytest.approx([roll, pitch, heading, -heave], abs=1e-4)
    stamp, line = gyro.read_text().splitlines()[150].split()
    ping = ProfilePing.build({"time": np.datetime64(stamp[:-1]).item()})
    table = merged(ping, seapath, gyro, source={"heading": "HEHDT"})[0]
    assert table["external_heading"][0] == pytest.approx(float(line.split(",")[1]), abs=1e-4)


@pytest.mark.parametrize("is_collecting", [True, False])
def test_reading_a_log_leaves_the_cycle_collector_as_it_was(is_collecting):
    (gc.enable if is_collecting else gc.disable)()
    try:
        lines = b"$GPRMC,093000,A,4433.0,N,06327.0,W,3.9,0.0,170524,,,A\r\n" * 3
        assert [gc.isenabled() for _ in read(lines)] == [is_collecting] * 3
        read_track(lines)
        assert gc.isenabled() == is_collecting
    finally:
        gc.enable()

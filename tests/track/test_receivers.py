"""One receiver is one source, whichever sentences carry its fixes. Two receivers never are."""

import io
import json
import warnings

import numpy as np
import pytest
from log_lines import START, at, checksum, clock, gga, hdt, log, nmea, place, rmc, stamped, zda

import deltat_io
from deltat_io import FormatError, load, read, read_track
from deltat_io.stream import LineFramer
from deltat_schemas import JsfMessage, NmeaSentence, ProfilePing

pytestmark = pytest.mark.filterwarnings("error")
METRE = 1 / 111_400  # Of latitude, at 60 degrees.


def gll(seconds, latitude, longitude=5, decimals=5):
    return nmea(f"GPGLL,{place(latitude, longitude, decimals)},{clock(seconds)},A,A")


def north(seconds):
    return 60 + 2 * seconds * METRE


def in_turn(seconds):
    return [(rmc, gll, gga)[second % 3](second, north(second)) for second in seconds]


def tracked(*logs, **options):
    """The track, and what was said about it."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        return read_track(*logs, **options), [str(warning.message) for warning in caught]


def metres_off(track, seconds):
    return np.abs(track.at(START.timestamp() + np.array(seconds))["latitude"] - north(np.array(seconds))) / METRE


def test_sentences_in_turn_give_every_fix():
    track = read_track(log(in_turn(range(12))))
    assert track.sources["position"] == "GPGGA+GPGLL+GPRMC"
    assert metres_off(track, [0, 0.5, 5, 10.5, 11]).max() < 0.02


def test_a_real_plotter_that_takes_turns_agrees_with_gpsd(foreign_data):
    track, _ = tracked(foreign_data / "nmea" / "garmin48.log")
    reports = map(json.loads, (foreign_data / "nmea" / "garmin48.gpsd.jsonl").read_text().splitlines())
    fixes = {report["time"][11:19]: report["lat"] for report in reports if "lat" in report and "time" in report}
    curve = track.curve("latitude")
    ours = {str(np.datetime64(int(time), "s"))[11:]: lat for time, lat in zip(curve.times, curve.values, strict=True)}
    assert len(ours) == 14  # The log has seven RMC and seven GLL; gpsd reports once for each pair.
    assert {time: ours[time] for time in fixes} == pytest.approx(fixes, abs=1e-8)


def test_the_pool_or_one_of_its_sentences_can_be_named():
    lines = log(in_turn(range(12)))
    assert len(read_track(lines, source={"position": "GPGGA+GPGLL+GPRMC"}).curve("latitude").times) == 12
    assert len(read_track(lines, source={"position": "GGA"}).curve("latitude").times) == 4


def test_turns_go_on_from_file_to_file(tmp_path):
    (tmp_path / "a.log").write_bytes(log(in_turn(range(12))))
    (tmp_path / "b.log").write_bytes(log(in_turn(range(12, 24))))
    assert len(read_track(tmp_path / "b.log", tmp_path / "a.log").curve("latitude").times) == 24


@pytest.mark.parametrize("noise", [0, 1.5])
def test_a_turning_boat_and_a_noisy_receiver_are_still_one(noise):
    seconds = np.arange(60)
    scatter = np.random.default_rng(1).normal(0, noise, (2, 60))
    latitude = 60 + (20 * np.sin(seconds / 4) + scatter[0]) * METRE
    longitude = 5 + (20 * np.cos(seconds / 4) + scatter[1]) * 2 * METRE
    lines = [(rmc, gga)[n % 2](n, latitude[n], longitude[n]) for n in range(60)]
    found = read_track(log(lines)).at(START.timestamp() + seconds)
    np.testing.assert_allclose(found["latitude"], latitude, rtol=0, atol=0.02 * METRE)


@pytest.mark.parametrize(
    "other",
    [
        lambda s: gga(s + 0.5, north(s + 0.5) + 2 * METRE),
        lambda s: gga(s + s % 2 / 2, north(s + s % 2 / 2) + 0.3 * METRE),
        lambda s: gga(s + 0.5, north(s + 0.5), decimals=2),
        lambda s: gga(s + 0.5, north(s + 0.5), talker="IN"),
    ],
    ids=["another antenna", "another place at one instant", "coarse", "another talker"],
)
def test_what_is_not_the_same_receiver_at_its_best_is_never_mixed_in(other):
    lines = [line for s in range(21) for line in (rmc(s, north(s)), other(s))]
    track, said = tracked(log(lines))
    assert len(track.curve("latitude").times) == 21
    assert ["--source position=" in text for text in said] == [True]


def test_two_logs_or_two_instruments_are_two_receivers(tmp_path):
    lines = [(rmc, gga)[s % 2](s, north(s)) for s in range(20)]
    (tmp_path / "a.log").write_bytes(stamped(zip(range(0, 20, 2), lines[::2], strict=True)))
    (tmp_path / "b.log").write_bytes(stamped(zip(range(1, 20, 2), lines[1::2], strict=True)))
    assert len(tracked(tmp_path / "a.log", tmp_path / "b.log")[0].curve("latitude").times) == 10
    named = log(f"{('bow', 'stern')[s % 2]} {at(s):%Y-%m-%dT%H:%M:%SZ} {line}" for s, line in enumerate(lines))
    assert len(tracked(named)[0].curve("latitude").times) == 10


def test_a_tag_block_with_no_time_names_its_sender():
    second_gyro = f"\\s:aft*{checksum('s:aft')}\\{hdt(55)}"
    lines = log(line for s in range(5) for line in (zda(s), second_gyro, hdt(40)))
    for name, heading in (("HEHDT", 40), ("aft:HEHDT", 55), ("aft", 55)):
        assert set(tracked(lines, source={"heading": name})[0].curve("heading").values) == {heading}


def test_one_fix_in_two_sentences_counts_once():
    """RMC here leaves out the fraction of its time, and a GLL with no time has only the logger's."""
    lines = []
    for s in range(10):
        here = north(s + 0.2)
        lines += [(s + 0.3, gga(s + 0.2, here)), (s + 0.4, rmc(s, here)), (s + 0.5, nmea(f"GPGLL,{place(here, 5)}"))]
    assert len(tracked(stamped(lines))[0].curve("latitude").times) == 10


def test_a_void_fix_is_no_turn():
    void = nmea(f"GPGGA,{clock(2)},{place(61, 5)},0,00,,,M,,M,,")
    track, _ = tracked(log([rmc(0, north(0)), gga(1, north(1)), void, rmc(3, north(3))]))
    assert metres_off(track, [0.5, 2]).max() < 0.02


def test_uneven_turns_make_no_gaps():
    lines = [(rmc, gll, gga)[n](s + n, north(s + n)) for s in range(0, 100, 10) for n in range(3)]
    assert metres_off(tracked(log([zda(0), *lines]))[0], [15, 47]).max() < 0.02


def test_turns_in_a_jsf_file_are_on_the_sonars_clock():
    def message(message_type, seconds, **body):
        return JsfMessage.build({"message_type": message_type, "body": {"time": at(seconds)} | body})

    data = b"".join(message(2002, s + 8, text=line) for s, line in enumerate(in_turn(range(9))))
    data += message(80, 8.5) + message(80, 15.5)
    deltat_io.copy(data, output := io.BytesIO(), nav=data, source={"course": "none", "speed": "none"})
    assert load(output.getvalue())["latitude"] == pytest.approx([north(0.5), north(7.5)], abs=0.2 * METRE)


GPSPIPE = [
    '{"class":"VERSION","release":"3.25","proto_major":3}',
    '{"class":"WATCH","enable":true,"nmea":true}',
    *in_turn(range(3)),
    '{"class":"DEVICE","path":"/dev/ttyUSB0","activated":"2025-03-14T10:00:02.000Z"}',
    *in_turn(range(3, 6)),
]


@pytest.mark.parametrize("encoding", ["ascii", "utf-8-sig", "utf-16"])
def test_gpspipes_log_reads_like_a_clean_one(encoding):
    data = log(GPSPIPE).decode().encode(encoding)
    assert metres_off(read_track(data), [0, 2.5, 5]).max() < 0.02
    deltat_io.copy(data, output := io.BytesIO())
    assert output.getvalue() == data


def test_gpspipes_log_may_come_in_any_pieces():
    data, framer = log(GPSPIPE), LineFramer()
    batches = [framer.feed(data[n : n + 7], final=n + 7 >= len(data)) for n in range(0, len(data), 7)]
    assert sum(int((batch.ends - batch.starts).sum()) for batch in batches) == len(data)


def test_another_loggers_json_is_only_damage():
    track, said = tracked(log(['{"logger": "boat"}', *in_turn(range(6))]))
    assert metres_off(track, [0, 5]).max() < 0.02
    assert len(said) == 1


def test_json_with_no_sentences_is_explained():
    with pytest.raises(FormatError, match="gpspipe -r"):
        read_track(log(GPSPIPE[:2]))
    with pytest.raises(FormatError, match=r"line 1, column \d+: not JSON"):
        read_track(b'{"kind": "NMEA", \n')


@pytest.mark.parametrize(
    "text",
    ["PXYZ OK", "PXYZ Version 3.2,1,2", "PXYZTXT Firmware 2.4.12 built on the first of May for the survey boat "],
)
def test_a_makers_address_may_have_spaces(text):
    data = log([rmc(0, 60), nmea(text), rmc(1, 60)])
    records = list(read(data, strict=True))
    assert records[1].sentence == text.split(",")[0]
    assert b"".join(map(NmeaSentence.build, records)) == data
    deltat_io.dump(data, dump := io.BytesIO())
    deltat_io.build(dump.getvalue(), rebuilt := io.BytesIO())
    assert rebuilt.getvalue() == data
    with pytest.raises(deltat_io.DamageError):
        list(read(data.replace(b"PXYZ", b"PXYY"), strict=True))


def pings(seconds, has_position):
    def ping(second):
        position = {"latitude": north(second), "longitude": 5} if has_position else {}
        return ProfilePing.build({"time": at(second).replace(tzinfo=None)} | position)

    return b"".join(map(ping, seconds))


@pytest.mark.parametrize(
    ("inputs", "more", "seconds"),
    [
        (["line.83P"], [], [0, 1, 2, 3]),
        (["bare.83P"], [], [0.5, 2.5]),
        (["line.83P", "bare.83P"], [], [0, 1, 2, 3, 0.5, 2.5]),
        (["line.83P"], ["--nav", "other.log", "--source", "position=83P"], [0, 1, 2, 3]),
    ],
)
def test_ping_headers_are_a_source_even_for_their_own_file(deltat, tmp_path, inputs, more, seconds):
    (tmp_path / "line.83P").write_bytes(pings(range(4), has_position=True))
    (tmp_path / "bare.83P").write_bytes(pings([0.5, 2.5], has_position=False))
    (tmp_path / "other.log").write_bytes(log(rmc(s, 61) for s in range(4)))
    deltat("copy", *inputs, "-o", "out.83P", "--nav", "line.83P", *more)
    assert load(tmp_path / "out.83P")["latitude"] == pytest.approx(north(np.array(seconds)), abs=0.03 * METRE)

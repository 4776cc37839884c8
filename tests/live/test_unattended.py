"""What a vehicle that is left alone meets."""

import json
import socket
import threading
import time
import warnings
from contextlib import ExitStack
from datetime import UTC, datetime, timedelta
from itertools import islice

import pytest
from head_mock import head_script, reply
from log_lines import at, gga, hdt, log, nmea
from vendor_tables import IMAGENEX, patched

from deltat_io import DamageWarning, DataWarning, FormatError, LinkError, read, read_track
from deltat_io.live import Head, Recorder, SensorSimulator, SerialSensor, UdpBeamformer
from deltat_io.live.readings import Readings
from deltat_schemas import FieldError, NmeaSentence

PING = IMAGENEX["83P 1.10"].data


def said_by(work):
    with warnings.catch_warnings(record=True, action="always") as caught:
        result = work()
    return result, [str(warning.message) for warning in caught]


def hear(readings, seconds, **lines):
    for sensor, line in lines.items():
        readings.update(NmeaSentence.parse(line), at(seconds), sensor)
    return readings.at(at(seconds))


def test_an_empty_value_never_displaces_anothers():
    readings = Readings(2)
    assert [hear(readings, s, gyro=hdt(s), gps=hdt(None, "GP"))["heading"] for s in range(3)] == [0, 1, 2]


def test_two_receivers_are_never_interleaved():
    def latitudes(**named):
        readings = Readings(2, named)
        return {hear(readings, s, a=gga(s, 61, 5, "GP", 2), b=gga(s, 60, 5, "IN"))["latitude"] for s in range(4)}

    assert said_by(latitudes) == (
        {60},
        ["the position is from INGGA on b, and not GPGGA on a. --source position=GPGGA changes that"],
    )
    assert said_by(lambda: latitudes(position="a")) == ({61}, [])


def test_a_sensor_that_falls_silent_and_comes_back_is_reported_once_each_way():
    readings = Readings(2)
    found, said = said_by(lambda: [hear(readings, s, **{"gyro": hdt(s)} if s in (0, 9) else {}) for s in range(10)])
    assert [bool(values) for values in found] == [True] * 3 + [False] * 6 + [True]
    assert [text[:41] for text in said] == [
        "gyro: no heading at 10:00:03: the shots l",
        "gyro: the heading came back at 10:00:09, ",
    ]


def test_a_seapaths_flags_and_sign_hold_live_too():
    readings = Readings(2)
    hear(readings, 0, seapath=nmea("PSXN,20,0,0,2,0"))
    assert hear(readings, 0, seapath=nmea("PSXN,23,1,2,3,0.5")) == {"pitch": 2, "roll": 1, "heave": -0.5}


def udp_sensor(stack, udp):
    sensor = stack.enter_context(SerialSensor("udp://127.0.0.1:0", timeout=20))
    return sensor, lambda line: udp.sendto(line.encode(), ("127.0.0.1", int(sensor.name.rpartition(":")[2])))


def test_the_first_shot_waits_for_a_fix_and_a_compass_never_stands_in_for_a_gyro(scripted, udp, until, no_cycle_wait):
    def send_a_late_fix():
        until(lambda: gps.counts.records == 1)
        time.sleep(0.15)  # A head that did not wait would ping in this time.
        send(gga(0, 60))

    with ExitStack() as stack:
        gps, send = udp_sensor(stack, udp)
        head = stack.enter_context(Head(*scripted(head_script(0)), sensors=[gps], max_age=60))
        send(hdt(10, "GP"))
        threading.Thread(target=send_a_late_fix).start()
        first = next(head)
        send(hdt(None, "GP"))
        with pytest.warns(DataWarning, match="no heading"):
            later = next(shot for shot in head if shot.heading != 10)
    assert (first.latitude, first.heading, later.heading, later.sensor_heading) == (60, 10, None, 270)
    assert head.counts.without == {"heading": 1, "heave": head.counts.records, "sound_velocity": head.counts.records}


def test_nothing_stands_in_for_a_named_source_that_is_never_heard(scripted, udp, no_cycle_wait):
    with ExitStack() as stack:
        gyro, send = udp_sensor(stack, udp)
        send(hdt(10))
        head = Head(*scripted(head_script(0)), sensors=[gyro], source={"heading": "HEHTD"}, max_age=60)
        stack.enter_context(head)
        shots, said = said_by(lambda: list(islice(head, 2)))
    assert ([shot.heading for shot in shots], head.counts.without["heading"]) == ([None, None], 2)
    assert said == [
        "--source heading=HEHTD has given nothing yet: the shots lack the heading until it does."
        f" Heard so far: HEHDT on {gyro.name}"
    ]


def test_a_triggered_shot_has_the_time_and_readings_of_its_pulse(scripted, udp, until, no_cycle_wait):
    pulses, echo_time = [], timedelta(seconds=2 * 30 / 1500)

    def after_a_trigger(connection, packet, data):
        if packet == 0:
            send(hdt(99))
            until(lambda: gyro.counts.records == 2)
            pulses.append(datetime.now(UTC))
            time.sleep(echo_time.total_seconds() + 0.05)  # And more than a step of any clock.
        connection.sendall(reply(packet, 0, trigger=0x83))

    with ExitStack() as stack:
        gyro, send = udp_sensor(stack, udp)
        address = scripted(head_script(0, after_a_trigger))
        send(hdt(10))
        head = Head(*address, sensors=[gyro], trigger_enabled=True, range=30, max_age=60, timeout=60)
        shot = next(stack.enter_context(head))
    assert shot.heading == 99
    assert pulses[0] <= shot.time.replace(tzinfo=UTC) <= shot.arrival - echo_time + timedelta(milliseconds=1)


def test_no_trigger_and_a_command_that_was_not_accepted(scripted, deltat):
    address = scripted(head_script(0, lambda link, packet, _: link.sendall(reply(packet, 0, status=0, trigger=3))))
    said = deltat("head", "{}:{}".format(*address), "--count", 3, "--set", "trigger_enabled=true").stderr
    assert (said.count("no trigger came"), said.count("did not accept")) == (1, 1)
    assert "shots without position: 3, heave: 3, sound_velocity: 3, accepted settings: 3, a trigger: 3" in said


def test_firmware_0_is_named(scripted):
    long_reply = b"IUX\x10\x40\0\0\x1e\0\0\x1f\x40" + bytes(8000) + b"\xfc"
    with Head(*scripted(head_script(0, lambda link, *_: link.sendall(long_reply))), retries=0) as head:
        with pytest.raises(LinkError, match="firmware 0"):
            next(head)
        assert head.counts.records == 0


def test_a_vehicles_own_values_and_a_callers_edits_are_recorded(scripted, tmp_path, monkeypatch):
    monkeypatch.setattr("deltat_io.live.head.now", lambda: at(0))
    with (
        Head(*scripted(head_script(0)), sound_velocity=1470, max_age=0.5) as head,
        Recorder(tmp_path / "a") as recorder,
    ):
        head.update(latitude=60, longitude=5, heading=12)
        recorder.write(next(head) | {"heave": 0.5})
        monkeypatch.setattr("deltat_io.live.head.now", lambda: at(0.6))
        with pytest.warns(DataWarning, match="no position, heading"):
            recorder.write(next(head))
        with pytest.raises(FieldError, match="together"):
            head.update(latitude=1)
    names = ("latitude", "heading", "heave", "sound_velocity")
    assert [[shot[name] for name in names] for shot in read(tmp_path / "a")] == [
        [60, 12, 0.5, 1470],
        [None, None, None, 1470],
    ]


def test_a_head_that_is_still_starting_is_waited_for(until):
    with socket.socket() as server, warnings.catch_warnings(record=True, action="always") as caught:
        server.bind(("127.0.0.1", 0))

        def start():
            until(lambda: caught)
            time.sleep(0.15)  # Time for a second try, which must not be warned of again.
            server.listen()
            with server.accept()[0] as connection:
                head_script(7)(connection)

        with Head(*server.getsockname(), retries=None, timeout=20) as head:
            (starting := threading.Thread(target=start)).start()
            shot = next(head)
        starting.join()
    tries_told = sum("connecting again" in str(warning.message) for warning in caught)
    assert (shot.echo[0], head.counts.reconnections, tries_told) == (7, 0, 1)


@pytest.mark.filterwarnings("ignore::deltat_io.DataWarning")
def test_what_sensors_record_can_be_merged(deltat, scripted, tmp_path, no_cycle_wait):
    with SensorSimulator("motion", speed=3) as motion, SensorSimulator("gps") as a, SensorSimulator("gps") as b:
        deltat("sensor", motion.url, "--count", 9, "--stamp", "-o", "a.log")
        (tmp_path / "a.jsonl").write_text(deltat("sensor", motion.url, "--count", 9).stdout)
        address = "{}:{}".format(*scripted(head_script(0)))
        sensors = ["--sensor", a.url, "--sensor", b.url, "--sensor-log", "b.log", "--max-age", 60]
        deltat("head", address, *sensors, "--count", 2, "--set", "sound_velocity=1470", "-o", "a.837")
    for name in ("a.log", "a.jsonl"):
        track = read_track(tmp_path / name)
        assert (track.sources["heave"], time.time() - track.span()[0] < 100) == ("TSS1", True)
    assert json.loads(deltat("dump", "a.log").stdout.splitlines()[0])["arrival"][:4] == str(datetime.now(UTC).year)
    assert {series.title for series in read_track("b.log").series} >= {"GPGGA", "sensor2:GPGGA"}
    assert next(read("a.837")).sound_velocity == 1470


def test_datagrams_that_split_or_join_lines_and_a_stamp_on_noise(udp):
    tapped, lines = [], [hdt(n) for n in range(4)]
    with SerialSensor("udp://127.0.0.1:0", timeout=20, tap=tapped.append, stamp=True) as sensor:
        for data in ("1480.5\r\n" + lines[0], lines[1][:7], f"{lines[1][7:]}\r\n{lines[2]}\r\n", lines[3]):
            udp.sendto(data.encode(), ("127.0.0.1", int(sensor.name.rpartition(":")[2])))
        assert [line.body.heading for line in islice(sensor, 4)] == [0, 1, 2, 3]
    with pytest.warns(DamageWarning):  # The first line may have lost its start.
        assert [(line.body.heading, bool(line.arrival)) for line in read(b"".join(tapped))] == [
            (n, True) for n in range(4)
        ]


@pytest.mark.parametrize(("whole", "cut"), [(PING, 100), (PING, 2), (log([hdt(1)]), 9), (b"1480.25\r\n", 6)])
def test_appending_after_a_cut_record(tmp_path, whole, cut):
    (tmp_path / "a").write_bytes(old := whole * 3 + whole[:cut])
    with Recorder(tmp_path / "a", append=True) as recorder, pytest.warns(DataWarning, match="going on after"):
        recorder.write(whole)
        recorder.write(whole)
    with pytest.warns(DamageWarning):
        assert [record["_source"] for record in read(tmp_path / "a")] == [whole] * 5
    assert (tmp_path / "a").read_bytes().startswith(old)


def test_appending_in_another_format_is_refused(tmp_path):
    (tmp_path / "a").write_bytes(PING)
    with Recorder(tmp_path / "a", append=True) as recorder, pytest.raises(FormatError, match="another format"):
        recorder.write(log([hdt(1)]))
    assert (tmp_path / "a").read_bytes() == PING


def test_a_restart_is_not_refused(tmp_path):
    (tmp_path / "empty").touch()
    for name in ("empty", "%Y.83P", "%Y.83P", "at {time}"):
        with Recorder(tmp_path / name) as recorder:
            recorder.write(PING)
    year = datetime.now(UTC).year
    names = sorted(path.name for path in tmp_path.iterdir() if path.read_bytes() == PING)
    assert [*names[:2], names[2][:7], names[3]] == [f"{year}.83P", f"{year}_0001.83P", f"at {year}", "empty"]


def test_two_senders_are_counted_and_recorded_apart(udp, tmp_path):
    with UdpBeamformer("127.0.0.1", 0, timeout=20) as link, socket.socket(type=socket.SOCK_DGRAM) as other:
        other.bind(("127.0.0.1", 0))
        for n in range(5):
            udp.sendto(patched(PING, 93, (1 + 2 * n).to_bytes(4)), link.address)
            other.sendto(patched(PING, 93, (5000 + n).to_bytes(4)), link.address)
        with Recorder(tmp_path / "{sender}.83P") as recorder, pytest.warns(DataWarning, match="several senders"):
            for ping in islice(link, 10):
                recorder.write(ping)
    assert [(counts.records, counts.lost) for counts in (link.counts, *link.senders.values())] == [
        (10, 4),
        (5, 4),
        (5, 0),
    ]
    assert [next(read(path)).ping_number for path in recorder.paths] == [1, 5000]


def test_what_a_recording_of_83a_loses_is_said_at_once(udp, tmp_path):
    with UdpBeamformer("127.0.0.1", 0, timeout=20) as link, Recorder(tmp_path / "a") as recorder:
        for _ in range(2):
            udp.sendto(b"83A and more", link.address)
        said = said_by(lambda: [recorder.write(record) for record in islice(link, 2)])[1]
    assert (["loses the bounds" in text for text in said], (tmp_path / "a").read_bytes()) == (
        [True],
        b"83A and more" * 2,
    )

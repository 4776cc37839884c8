import math
import socket
import time
from datetime import UTC, datetime, timedelta
from itertools import islice
from types import SimpleNamespace

import pytest
from head_mock import head_script, reply

from deltat_io import DataWarning, LinkError, read
from deltat_io.live import Head, HeadProtocol, HeadSimulator, SensorSimulator, SerialSensor
from deltat_io.live.readings import Readings
from deltat_schemas import FieldError, NmeaSentence, RawShot, SoundVelocity

NOW = datetime(2024, 5, 17, 9, 30, tzinfo=UTC)


def ping(protocol, readings=None, **options):
    protocol.begin(NOW, readings)
    commands = []
    while protocol.shot is None:
        commands.append(protocol.command())
        assert protocol.receive(reply(commands[-1][13], commands[-1][13], **options))
    return commands, protocol.shot


@pytest.mark.parametrize(("points", "letter"), [(8000, b"U"), (16000, b"V")])
def test_a_ping_from_its_packets(points, letter):
    commands, shot = ping(HeadProtocol(range=30, gain_db=14, data_points=points, tilt=5), letter=letter)
    count = points // 1000
    assert [command.hex() for command in commands] == [
        f"fe44101e000000000e010a7800{n:02x}1200000000{count:02x}088000000056fd" for n in range(count)
    ]
    assert shot.echo == b"".join(bytes([n]) * 1000 for n in range(count))
    assert (shot.range, shot.gain_db, shot.tilt, shot.pulse_length, shot.time) == (
        30,
        14,
        5,
        0.00018,
        NOW.replace(tzinfo=None),
    )
    assert (shot.sensor_pitch, shot.pitch, shot.heading, shot.latitude) == (-5.625, -5.6, 270, None)


@pytest.mark.parametrize(("sensor", "roll"), [(1, 11.25), (2, -11.25), (3, None)])
def test_a_shot_keeps_the_sensor_words_of_any_type(sensor, roll):
    _, shot = ping(HeadProtocol(), sensor=sensor)
    assert (shot.sensor_roll, RawShot.build(shot)[8125:8132]) == (roll, bytes([sensor]) + bytes.fromhex("00fc00080040"))


@pytest.mark.parametrize(("up", "first", "second"), [(True, "0800", "1000"), (False, "f800", "f000")])
def test_the_nadir_offset_follows_tilt_and_roll(up, first, second):
    protocol = HeadProtocol(auto_gain=True, tilt=0, transducer_up=up)
    assert ping(protocol, {"roll": 11.25})[0][0][5:7].hex() == first
    protocol.configure(tilt=22.5)
    assert {command[5:7].hex() for command in ping(protocol, {"roll": 0.0})[0]} == {second}
    protocol.configure(tilt=0)
    assert ping(protocol)[0][0][5:7].hex() == first


def test_a_forbidden_setting_changes_nothing():
    protocol = HeadProtocol(range=30)
    with pytest.raises(FieldError, match="120 kHz"):
        protocol.configure(range=200)
    assert ping(protocol)[0][0][3] == 30


def test_a_reading_that_does_not_fit_costs_no_ping():
    with pytest.warns(DataWarning, match="left out of the shots") as caught:
        _, shot = ping(HeadProtocol(), {"speed_knots": 40.0, "roll": -99.0, "sound_velocity": 9999.9, "latitude": 1.5})
    assert (shot.speed_knots, shot.roll, shot.sound_velocity, shot.latitude, len(caught)) == (0, None, 1500, 1.5, 3)


def test_a_shot_makes_up_no_reading_and_drops_no_header_byte():
    _, shot = ping(HeadProtocol(), status=0x44)
    assert (shot.heave, shot.pitch, shot.heading) == (None, None, None)
    assert RawShot.build(shot)[100:112].hex() == "49555810440035" + "1eabcd03e8"


@pytest.mark.filterwarnings("ignore:.*no position")
def test_stale_and_void_fixes_are_not_used():
    readings = Readings(max_age=2)
    readings.update(NmeaSentence.parse("$GPGLL,0130.0,N,00230.0,E"), NOW)
    readings.update(SoundVelocity.parse("1480.5"), NOW)
    assert readings.at(NOW + timedelta(seconds=2)) == {"latitude": 1.5, "longitude": 2.5, "sound_velocity": 1480.5}
    assert readings.at(NOW + timedelta(seconds=2.1)) == {"sound_velocity": 1480.5}
    readings.update(NmeaSentence.parse("$GPGLL,0130.0,N,00230.0,E,120000,V"), NOW)
    assert readings.at(NOW) == {"sound_velocity": 1480.5}


def test_replies_in_pieces(scripted):
    def in_pieces(connection, packet, data):
        for piece in (data[:1], data[1:40], data[40:]):
            connection.sendall(piece)
            time.sleep(0.002)

    with Head(*scripted(head_script(7, in_pieces))) as head:
        shot = next(head)
    assert shot.echo == b"\7" * 8000
    assert abs(shot.arrival - datetime.now(UTC)) < timedelta(seconds=30)


FAULTS = {
    "sent packet 4 when asked for packet 3": lambda connection, data: connection.sendall(reply(4, 1)),
    "no whole answer in 60 s": lambda connection, data: connection.sendall(data[:500]),
    "connection was closed": lambda connection, data: "hang up",
    "is not that of a DeltaT head": lambda connection, data: connection.sendall(b"HTTP/1.1 400"),
    "sent 2066 bytes": lambda connection, data: connection.sendall(data * 2),
    "answered for 16000 data points": lambda connection, data: connection.sendall(reply(3, 1, b"V")),
}


@pytest.mark.parametrize("complaint", FAULTS)
def test_a_fault_drops_the_ping_and_starts_again_on_a_new_connection(scripted, complaint, monkeypatch):
    clock = SimpleNamespace(monotonic=lambda: 0)
    monkeypatch.setattr("deltat_io.live.asking_link.time", clock)

    def faulty(connection, packet, data):
        if packet != 3:
            return connection.sendall(data)
        if "60 s" in complaint:
            clock.monotonic = lambda: 61
        return FAULTS[complaint](connection, data)

    with (
        Head(*scripted(head_script(1, faulty), head_script(2)), timeout=60) as head,
        pytest.warns(DataWarning, match=complaint),
    ):
        assert next(head).echo == b"\2" * 8000
    assert (head.counts.lost, head.counts.reconnections) == (1, 1)


def test_a_fault_on_the_first_packet_is_a_lost_ping_too(scripted):
    with Head(*scripted(head_script(0, lambda *_: "hang up"), head_script(2))) as head, pytest.warns(DataWarning):
        next(head)
    assert (head.counts.lost, head.counts.reconnections) == (1, 1)


def test_a_failed_try_is_no_reconnection():
    with socket.create_server(("127.0.0.1", 0)) as server, Head(*server.getsockname(), retries=2) as head:
        server.close()
        with pytest.warns(DataWarning), pytest.raises(LinkError, match="gave up after 3 tries"):
            next(head)
    assert head.counts.reconnections == 0


def test_the_first_shot_waits_for_the_sensors_and_says_if_one_is_silent(no_cycle_wait):
    with (
        HeadSimulator() as sonar,
        SensorSimulator("probe") as probe,
        SerialSensor(probe.url) as velocities,
        SerialSensor("loop://") as silent,
    ):
        with Head(*sonar.address, sensors=[velocities], max_age=20) as head:
            assert next(head).sound_velocity == 1487.6
        with (
            Head(*sonar.address, sensors=[silent], max_age=0.1) as head,
            pytest.warns(DataWarning, match="nothing from"),
        ):
            next(head)
        with (
            Head(*sonar.address, sensors=[SerialSensor("loop://")]) as head,
            pytest.raises(LinkError, match="not open"),
        ):
            next(head)


def test_silence_ends_in_an_error_and_every_connection_is_closed(scripted, until):
    closed = []
    silent = head_script(0, lambda *_: None, closed)
    with (
        Head(*scripted(silent, silent), timeout=0.1, retries=1) as head,
        pytest.warns(DataWarning),
        pytest.raises(TimeoutError, match="gave up after 2 tries"),
    ):
        next(head)
    until(lambda: closed == [True, True])


def test_nobody_there():
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        with pytest.raises(LinkError, match="cannot connect"), Head(*unheard.getsockname()):
            pass


def test_status_bits_are_surfaced_once(scripted):
    def overrun(connection, packet, data):
        connection.sendall(reply(packet, 0, status=0xC0) if packet == 5 else data)

    with Head(*scripted(head_script(0, overrun))) as head, pytest.warns(DataWarning, match="overrun") as caught:
        assert [shot.overrun for shot in islice(head, 3)] == [True] * 3
    assert len(caught) == 1


def test_with_simulated_head_and_sensors(no_cycle_wait):
    with (
        HeadSimulator(speed=8) as sonar,
        SensorSimulator("gps", speed=10) as gps,
        SensorSimulator("probe", speed=10) as probe,
        SerialSensor(gps.url) as fixes,
        SerialSensor(probe.url) as velocities,
        Head(*sonar.address, sensors=[fixes, velocities], range=40, max_age=60) as head,
    ):
        shot = next(head)
        head.configure(range=10, data_points=16000)
        later = next(head)
    assert (round(shot.latitude, 2), shot.sound_velocity, shot.speed_knots, shot.range) == (44.55, 1487.6, 3.9, 40)
    assert (later.range, len(later.echo), sonar.commands[-1].pulse_length) == (10, 16000, 0.00006)


def test_the_simulator_replays_a_file(demo):
    with HeadSimulator(replay=demo["837"], speed=math.inf) as sonar, Head(*sonar.address) as head:
        shots = list(islice(head, 24))
    assert [(s.echo, s.sensor_roll, s.range) for s in shots] == [
        (s.echo, s.sensor_roll, s.range) for s in read(demo["837"])
    ]

import os
import select
import socket
import warnings
from itertools import islice

import pytest
import serial

from deltat_io import DataWarning, LinkError, read
from deltat_io.live import SensorSimulator, SerialSensor
from deltat_io.live.sensor import open_port

pytestmark = pytest.mark.skipif(not hasattr(os, "openpty"), reason="needs pseudo-terminals")

HDT, TSS1 = b"$HEHDT,84.44,T*23\r\n", b":00FFCA -0003F-0325  0319\r\n"


class Cable:
    """A pseudo-terminal behind a name that stays, as that of a USB adapter does."""

    def __init__(self, path):
        self.path = path
        self.plug()

    def plug(self):
        import tty

        self.near, self.far = os.openpty()
        tty.setraw(self.far)
        self.path.symlink_to(os.ttyname(self.far))

    def unplug(self):
        self.path.unlink()
        os.close(self.near)
        os.close(self.far)

    def send(self, data):
        os.write(self.near, data)


@pytest.fixture
def cable(tmp_path):
    cable = Cable(tmp_path / "port")
    yield cable
    cable.unplug()


def test_mid_line_noise_and_mixed_lines(cable):
    sent = b"0.351 21.488 1506.739\r\n" + HDT + b"\xff\x00\x93" + TSS1 + b"$HEHDT,84.44,T*24\r\n 1505340\r"
    tapped = []
    with SerialSensor(str(cable.path), timeout=20, tap=tapped.append) as sensor:
        cable.send(sent)
        assert [record.kind for record in islice(sensor, 3)] == ["NMEA", "TSS1", "SVP"]
        cable.send(b"\n" + HDT)
        assert next(sensor).body.heading == 84.44
    assert (sensor.counts.skipped, b"".join(tapped)) == (3, b"\0" + sent + b"\n" + HDT)


def test_a_port_that_is_unplugged_and_returns(cable, until):
    with (
        SerialSensor(str(cable.path), timeout=20) as sensor,
        warnings.catch_warnings(record=True, action="always") as caught,
    ):
        cable.send(HDT + b"$HEHDT,12")
        assert next(sensor).body.heading == 84.44
        cable.unplug()
        until(lambda: sensor.poll() or caught)
        sensor.timeout = 0.01
        with pytest.raises(TimeoutError, match="port is gone"):
            next(sensor)
        cable.plug()
        until(lambda: sensor.counts.reconnections)
        sensor.timeout = 20
        cable.send(b"3.4,T\r\n" + TSS1)
        assert next(sensor).kind == "TSS1"
    assert (sensor.counts.reconnections, sensor.counts.records) == (1, 2)
    gone, back = (str(warning.message) for warning in caught)
    assert ("the port is gone" in gone, "the port is back" in back) == (True, True)


def test_nothing_but_noise_hints_at_the_baud_rate(cable, until):
    with SerialSensor(str(cable.path), 9600, timeout=0.01) as sensor:
        cable.send(b"\xf8\x80\x00\x78" * 200)
        with pytest.warns(DataWarning, match="baud rate really 9600") as caught:
            until(lambda: sensor.poll() or len(caught))
        with pytest.raises(TimeoutError, match="baud rate"):
            next(sensor)


def test_noise_without_a_line_ending_reaches_the_tap(cable, until):
    def has_all_come():
        with pytest.raises(TimeoutError) as timeout:
            next(sensor)
        return "only 200 bytes of noise" in str(timeout.value)

    tapped = []
    with SerialSensor(str(cable.path), timeout=0.01, tap=tapped.append) as sensor:
        cable.send(b"\xf8" * 200)
        until(has_all_come)
    assert tapped == [b"\xf8" * 200 + b"\0"]


def test_no_option_is_asked_for_that_some_urls_lack(monkeypatch):
    """rfc2217:// refuses a write timeout."""
    monkeypatch.setattr(serial, "serial_for_url", lambda port, baud, **options: options)
    assert open_port("rfc2217://127.0.0.1:1", 4800).keys() == {"timeout", "exclusive"}


def test_a_server_that_sends_at_once_loses_no_line(scripted, monkeypatch):
    def connect_slowly(*arguments, **options):
        connection = connect(*arguments, **options)
        select.select([connection], [], [], 20)
        return connection

    connect = socket.create_connection
    monkeypatch.setattr(socket, "create_connection", connect_slowly)
    address = scripted(lambda connection: connection.sendall(HDT) or connection.recv(1))
    with SerialSensor("socket://{}:{}".format(*address), timeout=20) as sensor:
        assert next(sensor).body.heading == 84.44


def test_a_port_has_one_reader(cable):
    with SerialSensor(str(cable.path)), pytest.raises(LinkError, match="another program has it open"):
        SerialSensor(str(cable.path)).__enter__()


def test_a_missing_port(tmp_path):
    with pytest.raises(LinkError, match="cannot open it: No such file"), SerialSensor(str(tmp_path / "none")):
        pass


def test_a_log_replayed_to_a_url(demo):
    with SensorSimulator(replay=demo["nmea"], speed=1000) as gps, SerialSensor(gps.url, timeout=20) as sensor:
        assert list(islice(sensor, 60)) == list(islice(read(demo["nmea"]), 60))


def test_the_simulator_on_a_serial_port(cable):
    with SensorSimulator("motion", serial_port=str(cable.path)), os.fdopen(os.dup(cable.near), "rb") as far_end:
        assert next(read(far_end.readline())).roll == 1.18

"""The live commands, as processes that get signals."""

import json
import re
import signal
import sys
import time
from pathlib import Path

import pytest
from vendor_tables import IMAGENEX

from deltat_io import read
from deltat_io.live import HeadSimulator, Recorder, SensorSimulator

PING = IMAGENEX["83P 1.10"].data
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")


def announced(process):
    host, port = re.search(r"(127\.0\.0\.1):(\d+)", process.stderr.readline().decode()).groups()
    return host, int(port)


@posix
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGKILL"])
def test_a_recording_survives_a_signal(spawn, udp, tmp_path, until, name):
    process = spawn("listen", "udp://127.0.0.1:0", "-o", "line.83P", "--set", "range=30")
    address = announced(process)
    for _ in range(50):
        udp.sendto(PING, address)
        assert udp.recv(999)[7] == 5
    if name == "SIGKILL":
        until(lambda: (tmp_path / "line.83P").stat().st_size == 50 * len(PING))
    process.send_signal(getattr(signal, name))
    assert process.wait(20) == (-9 if name == "SIGKILL" else 0)
    assert (tmp_path / "line.83P").read_bytes() == PING * 50
    assert name == "SIGKILL" or b"50 records" in process.stderr.read()


@posix
def test_a_full_disk_is_a_clear_error_and_leaves_whole_records(spawn, udp, tmp_path):
    import resource

    process = spawn(
        "listen",
        "udp://127.0.0.1:0",
        "-o",
        "line.83P",
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (600, 600)),
    )
    address = announced(process)
    for _ in range(3):
        udp.sendto(PING, address)
    assert process.wait(20) == 1
    assert b"error: line.83P: File too large; the recording ends after 524 bytes" in process.stderr.read()
    assert (tmp_path / "line.83P").read_bytes() == PING * 2


def test_rotation_by_size_passes_over_taken_numbers(tmp_path):
    (tmp_path / "a_0002.83P").write_bytes(b"old")
    with Recorder(tmp_path / "a.83P", rotate_bytes=600) as recorder:
        for record in read(PING * 5):
            recorder.write(record)
    assert {path.name: path.stat().st_size for path in tmp_path.iterdir()} == {
        "a_0001.83P": 524,
        "a_0002.83P": 3,
        "a_0003.83P": 524,
        "a_0004.83P": 262,
    }
    with pytest.raises(FileExistsError), Recorder(tmp_path / "a_0002.83P"):
        pass


def test_rotation_by_time(tmp_path, monkeypatch):
    with Recorder(tmp_path / "a.83P", rotate_seconds=60) as recorder:
        for seconds in (0, 59, 60, 119, 120):
            monkeypatch.setattr(time, "monotonic", lambda seconds=seconds: seconds)
            recorder.write(PING)
    assert [path.stat().st_size // len(PING) for path in recorder.paths] == [2, 2, 1]


def test_head_records_with_settings_from_an_ini_file(deltat, tmp_path):
    (tmp_path / "DeltaT.INI").write_text("[Settings]\nIPAddress_Sonar1=127.000.000.001\nProfileTiltAngle=-12,5\n")
    with HeadSimulator(speed=100) as sonar:
        result = deltat(
            "head",
            f":{sonar.address[1]}",
            "--ini",
            "DeltaT.INI",
            "--count",
            3,
            "-o",
            "a.837",
            "--set",
            "range=30",
            "--set",
            "gain_db=9",
        )
    assert [(shot.range, shot.gain_db, shot.tilt) for shot in read(tmp_path / "a.837", strict=True)] == [
        (30, 9, -12.5)
    ] * 3
    assert "3 records" in result.stderr


def test_simulate_and_listen_over_tcp(deltat, spawn):
    host, port = announced(spawn("simulate", "tcp", "127.0.0.1:0", "--speed", 50))
    lines = deltat("listen", f"tcp://{host}:{port}", "--count", 2, "--set", "beams=120", "--set", "output=83P").stdout
    assert [(ping["beams"], "arrival" in ping) for ping in map(json.loads, lines.splitlines())] == [(120, True)] * 2
    assert len(deltat("build", "-", "-o", "-", stdin=lines).stdout_bytes) == 2 * (256 + 4 * 120)


def test_sensor_prints_json_lines(deltat):
    with SensorSimulator("gps", speed=10) as gps:
        lines = deltat("sensor", gps.url, "--count", 3).stdout.splitlines()
    assert [json.loads(line)["sentence"] for line in lines] == ["RMC", "GGA", "HDT"]


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        (["head"], "name the head's address"),
        (["head", "127.0.0.1", "--set", "range=25"], "choose from 5, 10"),
        (["head", "127.0.0.1", "--set", "gain=5"], "did you mean gain_db"),
        (["head", "127.0.0.1", "--set", "self=5"], "self is not a field"),
        (["head", "127.0.0.1", "--set", "frequency=none"], "frequency needs a value"),
        (["listen", "tcp://127.0.0.1", "--set", "range="], "range needs a value"),
        (["listen", "127.0.0.1:4040"], "udp://HOST:PORT or tcp://HOST:PORT"),
        (["listen", "udp://:4040"], "name a host"),
        (["listen", "udp://127.0.0.1:port"], "expected udp://"),
        (["listen", "tcp://127.0.0..1"], "'127.0.0..1' is neither an address nor"),
        (["listen", "udp://127.0.0.1:0", "--rotate-time", "1h"], "add -o FILE"),
    ],
)
def test_wrong_usage(deltat, arguments, complaint):
    assert complaint in deltat(*arguments, status=2).stderr


def test_a_failed_start_leaves_no_empty_file(deltat):
    assert (
        "no record in 0.01 s"
        in deltat("listen", "udp://127.0.0.1:0", "--timeout", 0.01, "-o", "a.83P", status=1).stderr
    )
    assert not Path("a.83P").exists()
    Path("a.83P").write_bytes(b"old")
    deltat("listen", "udp://127.0.0.1:0", "--timeout", 0.01, "-o", "a.83P", "--force", status=1)
    assert Path("a.83P").read_bytes() == b"old"
    with Recorder("a.83P", overwrite=True) as recorder:
        recorder.write(PING)
    assert Path("a.83P").read_bytes() == PING

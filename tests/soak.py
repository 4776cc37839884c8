"""Record a head and three sensors on loopback, with a kill and an unplugged GPS: python tests/soak.py [SECONDS]."""

import os
import socket
import subprocess
import sys
import tempfile
import threading
import time
import tty
from contextlib import suppress
from pathlib import Path

import numpy as np
from log_lines import START, log, rmc, tss1

import deltat_io
from deltat_io.live import HeadSimulator

DELTAT = [sys.executable, "-m", "deltat_io"]
LENGTH, PAUSE, BEGAN = float(sys.argv[1]) if sys.argv[1:] else 600, 15, time.time()


def latitude(seconds):
    return 60 + (seconds - BEGAN) * 2e-5


def every(interval, send):
    def run():
        while True:
            time.sleep(interval - time.time() % interval)
            with suppress(OSError):
                send(round(time.time() / interval) * interval)

    threading.Thread(target=run, daemon=True).start()


def over_udp(interval, line):
    with socket.socket(type=socket.SOCK_DGRAM) as free:
        free.bind(("127.0.0.1", 0))
        address, sender = free.getsockname(), socket.socket(type=socket.SOCK_DGRAM)
    every(interval, lambda seconds: sender.sendto(log([line(seconds)]), address))
    return "udp://{}:{}".format(*address)


def plug(cable):
    cable[:] = os.openpty()
    tty.setraw(cable[1])
    os.set_blocking(cable[0], False)
    Path("gps").symlink_to(os.ttyname(cable[1]))


def unplug(cable):
    Path("gps").unlink()
    while cable:
        os.close(cable.pop())


def record(sonar):
    plug(cable := [])
    every(0.5, lambda now: cable and os.write(cable[0], log([rmc(now - START.timestamp(), latitude(now))])))
    sensors = ["gps", over_udp(0.05, lambda now: tss1(0.2, 5 * np.sin(now), 1)), over_udp(1, lambda _: "1481.50")]
    command = [*DELTAT, "head", "{}:{}".format(*sonar.address), *(f"--sensor={sensor}" for sensor in sensors)]
    command += ["-o", "dive.837", "--sensor-log", "dive.log", "--append", "--retries", "-1"]
    with subprocess.Popen(command) as recorder:
        time.sleep(LENGTH / 3)
        recorder.kill()
    time.sleep(PAUSE)
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as recorder:
        time.sleep(LENGTH / 3 - PAUSE)
        unplug(cable)
        time.sleep(PAUSE)
        plug(cable)
        time.sleep(LENGTH / 3 - PAUSE)
        recorder.terminate()
        return recorder.communicate()[1]


with tempfile.TemporaryDirectory() as folder, HeadSimulator() as head:
    os.chdir(folder)
    print(said := record(head))
    for words in (
        "dive.837: going on",
        "dive.log: going on",
        "port is gone",
        "port is back",
        "no position",
        "came back",
    ):
        assert words in said, words
    for command in ("info dive.837 dive.log", "copy dive.837 -o merged.837 --nav dive.log"):
        subprocess.run([*DELTAT, *command.split()], check=True)
    for output in ("a.nc", "a.geojson --nav dive.log"):
        subprocess.run([*DELTAT, "convert", "dive.837", "-o", *output.split()], check=True)
    assert {source["name"]: source["gaps"] for source in deltat_io.info("dive.log")["sources"]} == {
        "GPRMC": 2,
        "TSS1": 1,
        "SVP": 1,
    }
    shots = deltat_io.load("merged.837")
    metres = (shots["latitude"] - latitude((shots["time"] - np.datetime64(0, "s")) / np.timedelta64(1, "s"))) * 111_400
    print(f"Of {len(shots)} shots, {np.isnan(metres).sum()} have no position.")
    print(f"The median error of the others is {np.nanmedian(np.abs(metres)):.3f} m.")
    assert np.nanmedian(np.abs(metres)) < 0.05
    assert 0 < np.isnan(metres).mean() < 2 * PAUSE / LENGTH

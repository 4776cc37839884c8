"""The live links, over loopback."""

import multiprocessing
import re
import socket
import subprocess
import sys
import time
from itertools import islice

import numpy as np
from measure import Row

import deltat_io
from deltat_io.live import Head
from deltat_schemas import BeamPing, HeadReply, ProfilePing

SECONDS = 20


def _record_at(rate, schema, values, path):
    sent = [schema.build(values)]
    sent += [schema.build(schema.parse(sent[0]) | {"ping_number": n}) for n in range(1, rate * SECONDS)]
    listen = [
        "listen",
        "udp://127.0.0.1:0",
        "-o",
        path,
        "--force",
        "--count",
        len(sent),
        "--timeout",
        3,
        "--set",
        "range=50",
    ]
    with (
        subprocess.Popen(
            [sys.executable, "-m", "deltat_io", *map(str, listen)], stderr=subprocess.PIPE, text=True
        ) as listener,
        socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as link,
    ):
        address = "127.0.0.1", int(re.search(r":(\d+):", listener.stderr.readline())[1])
        start = time.perf_counter()
        for n, datagram in enumerate(sent):
            time.sleep(max(0, start + n / rate - time.perf_counter()))
            link.sendto(datagram, address)
        achieved = len(sent) / (time.perf_counter() - start)
        listener.communicate()
    lost = len(sent) - len(deltat_io.load(path, strict=True))
    is_whole = path.read_bytes() == b"".join(sent)
    path.unlink()
    measured = f"{lost} of {len(sent)} lost at {achieved:.0f} a second"
    return Row(
        f"record {schema.kind} over UDP for {SECONDS} s",
        measured,
        f"none at {rate}",
        is_whole and achieved > 0.99 * rate,
    )


def udp(folder):
    yield _record_at(1500, ProfilePing, {"range_samples": [2000] * 480, "intensities": [9] * 480}, folder / "udp")
    yield _record_at(150, BeamPing, {"image": np.ones((120, 500), int)}, folder / "udp")


def _answer_at_once(server):
    attitudes = [{"sensor_type": 1, "pitch": n / 7, "roll": -n / 5, "heading": n, "timer_ticks": n} for n in range(9)]
    firsts = [HeadReply.build({"range": 20, **attitude}) for attitude in attitudes]
    others = [HeadReply.build({"range": 20, "packet_number": n}) for n in range(8)]
    with server.accept()[0] as connection:
        while command := connection.recv(27):
            firsts = firsts if command[13] else [*firsts[1:], firsts[0]]
            connection.sendall(others[command[13]] if command[13] else firsts[0])


def head(folder):
    pings = 2000
    with socket.create_server(("127.0.0.1", 0)) as server:
        sonar = multiprocessing.Process(target=_answer_at_once, args=[server])
        sonar.start()
        with Head(*server.getsockname()) as link:
            start = time.process_time()
            assert sum(len(shot.echo) for shot in islice(link, pings)) == 8000 * pings
            cost = (time.process_time() - start) / pings * 1000
        sonar.join()
    yield Row("the head client's own processor time", f"{cost:.2f} ms a ping", "2 ms", cost < 2)

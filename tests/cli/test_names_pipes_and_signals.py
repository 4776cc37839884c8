"""Odd file names, named pipes and a terminal that closes."""

import json
import os
import re
import shutil
import signal
import socket
import stat
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from vendor_tables import IMAGENEX

from deltat_io import copy
from deltat_io.convert import convert
from deltat_io.live import TcpSimulator
from deltat_io.output import whole_path
from deltat_io.text import printable

linux = pytest.mark.skipif(sys.platform != "linux", reason="other systems lack such names, pipes or signals")
PING = IMAGENEX["83P 1.10"].data
ODD = "caf\udce9\x1b[2J\n"
"""A name in Latin-1, with what clears a terminal, and a line break."""
SHOWN = r"caf\xe9\x1b[2J\n"
CONTROL = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f]")


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        (ODD, SHOWN),
        ("\x00\t\r\x7f\x9b", r"\x00\t\r\x7f\x9b"),
        ("line\u202eP38.exe", r"line\u202eP38.exe"),
        ("\ud800", r"\ud800"),
        ("C:\\Ålesund\\測線\u00a01.83P", "C:\\Ålesund\\測線\u00a01.83P"),
    ],
)
def test_printable(text, shown):
    assert printable(text) == shown


@pytest.fixture(scope="module")
def small(demo, tmp_path_factory):
    """The first pings of each of the demo's files."""
    folder = tmp_path_factory.mktemp("small")
    return {
        suffix: copy(demo[suffix], folder / f"a.{suffix}", split_size="200kB").written[0]
        for suffix in ("83P", "83B", "jsf")
    }


@pytest.fixture
def odd(tmp_path):
    """The path of an odd name in a folder with an odd name, less the suffix."""
    (tmp_path / ODD).mkdir()
    return f"{ODD}/{ODD}"


@linux
@pytest.mark.parametrize(
    ("command", "status"),
    [
        ("info @.83P", 0),
        ("info #", 0),
        ("check @.83P", 1),
        ("check @.missing", 1),
        ("dump @.83P -o @.jsonl", 0),
        ("dump #", 2),
        ("copy @.83P -o @/{name}.83P --split-size 1MB", 0),
        ("copy @.83P -o @.83P", 1),
        ("build @.83P -o @.out", 1),
        ("convert @.83P -o @.unknown", 2),
        ("schema 83P -o @.83P", 1),
        ("schema 83P @", 2),
        ("listen udp://127.0.0.1:0 -o @.83P", 1),
        ("listen udp://127.0.0.1:0 --sender #", 2),
        ("listen --ini @.83P", 1),
        ("head 127.0.0.1:0 --sensor @", 1),
        ("head 127.0.0.1:0 -o @.missing/a.837", 1),
        ("sensor @", 1),
        ("simulate gps --serial-port @", 1),
        ("simulate tcp 127.0.0.1:0 --replay @.missing", 1),
    ],
)
def test_an_odd_name_is_spelt_out(deltat, odd, command, status):
    Path(f"{odd}.83P").write_bytes(PING + b"damage" + PING)
    arguments = [word.replace("@", odd).replace("#", ODD) for word in command.split()]
    printed = deltat(*arguments, status=status).output
    assert SHOWN in printed.replace(r"\x0a", r"\n")  # Some versions of Typer spell it first, in their own way.
    assert not CONTROL.search(printed)


@linux
@pytest.mark.parametrize("command", ["head", "listen", "simulate head", "simulate udp"])
def test_a_host_in_latin_1_is_refused(deltat, command):
    assert r"'caf\xe9' is neither an address" in deltat(*command.split(), "tcp://caf\udce9:1", status=2).stderr


@linux
def test_a_recording_may_have_an_odd_name(deltat, odd):
    Path(f"{odd}.83P").write_bytes(PING)
    with TcpSimulator(replay=f"{odd}.83P") as program:
        url = "tcp://{}:{}".format(*program.address)
        printed = deltat("listen", url, "--count", 1, "--timeout", 60, "--append", "-o", f"{odd}.83P").stderr
    assert f"{SHOWN}.83P: going on after" in printed
    assert Path(f"{odd}.83P").read_bytes() == PING * 2


@linux
def test_a_name_in_json_opens_the_file(deltat, odd):
    Path(f"{odd}.83P").write_bytes(PING)
    printed = deltat("info", "--json", f"{odd}.83P").stdout
    assert not CONTROL.search(printed)
    assert Path(json.loads(printed)["file"]).read_bytes() == PING


def test_text_from_a_file_is_spelt_out(deltat, tmp_path):
    (tmp_path / "a.jsonl").write_text(json.dumps({"kind": "83P", "\x1b[2J": 1}) + "\n")
    printed = deltat("build", "a.jsonl", "-o", "a.83P", status=1).output
    assert r"\x1b[2J" in printed
    assert not CONTROL.search(printed)


def geotiff_inputs(path):
    with pytest.importorskip("rasterio").open(path) as file:
        return file.tags()["inputs"]


def netcdf_history(path):
    with pytest.importorskip("netCDF4").Dataset(path) as file:
        return file.history


def las_inputs(path):
    records = pytest.importorskip("laspy").read(path).vlrs.get_by_id("deltat-toolkit")
    return json.loads(records[0].record_data)["inputs"]


OUTPUTS = [
    ("convert", "83P", "xyz", "pyproj", None),
    ("convert", "83P", "csv", "pyproj", None),
    ("convert", "83P", "las", "laspy", las_inputs),
    ("convert", "83P", "laz", "lazrs", las_inputs),
    ("convert", "83P", "tif", "rasterio", geotiff_inputs),
    ("convert", "83P", "nc", "netCDF4", netcdf_history),
    ("convert", "83P", "geojson", "json", lambda p: json.loads(p.read_text())["features"][0]["properties"]["file"]),
    ("convert", "83B", "83P", "json", None),
    ("convert", "jsf", "xtf", "pyxtf", lambda p: p.read_bytes()[:1024].decode("latin-1")),
    ("convert", "jsf", "sgy", "segyio", lambda p: p.read_bytes()[:3200].decode("cp037")),
    ("plot", "83P", "svg", "matplotlib", lambda p: p.read_text()),
]


@linux
@pytest.mark.parametrize(("command", "kind", "suffix", "needs", "history"), OUTPUTS, ids=[row[2] for row in OUTPUTS])
def test_every_output_takes_odd_names(deltat, small, odd, tmp_path, command, kind, suffix, needs, history):
    pytest.importorskip(needs)
    shutil.copy(small[kind], f"{odd}.{kind}")
    printed = deltat(command, f"{odd}.{kind}", "-o", f"{odd}-out.{suffix}").stderr
    assert printed.endswith(f"wrote {SHOWN}/{SHOWN}-out.{suffix}\n")
    assert not CONTROL.search(printed)
    plain = Path(f"{odd}-out.{suffix}").rename(tmp_path / f"out.{suffix}")
    if history:
        assert f"{SHOWN}.{kind}" in history(plain)


@linux
def test_a_log_with_an_odd_name_is_in_the_history(deltat, small, demo, odd):
    rasterio = pytest.importorskip("rasterio")
    shutil.copy(demo["nmea"], f"{odd}.log")
    deltat("convert", small["83P"], "--nav", f"{odd}.log", "-o", "grid.tif")
    with rasterio.open("grid.tif") as file:
        assert file.tags()["nav"] == f"{SHOWN}.log"


@linux
@pytest.mark.parametrize(
    ("command", "suffix", "needs"),
    [("convert", "xyz", "pyproj"), ("convert", "tif", "rasterio"), ("plot", "png", "matplotlib")],
)
def test_a_named_pipe_gets_what_a_file_would(deltat, small, tmp_path, command, suffix, needs):
    pytest.importorskip(needs)
    pipe, file = tmp_path / f"pipe.{suffix}", tmp_path / f"file.{suffix}"
    os.mkfifo(pipe)
    with os.fdopen(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK), "rb") as reader, ThreadPoolExecutor(1) as pool:
        os.set_blocking(reader.fileno(), True)
        with pipe.open("wb"):  # The reader sees the end when this closes, whatever the command did.
            received = pool.submit(reader.read)
            deltat(command, small["83P"], "-o", pipe)
        deltat(command, small["83P"], "-o", file)
        assert received.result() == file.read_bytes()
    assert stat.S_ISFIFO(pipe.stat().st_mode)
    assert sorted(tmp_path.iterdir()) == [file, pipe]


@linux
@pytest.mark.parametrize("is_shared", [False, True])
def test_a_link_to_a_pipe_stays_and_nothing_is_left_beside_it(tmp_path, is_shared):
    reading, writing = os.pipe()
    link = tmp_path / "out.xyz"
    link.symlink_to(f"/dev/fd/{writing}")
    with os.fdopen(reading, "rb") as reader:
        with os.fdopen(writing, "wb"), whole_path(link, is_shared=is_shared) as partial:
            partial.write_bytes(b"1 2 3")
        assert reader.read() == b"1 2 3"
    assert [(path, path.is_symlink()) for path in tmp_path.iterdir()] == [(link, True)]


def copying(spawn, data, folder, hang_up):
    """A command that has begun its output, and waits for more input."""

    def before_the_start():  # A child inherits an ignored signal, which is how nohup works.
        signal.signal(signal.SIGHUP, hang_up)

    process = spawn("copy", "-", "-o", "out.83P", stdin=subprocess.PIPE, preexec_fn=before_the_start)
    process.stdin.write(data)
    process.stdin.flush()
    deadline = time.monotonic() + 30
    while not any(path.stat().st_size for path in folder.iterdir()):
        assert time.monotonic() < deadline
        time.sleep(0.01)
    return process


@linux
def test_a_closed_terminal_leaves_no_partial_file(spawn, demo, tmp_path):
    process = copying(spawn, demo["83P"].read_bytes(), tmp_path, hang_up=signal.SIG_DFL)
    process.stderr.close()
    process.send_signal(signal.SIGHUP)
    assert (process.wait(30), list(tmp_path.iterdir())) == (130, [])


@linux
def test_under_nohup_the_work_goes_on(spawn, demo, tmp_path):
    process = copying(spawn, demo["83P"].read_bytes(), tmp_path, hang_up=signal.SIG_IGN)
    process.send_signal(signal.SIGHUP)
    process.stdin.close()
    assert (process.wait(30), (tmp_path / "out.83P").read_bytes()) == (0, demo["83P"].read_bytes())


@linux
def test_a_closed_terminal_ends_a_recording_cleanly(spawn, tmp_path):
    process = spawn("listen", "udp://127.0.0.1:0", "-o", "line.83P", "--set", "range=30")
    port = int(re.search(r"127\.0\.0\.1:(\d+)", process.stderr.readline().decode())[1])
    with socket.socket(type=socket.SOCK_DGRAM) as sonar:
        sonar.settimeout(30)
        for _ in range(20):
            sonar.sendto(PING, ("127.0.0.1", port))
            sonar.recv(999)  # The reply shows that the ping has come.
    process.stderr.close()
    process.send_signal(signal.SIGHUP)
    assert (process.wait(30), (tmp_path / "line.83P").read_bytes()) == (0, PING * 20)


@linux
@pytest.mark.filterwarnings("ignore::deltat_io.DataWarning")
def test_an_odd_name_among_the_options_is_in_the_history_of_netcdf(small, demo, odd, tmp_path):
    pytest.importorskip("netCDF4")
    log = shutil.copy(demo["nmea"], tmp_path / f"{odd}.log")
    convert(small["83P"], tmp_path / "out.nc", nav=log)
    assert f"{SHOWN}.log" in netcdf_history(tmp_path / "out.nc")

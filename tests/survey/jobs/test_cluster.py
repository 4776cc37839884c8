"""Many lines on several processes, on loopback."""

import os
import signal
import subprocess
import sys
import time

import numpy as np
import pytest
import rasterio
from distributed import Client, LocalCluster

from deltat_io import DeltaTError, copy
from deltat_io.convert import convert
from deltat_io.survey.jobs.cluster import cluster as workers

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::deltat_io.DataWarning")]
QUIET = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}


@pytest.fixture
def lines(demo, tmp_path):
    return copy(demo["83P"], tmp_path / "line.83P", split_size="300kB").written


def band(path):
    with rasterio.open(path) as file:
        return file.read(1), file.transform


def test_workers_make_the_same_grid_and_mosaic_even_if_one_dies(lines, bay, tmp_path):
    legs = copy(bay / "towed.jsf", tmp_path / "leg.jsf", split_time="1h").written
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, silence_logs=50, **QUIET) as cluster,
        Client(cluster) as client,
    ):
        doomed = min(client.nthreads())
        client.run(
            lambda: exec("import os, deltat_io.survey.maps as s; s.Grid.add = lambda *_: os._exit(1)", {}),
            workers=[doomed],
        )
        for inputs, options in ((lines, {}), (legs, {}), (legs, {"overlap": "nearest"})):
            convert(inputs, tmp_path / "one.tif", overwrite=True, **options)
            convert(inputs, tmp_path / "many.tif", overwrite=True, scheduler=cluster.scheduler_address, **options)
            np.testing.assert_equal(band(tmp_path / "many.tif"), band(tmp_path / "one.tif"))
        assert doomed not in client.nthreads()


def test_a_result_that_is_slow_to_arrive_is_waited_for():
    class Large:
        def __init__(self, number):
            self.number = number

        def __reduce__(self):
            time.sleep(1.2)
            return int, (self.number,)

    with workers(1, None) as each:
        assert list(each(Large, [7])) == [7]


def test_the_death_of_every_worker_is_an_error():
    with workers(2, None) as each, pytest.raises(DeltaTError, match=r"every worker has died: exit status 1$"):
        list(each(os._exit, [1, 1]))


def test_no_worker_and_a_lost_scheduler_are_one_line_each(spawn, demo, tmp_path):
    with LocalCluster(n_workers=0, silence_logs=50, **QUIET) as cluster:
        process = spawn("convert", demo["83P"], "-o", "out/grid.tif", "--scheduler", cluster.scheduler_address)
        waiting = f"warning: the scheduler at {cluster.scheduler_address} has no worker: waiting for one to join."
        assert process.stderr.readline().decode().startswith(waiting)
    assert process.wait(60) == 1
    assert process.stderr.read() == b"error: the scheduler was lost, or it cancelled the work: run the job again\n"
    assert list(tmp_path.glob("out/*")) == []


SCRIPT = """
import pathlib
from construct import Int16ul
from deltat_io.convert import convert
from deltat_schemas import JsfMessage, register_jsf_message

register_jsf_message(9100, "Winch", "cable" / Int16ul * "Metres out")
for n in (1, 2):
    pathlib.Path(f"{n}.jsf").write_bytes(JsfMessage.build({"message_type": 9100, "body": {"cable": 40 + n}}))
convert(["1.jsf", "2.jsf"], "{name}.csv", message_type=9100, jobs=2)
"""


def test_a_plain_script_and_what_it_registered(tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)
    done = subprocess.run([sys.executable, "script.py"], cwd=tmp_path, capture_output=True, text=True, timeout=100)
    assert (done.returncode, done.stderr) == (0, "")
    assert [(tmp_path / f"{n}.csv").read_text().split(",")[-1].strip() for n in (1, 2)] == ["41", "42"]


@pytest.mark.skipif(sys.platform == "win32", reason="it has no such signals")
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupt_leaves_no_partial_file(spawn, demo, tmp_path, number):
    for name in "ab":
        (tmp_path / f"{name}.83P").write_bytes(demo["83P"].read_bytes() * 25)
    process = spawn("convert", "a.83P", "b.83P", "-o", "out/{name}.csv", "--jobs", 2, start_new_session=True)
    while not any(path.is_file() and path.stat().st_size for path in tmp_path.glob("out/**/*")):
        assert process.poll() is None
        time.sleep(0.02)
    (os.killpg if number == signal.SIGINT else os.kill)(process.pid, number)
    assert (process.wait(30), process.stderr.read()) == (130, b"interrupted\n")
    assert list((tmp_path / "out").iterdir()) == []

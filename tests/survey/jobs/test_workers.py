"""Workers that cannot do the job, or must not. Every scheduler and worker is our own, on loopback."""

import signal
import subprocess
import sys
from contextlib import contextmanager

import dask
import pytest
from distributed import LocalCluster

from deltat_io import DataWarning, DeltaTError
from deltat_io.survey.jobs.cluster import cluster
from deltat_io.survey.jobs.local_workers import LocalWorker, local_scheduler
from deltat_io.version import VERSION

QUIET = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}
pytestmark = pytest.mark.slow

WORKER = """
import sys
{}
from distributed.cli.dask_worker import main
main([sys.argv[1], "--no-nanny", "--no-dashboard", "--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0"])
"""


@contextmanager
def worker(scheduler, preamble):
    command = [sys.executable, "-c", WORKER.format(preamble), scheduler]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as process:
        try:
            yield
        finally:
            process.kill()


@pytest.mark.parametrize(
    ("preamble", "complaint"),
    [
        ("sys.modules['deltat_io'] = sys.modules['deltat_schemas'] = None", "cannot import deltat-toolkit"),
        ("import deltat_io.version as v; v.VERSION = '0.0.7'", f"has deltat-toolkit 0.0.7, and this is {VERSION}"),
    ],
)
@pytest.mark.filterwarnings("ignore:the scheduler at")
def test_an_unfit_worker_is_refused_whenever_it_joins(preamble, complaint):
    message = rf"the worker at tcp://127\.0\.0\.1:\d+ {complaint}"
    with local_scheduler() as scheduler, cluster(1, scheduler) as each, worker(scheduler, preamble):
        with pytest.raises(DeltaTError, match=message):
            list(each(abs, [-1]))
        with pytest.raises(DeltaTError, match=message), cluster(1, scheduler):
            pass


def test_the_wait_for_a_worker_is_said_once_and_ends_when_the_scheduler_gives_up(monkeypatch):
    monkeypatch.setattr(sys.modules[cluster.__module__], "_QUIET_SECONDS", 0)
    with (
        dask.config.set({"distributed.scheduler.no-workers-timeout": "2s"}),
        LocalCluster(n_workers=0, silence_logs=50, **QUIET) as empty,
        cluster(1, empty.scheduler_address) as each,
        pytest.warns(DataWarning, match="has no worker") as caught,
        pytest.raises(DeltaTError, match="has given up waiting for a worker"),
    ):
        list(each(abs, [-1]))
    assert [warning.category for warning in caught].count(DataWarning) == 1


def test_a_worker_takes_the_callers_modules_and_no_script_among_the_data(tmp_path, monkeypatch):
    for name in ("random", "click", "runpy", "sitecustomize"):
        (tmp_path / f"{name}.py").write_text("open('ran', 'w').close(); raise SystemExit(3)")
    (tmp_path / "own_module.py").write_text("ANSWER = 42")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", ["", *sys.path])  # As at Python's prompt.
    with cluster(1, None) as each:
        assert list(each(lambda name: __import__(name).ANSWER, ["own_module"])) == [42]
    assert not (tmp_path / "ran").exists()


def test_the_command_as_a_module_runs_no_script_among_the_data(spawn, demo, tmp_path):
    (tmp_path / "random.py").write_text("raise SystemExit(3)")
    assert spawn("info", demo["83P"]).wait(60) == 0


@pytest.mark.skipif(sys.platform == "win32", reason="it has no such signals")
@pytest.mark.parametrize(
    ("program", "cause"),
    [
        ("import no_such_module", "exit status 1, after ModuleNotFoundError: No module named 'no_such_module'"),
        ("import os; os.kill(os.getpid(), 15)", f"ended by signal 15 ({signal.strsignal(15)})"),
        ("import os; os.kill(os.getpid(), 9)", "killed, as the system does when memory runs out: try fewer --jobs"),
    ],
)
def test_memory_is_blamed_only_for_a_worker_that_was_killed(tmp_path, program, cause):
    log = tmp_path / "log"
    with log.open("wb") as stderr, subprocess.Popen([sys.executable, "-S", "-c", program], stderr=stderr) as process:
        process.wait()
    assert LocalWorker(process, log).cause_of_death() == cause

import contextlib
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from typer.testing import CliRunner

from deltat_io.cli import app
from deltat_io.demo import BAY, FILES
from deltat_schemas import catalog

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
settings.register_profile("thorough", deadline=None, max_examples=1500, suppress_health_check=list(HealthCheck))
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "seeded"))


@pytest.fixture(scope="session", autouse=True)
def compile_once_for_all_processes(tmp_path_factory):
    """Many containers set PYTHONDONTWRITEBYTECODE. Each process that a test starts would then compile every library
    again, which is most of its time. Let them share their bytecode in a temporary folder."""
    with pytest.MonkeyPatch.context() as patch:
        if sys.dont_write_bytecode:
            folder = tmp_path_factory.getbasetemp()
            if "PYTEST_XDIST_WORKER" in os.environ:
                folder = folder.parent  # That of the whole run.
            patch.delenv("PYTHONDONTWRITEBYTECODE", raising=False)
            patch.setenv("PYTHONPYCACHEPREFIX", str(folder / "bytecode"))
        yield


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    """The demo survey's files by suffix: demo["83P"], demo["jsf"]..."""
    folder = tmp_path_factory.mktemp("demo")
    for name, make in FILES.items():
        make(folder / name)
    return {name.partition(".")[2]: folder / name for name in FILES}


@pytest.fixture(scope="session")
def bay(tmp_path_factory):
    """The folder of the demo's raw survey."""
    folder = tmp_path_factory.mktemp("bay")
    for name, make in BAY.items():
        make(folder / name)
    return folder


@pytest.fixture(scope="session")
def foreign_data():
    """Files that other programs wrote. Their licences keep them out of this repository."""
    folder = Path(os.environ.get("DELTAT_TEST_DATA", Path(__file__).parents[2] / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip("no files by other programs: set DELTAT_TEST_DATA, as docs/development.md says")
    return folder.resolve()  # Tests change the working folder, and on Windows the drive with it.


@pytest.fixture
def deltat(tmp_path, monkeypatch):
    """Runs the command in this process, in an empty folder, and checks its exit status."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments, status=0, stdin=None):
        result = CliRunner().invoke(
            app, list(map(str, arguments)), input=stdin, catch_exceptions=False, env={"COLUMNS": "200"}
        )
        assert result.exit_code == status, result.output
        return result

    return run


def heed_signals():
    """Tests that run under nohup or in the background would pass on that these are ignored."""
    for number in (signal.SIGINT, signal.SIGHUP):
        signal.signal(number, signal.SIG_DFL)


@pytest.fixture
def spawn(tmp_path):
    """Starts the command as a process of its own, and ends it after the test."""
    started = []

    def start(*arguments, **options):
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "cwd": tmp_path} | options
        if os.name == "posix":
            options.setdefault("preexec_fn", heed_signals)
        started.append(subprocess.Popen([sys.executable, "-m", "deltat_io", *map(str, arguments)], **options))
        return started[-1]

    yield start
    for process in started:
        with process:
            process.kill()


@pytest.fixture
def own_formats():
    """Forgets the formats that a test registers."""
    with contextlib.suppress(InterruptedError), catalog.all_or_nothing():
        yield
        raise InterruptedError

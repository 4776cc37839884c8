"""The Dask scheduler and workers of `--jobs`. They listen on loopback, and end with the job."""

from __future__ import annotations

import logging
import signal
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from ...errors import require

_LOOPBACK = "127.0.0.1"
_ANY_PORT = f"{_LOOPBACK}:0"
"""Dask opens an HTTP port even with no dashboard, and by default on every interface."""


@dataclass(frozen=True)
class LocalWorker:
    process: subprocess.Popen[bytes]
    log: Path
    """Its standard error."""

    def has_ended(self) -> bool:
        return self.process.poll() is not None

    def cause_of_death(self) -> str:
        status = self.process.returncode
        if sys.platform != "win32" and status == -signal.SIGKILL:
            return "killed, as the system does when memory runs out: try fewer --jobs"
        if status < 0:
            return f"ended by signal {-status} ({signal.strsignal(-status)})"
        logged = self.log.read_text(encoding="utf-8", errors="replace").strip()
        if "Traceback" in logged:
            return f"exit status {status}, after {logged.splitlines()[-1]}"
        return f"exit status {status}"


@contextmanager
def local_scheduler() -> Iterator[str]:
    """Gives the address of a scheduler that runs in this process."""
    with require("distributed", "dask").LocalCluster(
        n_workers=0,
        host=_LOOPBACK,
        silence_logs=logging.CRITICAL,
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": _ANY_PORT},
    ) as local:
        yield local.scheduler_address


@contextmanager
def local_worker(scheduler: str) -> Iterator[LocalWorker]:
    """A plain process. Dask's own way would run the caller's script again in it."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        log = Path(scratch, "stderr.txt")
        command = _command(scheduler, scratch)
        with (
            log.open("wb") as stderr,
            subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, stderr=stderr) as process,
        ):
            try:
                yield LocalWorker(process, log)
            finally:
                process.kill()


def _command(scheduler: str, scratch: str) -> list[str]:
    program = (
        f"import runpy, sys; sys.path[:] = {_import_path()!a}; "
        "runpy.run_module('distributed.cli.dask_worker', run_name='__main__')"
    )
    return [
        sys.executable,
        "-P",  # Or Python would import from the working folder first, where the data is.
        *("-c", program),
        scheduler,
        "--no-nanny",
        "--no-dashboard",
        *("--nthreads", "1"),
        *("--host", _LOOPBACK),
        *("--dashboard-address", _ANY_PORT),
        *("--memory-limit", "0"),  # None.
        *("--death-timeout", "30"),  # Seconds without a scheduler, after which it ends by itself.
        *("--local-directory", scratch),
    ]


def _import_path() -> list[str]:
    """A worker imports from where its caller does.

    At Python's prompt that includes the working folder, as an empty entry. It goes last, so that it supplies the
    caller's own modules and replaces no other.
    """
    folders = [str(entry) for entry in sys.path if entry]
    if "" in sys.path:
        folders.append("")
    return folders

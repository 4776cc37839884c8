"""Work on the processes of a Dask cluster, which must see the same files under the same paths."""

from __future__ import annotations

import logging
import os
import secrets
import subprocess
import sys
import tempfile
import threading
import warnings
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any

from deltat_schemas.catalog import Registrations

from ..errors import DeltaTError, collected_warnings, require, warn

_LOOPBACK = "127.0.0.1"
_adopted: set[str] = set()
_adopting = threading.Lock()


@contextmanager
def cluster(jobs: int, scheduler: str | None) -> Iterator[Callable[..., Iterator[Any]]]:
    """Gives a function like `one_by_one` that uses a scheduler's workers, or else that many new ones."""
    distributed = require("distributed", "dask")
    with ExitStack() as stack:
        # A lost scheduler is our error to report. Dask would add tracebacks of its tries to reconnect.
        stack.enter_context(distributed.utils.silence_logging_cmgr(logging.CRITICAL))
        workers: list[subprocess.Popen[bytes]] = []
        if scheduler is None:
            quiet = {"dashboard_address": None, "scheduler_kwargs": {"dashboard_address": f"{_LOOPBACK}:0"}}
            local = distributed.LocalCluster(n_workers=0, host=_LOOPBACK, silence_logs=logging.CRITICAL, **quiet)
            scheduler = stack.enter_context(local).scheduler_address
            workers = [stack.enter_context(_worker(scheduler)) for _ in range(jobs)]
        client = stack.enter_context(distributed.Client(scheduler, timeout=10, set_as_default=False))
        yield partial(_each, client, workers, secrets.token_hex(8))


@contextmanager
def _worker(scheduler: str) -> Iterator[subprocess.Popen[bytes]]:
    """A plain process. Dask's own way would run the caller's script again in it."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        command = [sys.executable, "-m", "distributed.cli.dask_worker", scheduler, "--no-nanny", "--nthreads", "1"]
        command += [
            "--host",
            _LOOPBACK,
            "--no-dashboard",
            "--dashboard-address",
            f"{_LOOPBACK}:0",
            "--memory-limit",
            "0",
        ]
        command += ["--death-timeout", "30", "--local-directory", scratch]
        environment = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
        silent: dict[str, Any] = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.DEVNULL)
        with subprocess.Popen(command, env=environment, **silent) as process:
            try:
                yield process
            finally:
                process.kill()


def _each(
    client: Any,
    workers: Sequence[subprocess.Popen[bytes]],
    token: str,
    work: Callable[..., Any],
    items: Sequence[Any],
    *shared: Any,
) -> Iterator[Any]:
    """What is shared is sent once. It is a task and not scattered data, so that it outlives a worker that dies."""
    from concurrent.futures import CancelledError, ThreadPoolExecutor, wait  # Only a cluster needs it.

    distributed = require("distributed", "dask")
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")
        common = client.submit(_Parcel(token, Registrations.current(), shared).arrived, pure=False)
        futures = deque(client.submit(_run, work, _Parcel(token, None, item), common, pure=False) for item in items)
    # A thread does the waiting, because Dask's own timeout would cancel a large result that is on its way.
    fetcher = ThreadPoolExecutor(1)
    try:
        while futures:
            coming = fetcher.submit(futures[0].result)
            while not wait([coming], timeout=0.5).done:
                if workers and all(process.poll() is not None for process in workers):
                    raise DeltaTError("every worker has died, perhaps for lack of memory: try fewer --jobs")
            try:
                result, caught = coming.result()
            except distributed.KilledWorker:
                raise DeltaTError(
                    "one input has killed every worker that tried it, perhaps for lack of memory"
                ) from None
            except CancelledError:
                raise DeltaTError("the scheduler was lost, or it cancelled the work: run the job again") from None
            futures.popleft()
            for warning in caught:
                warn(warning)
            yield result
    finally:
        fetcher.shutdown(wait=False)
        client.cancel(list(futures))


@dataclass(frozen=True)
class _Parcel:
    """Keeps Dask from searching what it holds for tasks."""

    token: str
    registrations: Registrations | None
    contents: Any

    def arrived(self) -> _Parcel:
        return self


def _run(work: Callable[..., Any], item: _Parcel, common: _Parcel) -> tuple[Any, list[Warning]]:
    with _adopting:
        if common.token not in _adopted and common.registrations:
            common.registrations.adopt()
            _adopted.add(common.token)
    with collected_warnings() as caught:
        return work(item.contents, *common.contents), caught

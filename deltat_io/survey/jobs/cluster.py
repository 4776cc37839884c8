"""Work on the processes of a Dask cluster, which must see the same files under the same paths.

This is the caller's side. `local_workers` starts the processes of `--jobs`, and `remote_task` is what a worker runs.
"""

from __future__ import annotations

import logging
import pkgutil
import secrets
import time
import warnings
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import Any, TypeAlias

from deltat_schemas.catalog import Registrations

from ... import version
from ...errors import DataWarning, DeltaTError, require, warn
from .local_workers import LocalWorker, local_scheduler, local_worker
from .remote_task import INSTALL_HINT, run_task, wrong_version

Each: TypeAlias = Callable[..., Iterator[Any]]
"""`each(work, items, *shared)` gives `work(item, *shared)` for each item, in order."""

_CONNECT_SECONDS = 10
_POLL_SECONDS = 0.5
_QUIET_SECONDS = 2
"""How long a job waits for a worker before it says so."""

_TASK = f"resolve_name('{run_task.__module__}:{run_task.__name__}')(version, token, shared, task)"
"""What a worker evaluates. Dask drops a worker that cannot unpickle a task, and tells the caller nothing. So a task is
this text and some bytes, which any Python can unpickle, and a missing toolkit is an ImportError that comes back."""


@contextmanager
def cluster(jobs: int, scheduler: str | None) -> Iterator[Each]:
    """Gives a function like `one_by_one` that uses a scheduler's workers, or else `jobs` new ones."""
    distributed = require("distributed", "dask")
    with ExitStack() as stack:
        # A lost scheduler is our error to report. Dask would add tracebacks of its tries to reconnect.
        stack.enter_context(distributed.utils.silence_logging_cmgr(logging.CRITICAL))
        own_workers = []
        if scheduler is None:
            scheduler = stack.enter_context(local_scheduler())
            own_workers = [stack.enter_context(local_worker(scheduler)) for _ in range(jobs)]
        client = stack.enter_context(distributed.Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False))
        connection = _Connection(client, scheduler, own_workers)
        if not own_workers:
            connection.check_workers()
        yield connection.each


class _Connection:
    """One job's use of a scheduler."""

    def __init__(self, client: Any, address: str, own_workers: Sequence[LocalWorker]) -> None:
        self._client = client
        self._address = address
        self._own_workers = own_workers
        self._token = secrets.token_hex(8)
        self._has_said_no_worker = False

    def check_workers(self) -> None:
        """Refuse a cluster in which a worker has no toolkit, or another version, whose results could differ."""
        answers = self._client.run(pkgutil.resolve_name, f"{version.__name__}:VERSION", on_error="return")
        for worker, answer in sorted(answers.items()):
            if isinstance(answer, ImportError):
                raise DeltaTError(f"the worker at {worker} cannot import deltat-toolkit ({answer}): {INSTALL_HINT}")
            # Any other error is from a worker that is leaving.
            if isinstance(answer, str) and answer != version.VERSION:
                raise wrong_version(worker, found=answer, wanted=version.VERSION)

    def each(self, work: Callable[..., Any], items: Sequence[Any], *shared: Any) -> Iterator[Any]:
        """The results in order. What the workers warned of is warned of here."""
        from concurrent.futures import ThreadPoolExecutor, wait  # Only a cluster needs it.

        futures = self._submit(work, items, shared)
        # A thread does the waiting, because Dask's own timeout would cancel a large result that is on its way.
        fetcher = ThreadPoolExecutor(1)
        try:
            while futures:
                began = time.monotonic()
                coming = fetcher.submit(futures[0].result)
                while not wait([coming], timeout=_POLL_SECONDS).done:
                    self._watch_workers(waited=time.monotonic() - began)
                with self._failures_explained():
                    result, caught = coming.result()
                futures.popleft()
                for warning in caught:
                    warn(warning)
                yield result
        finally:
            fetcher.shutdown(wait=False)
            self._client.cancel(list(futures))

    def _submit(self, work: Callable[..., Any], items: Sequence[Any], shared: tuple[Any, ...]) -> deque[Any]:
        """A Dask future for each item."""
        pickled = require("cloudpickle", "dask").dumps
        futures: deque[Any] = deque()
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            # What is shared is sent once. It is a task and not scattered data, so that it outlives a worker that dies.
            sent_once = self._client.submit(bytes, pickled((Registrations.current(), shared)), pure=False)
            for item in items:
                names = {
                    "resolve_name": pkgutil.resolve_name,
                    "version": version.VERSION,
                    "token": self._token,
                    "shared": sent_once,
                    "task": pickled((work, item)),
                }
                futures.append(self._client.submit(eval, _TASK, names, key=f"deltat-{secrets.token_hex(8)}"))
        return futures

    def _watch_workers(self, waited: float) -> None:
        """Our own workers do not come back. A cluster's may, or may be in a queue, so those are waited for."""
        if self._own_workers:
            if all(worker.has_ended() for worker in self._own_workers):
                raise DeltaTError(f"every worker has died: {self._causes_of_death()}")
        elif waited > _QUIET_SECONDS and not self._has_said_no_worker and self._has_no_worker():
            self._has_said_no_worker = True
            text = f"the scheduler at {self._address} has no worker: waiting for one to join. Ctrl-C stops"
            warn(DataWarning(text, is_urgent=True))

    def _has_no_worker(self) -> bool:
        try:
            return not self._client.nthreads()
        except (OSError, AttributeError):  # The client has lost its scheduler, as the awaited result will say.
            return False

    def _causes_of_death(self) -> str:
        causes = [worker.cause_of_death() for worker in self._own_workers if worker.has_ended()]
        return "; ".join(dict.fromkeys(causes)) or "the workers' logs may say why"

    @contextmanager
    def _failures_explained(self) -> Iterator[None]:
        """Put the cluster's failures in a user's words. The errors of the work itself pass."""
        from concurrent.futures import CancelledError

        scheduler = require("distributed.scheduler", "dask")
        try:
            yield
        except DeltaTError:
            raise
        except scheduler.KilledWorker:
            raise DeltaTError(
                f"every worker that tried one of the inputs has died: {self._causes_of_death()}"
            ) from None
        except scheduler.NoWorkerError:
            raise DeltaTError(f"the scheduler at {self._address} has given up waiting for a worker") from None
        except CancelledError:
            raise DeltaTError("the scheduler was lost, or it cancelled the work: run the job again") from None
        except ImportError as error:
            self.check_workers()  # This one may have joined since the job began.
            raise DeltaTError(f"a worker cannot import what the job needs ({error}): install it there") from None

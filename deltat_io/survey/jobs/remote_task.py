"""What a Dask worker runs for `cluster`.

Workers of other versions are called here too, so `run_task` keeps its name and its arguments.
"""

from __future__ import annotations

import pickle
import threading
from typing import Any

from ...errors import DeltaTError, collected_warnings, require
from ...version import VERSION

INSTALL_HINT = "install the same version of the toolkit on every worker, and start them again"

_adopted_jobs: set[str] = set()
"""The tokens of the jobs whose own formats and messages this process has registered."""
_adopting = threading.Lock()


def wrong_version(worker: str, found: str, wanted: str) -> DeltaTError:
    return DeltaTError(f"the worker at {worker} has deltat-toolkit {found}, and this is {wanted}: {INSTALL_HINT}")


def run_task(version: str, token: str, shared: bytes, task: bytes) -> tuple[Any, list[Warning]]:
    """The result of one task, and its warnings.

    `version` is the caller's, and `token` names its job. The rest is pickled, and means nothing to another version.
    """
    if version != VERSION:
        worker = require("distributed", "dask").get_worker()
        raise wrong_version(worker.address, found=VERSION, wanted=version)
    registrations, arguments = pickle.loads(shared)
    with _adopting:
        if token not in _adopted_jobs:
            registrations.adopt()
            _adopted_jobs.add(token)
    work, item = pickle.loads(task)
    with collected_warnings() as caught:
        return work(item, *arguments), caught

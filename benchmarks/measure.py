"""Timing side by side, and the peak memory of a process."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil


class Row(NamedTuple):
    job: str
    measured: str
    target: str
    is_met: bool


def side_by_side(*jobs: Callable[[], object], rounds: int = 7) -> list[float]:
    """The best time of each job. They take turns, so that a busy moment costs them alike."""
    best = [float("inf")] * len(jobs)
    for _ in range(rounds):
        for n, job in enumerate(jobs):
            start = time.perf_counter()
            result = job()
            best[n] = min(best[n], time.perf_counter() - start)
            del result
    return best


def process(*arguments: object, folder: Path | None = None) -> tuple[float, float, bytes]:
    """Seconds, peak resident megabytes, and output of a Python process. It keeps its bytecode, as an install does."""
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
    environment["PYTHONPYCACHEPREFIX"] = str(Path(tempfile.gettempdir()) / "deltat-benchmark-bytecode")
    command, start, peak = [sys.executable, *map(str, arguments)], time.perf_counter(), 0
    with subprocess.Popen(command, stdout=subprocess.PIPE, env=environment, cwd=folder) as child:
        watched = psutil.Process(child.pid)
        while child.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, watched.memory_info().rss)
            time.sleep(0.002 if time.perf_counter() - start < 0.6 else 0.02)
        if child.returncode:
            raise RuntimeError(f"{command} failed")
        return time.perf_counter() - start, peak / 1e6, child.stdout.read()


def in_new_processes(folder: Path, imports: str, codes: Sequence[str], rounds: int) -> list[tuple[float, float]]:
    """The best seconds of each code, and its megabytes. What comes before a `START` in it is not timed."""
    results: list[list[tuple[float, float]]] = [[] for _ in codes]
    for code, found in list(zip(codes, results, strict=True)) * rounds:
        timed = (code if "START" in code else f"START; {code}").replace("START", "began = time.perf_counter()")
        _, peak, output = process(
            "-c", f"import time\n{imports}\n{timed}\nprint(time.perf_counter() - began)", folder=folder
        )
        found.append((float(output), peak))
        for path in folder.glob("out.*"):
            path.unlink()
    return list(map(min, results))


def at_most(job: str, ours: float, peer: float, name: str, limit: float, note: str = "") -> Row:
    measured = f"{ours / peer:.2f} x {name} ({ours:.3g} s and {peer:.3g} s){note}"
    return Row(job, measured, f"{limit:g} x at most", ours / peer <= limit)


def as_fast(job: str, ours: float, peer: float, name: str, factor: float, each: int = 0) -> Row:
    times = f"{ours / each * 1e6:.0f} and {peer / each * 1e6:.0f} us each" if each else f"{ours:.3g} s and {peer:.3g} s"
    return Row(job, f"{peer / ours:.1f} x as fast as {name} ({times})", f"{factor:g} x at least", peer / ours >= factor)

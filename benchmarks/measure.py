"""Timing side by side, and the peak memory of a process."""

import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress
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


def process(*arguments: object) -> tuple[float, float]:
    """Seconds, and peak resident megabytes, of a Python process."""
    start, peak = time.perf_counter(), 0
    with subprocess.Popen(
        [sys.executable, *map(str, arguments)], stdout=subprocess.DEVNULL, stderr=subprocess.PIPE
    ) as child:
        watched = psutil.Process(child.pid)
        while child.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, watched.memory_info().rss)
            time.sleep(0.004)
        if child.returncode:
            raise RuntimeError(child.stderr.read().decode())
    return time.perf_counter() - start, peak / 1e6


def at_most(job: str, ours: float, peer: float, name: str, limit: float, note: str = "") -> Row:
    measured = f"{ours / peer:.2f} x {name} ({ours:.3g} s and {peer:.3g} s){note}"
    return Row(job, measured, f"{limit:g} x at most", ours / peer <= limit)


def as_fast(job: str, ours: float, peer: float, name: str, factor: float, each: int = 0) -> Row:
    times = f"{ours / each * 1e6:.0f} and {peer / each * 1e6:.0f} us each" if each else f"{ours:.3g} s and {peer:.3g} s"
    return Row(job, f"{peer / ours:.1f} x as fast as {name} ({times})", f"{factor:g} x at least", peer / ours >= factor)

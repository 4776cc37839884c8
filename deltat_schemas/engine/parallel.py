"""Bulk array work in pieces that fit the processor's cache, on a few threads."""

import os
from collections.abc import Callable
from typing import TypeVar

T = TypeVar("T")

PIECE = 1 << 22
"""Bytes a piece: small enough that several NumPy passes over it stay in cache."""
_WORTH_THREADS = 1 << 25
_MOST_THREADS = 4  # Memory bandwidth is the limit well before the core count is.


def in_pieces(work: Callable[[slice], T], count: int, row_bytes: int, piece: int = PIECE) -> list[T]:
    """Call `work` on consecutive slices of `range(count)`, and return the results in order."""
    step = max(1, piece // max(1, row_bytes))
    slices = [slice(start, min(start + step, count)) for start in range(0, count, step)]
    workers = min(thread_count(), len(slices)) if count * row_bytes >= _WORTH_THREADS else 1
    return _on_threads(work, slices, workers) if workers > 1 else [work(rows) for rows in slices]


def thread_count() -> int:
    import threading  # Small jobs never need it.

    if threading.current_thread() is not threading.main_thread():  # The caller, such as Dask, has its own plan.
        return 1
    return min(len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1, _MOST_THREADS)


def _on_threads(work: Callable[[slice], T], slices: list[slice], workers: int) -> list[T]:
    from concurrent.futures import ThreadPoolExecutor  # It is slow to import.

    # Each thread takes one stretch, so that no two of them wait for the same fresh page of the output.
    shares = [slices[len(slices) * n // workers : len(slices) * (n + 1) // workers] for n in range(workers)]
    with ThreadPoolExecutor(workers) as pool:
        return [result for share in pool.map(lambda share: list(map(work, share)), shares) for result in share]

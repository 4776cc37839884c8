"""Bulk array work in pieces that fit the processor's cache, on a few threads."""

import os
from collections.abc import Callable
from typing import TypeVar

T = TypeVar("T")

_MIB = 1 << 20
_PIECE = 4 * _MIB
"""Bytes a piece: small enough that several NumPy passes over it stay in cache."""
_WORTH_THREADS = 32 * _MIB
"""Less work than this is done before threads would have paid for their start."""
_MOST_THREADS = 4
"""Memory bandwidth is the limit well before the core count is."""


def in_pieces(work: Callable[[slice], T], count: int, row_bytes: int, piece: int = _PIECE) -> list[T]:
    """Call `work` on consecutive slices of `range(count)`, and return the results in order.

    A slice has about `piece` bytes, where each row has `row_bytes`.
    """
    rows_a_piece = max(1, piece // max(1, row_bytes))
    slices = []
    for start in range(0, count, rows_a_piece):
        stop = min(start + rows_a_piece, count)
        slices.append(slice(start, stop))

    if count * row_bytes >= _WORTH_THREADS:
        threads = min(thread_count(), len(slices))
        if threads > 1:
            return _on_threads(work, slices, threads)
    return [work(rows) for rows in slices]


def thread_count() -> int:
    """How many threads to use. Off the main thread it is 1: the caller, such as Dask, has its own plan."""
    import threading  # Small jobs never need it.

    if threading.current_thread() is not threading.main_thread():
        return 1
    return min(_usable_cores(), _MOST_THREADS)


def _usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _on_threads(work: Callable[[slice], T], slices: list[slice], threads: int) -> list[T]:
    """Each thread takes one stretch of the slices, so that no two wait for the same fresh page of the output."""
    from concurrent.futures import ThreadPoolExecutor  # It is slow to import.

    def do_share(thread: int) -> list[T]:
        first = len(slices) * thread // threads
        last = len(slices) * (thread + 1) // threads
        return [work(rows) for rows in slices[first:last]]

    results = []
    with ThreadPoolExecutor(threads) as pool:
        for share in pool.map(do_share, range(threads)):
            results += share
    return results

"""Chunks of one job on several cores. NumPy, PROJ and files all release Python's lock."""

from __future__ import annotations

import ctypes
import sys
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing
from itertools import islice
from typing import TypeVar

from deltat_schemas.engine import thread_count

T = TypeVar("T")
R = TypeVar("R")


def ahead(items: Generator[T, None, None]) -> Iterator[T]:
    """The same items. A thread makes the next while the caller works on this one."""
    if thread_count() < 2:
        yield from items
        return
    from concurrent.futures import ThreadPoolExecutor  # It is slow to import, and small jobs never need it.

    def following() -> list[T]:
        return list(islice(items, 1))

    with closing(items), ThreadPoolExecutor(1) as pool:
        coming = pool.submit(following)
        while found := coming.result():
            coming = pool.submit(following)
            yield found.pop()


def overlapped(work: Callable[[T], R], items: Sequence[T]) -> Iterator[R]:
    """As `map`. Each thread is at most one item ahead of the caller, which bounds the memory."""
    if (count := min(thread_count(), len(items))) < 2:
        yield from map(work, items)
        return
    from concurrent.futures import ThreadPoolExecutor

    _release_freed_memory()
    with ThreadPoolExecutor(count) as pool:
        waiting = deque(pool.submit(work, item) for item in items[:count])
        for item in items[count:]:
            result = waiting.popleft().result()
            waiting.append(pool.submit(work, item))
            yield result
        while waiting:
            yield waiting.popleft().result()
    _release_freed_memory()


def _release_freed_memory() -> None:
    """glibc keeps what a thread has freed for that thread alone. So when others take over, memory would add up."""
    if sys.platform != "linux":
        return
    trim = getattr(ctypes.CDLL(None), "malloc_trim", None)  # Other C libraries have none.
    if trim is not None:
        trim(0)

"""How the inputs of a job are shared out: here, one after the other; or to the workers of `cluster`."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import Any, Protocol, TypeVar

R = TypeVar("R")


class Each(Protocol):
    """Gives `work(input, *shared)` for each input, in order, wherever that is done."""

    def __call__(self, work: Callable[..., R], inputs: Iterable[Any], /, *shared: Any) -> Iterator[R]: ...


def one_by_one(work: Callable[..., R], inputs: Iterable[Any], /, *shared: Any) -> Iterator[R]:
    for file in inputs:
        yield work(file, *shared)

"""The values that `construct` gives: Containers and lists within each other, with anything at all as their leaves."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from datetime import UTC, datetime
from typing import Any, TypeAlias

import numpy as np
from construct import Container, ListContainer

from .constructs import Keys
from .record import public_items

Leaves: TypeAlias = dict[tuple[str | int, ...], Any]
"""Each single value, under the names and list places that lead to it."""

_RAW_COPY = {"data", "value", "offset1", "offset2"}
"""The keys of what a `RawCopy` gives."""


def leaves(value: object) -> Leaves:
    return dict(_leaves(value, ()))


def _leaves(value: object, place: tuple[str | int, ...]) -> Iterator[tuple[tuple[str | int, ...], object]]:
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if isinstance(value, Mapping):
        for name, item in public_items(value):
            yield from _leaves(item, (*place, name))
    elif isinstance(value, list | tuple) and value:
        for number, item in enumerate(value):
            yield from _leaves(item, (*place, number))
    elif isinstance(value, list | tuple):
        yield place, ()
    else:
        yield place, value


def same_leaf(one: object, other: object) -> bool:
    """NaN is the same as NaN."""
    return bool(one == other or (one != one and other != other))


def same(one: object, other: object) -> bool:
    if isinstance(one, np.ndarray) and isinstance(other, np.ndarray) and np.array_equal(one, other):
        return True  # The usual case for samples, and far quicker than what follows.
    mine = leaves(one)
    theirs = leaves(other)
    if mine.keys() != theirs.keys():
        return False
    return all(same_leaf(leaf, theirs[place]) for place, leaf in mine.items())


def without_raw_copies(value: Any) -> Any:
    """A `RawCopy` is built from its `data` if it has that, and an edit of its `value` would be lost."""
    if isinstance(value, list):
        return ListContainer(map(without_raw_copies, value))
    if type(value) is not Container:
        return value
    container = Container({name: without_raw_copies(item) for name, item in value.items()})
    if container.keys() >= _RAW_COPY:
        del container["data"]
    return container


def for_construct(given: Any, old: Any, bytes_at: Collection[Keys], keys: Keys = ()) -> Any:
    """A caller's value as `construct` takes it. It may have come by way of JSON or of a table's column.

    The `old` value that it replaces shows which type is meant. Where there is none, `bytes_at` says which text is
    bytes in hexadecimal.
    """
    if isinstance(given, np.generic):
        given = given.item()
    if isinstance(old, np.ndarray) and isinstance(given, list):
        return np.array(for_construct(given, old.tolist(), bytes_at, keys))
    if isinstance(given, np.ndarray) and not isinstance(old, np.ndarray):
        given = given.tolist()
    if isinstance(given, dict):
        return _container(given, old if isinstance(old, Mapping) else {}, bytes_at, keys)
    if isinstance(given, list):
        return _list(given, old if isinstance(old, list | tuple) else [], bytes_at, keys)
    if isinstance(given, str) and not isinstance(old, str):
        given = _from_text(given, old, can_be_bytes=keys in bytes_at)
    return _like(given, old)


def _container(given: Mapping[str, Any], old: Mapping[str, Any], bytes_at: Collection[Keys], keys: Keys) -> Container:
    container = Container(given)
    for name, item in public_items(given):
        container[name] = for_construct(item, old.get(name), bytes_at, (*keys, name))
    return container


def _list(given: list[Any], old: list[Any] | tuple[Any, ...], bytes_at: Collection[Keys], keys: Keys) -> ListContainer:
    items = ListContainer()
    for number, item in enumerate(given):
        old_item = old[number] if number < len(old) else None
        items.append(for_construct(item, old_item, bytes_at, keys))
    return items


def _from_text(text: str, old: object, can_be_bytes: bool) -> object:
    """What JSON has as text, though it is none. If it cannot be read, `construct` will say what it takes."""
    with suppress(ValueError):
        if can_be_bytes or isinstance(old, bytes):
            return bytes.fromhex(text)
        if hasattr(old, "fromisoformat"):  # A datetime, a date or a time.
            return old.fromisoformat(text)
    if old is not None and text == str(old):  # An object of the user's own, as a dump spells it.
        return old
    return text


def _like(given: object, old: object) -> object:
    """Undo what a column or JSON does to a value: they have no NaN and None apart, no zones, and widen integers."""
    if isinstance(old, float):
        is_still_not_finite = given is None and not math.isfinite(old)
        return old if is_still_not_finite else given
    if isinstance(given, float) and isinstance(old, int) and given.is_integer():
        return int(given)
    if isinstance(given, datetime) and isinstance(old, datetime) and old.tzinfo and not given.tzinfo:
        return given.replace(tzinfo=UTC)
    return given

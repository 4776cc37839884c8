"""What parsing returns."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from datetime import datetime
from functools import cache
from operator import itemgetter
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from construct import Container

from .display import brief, html_table

# A Container is a dict, but has no annotations to say so.
if TYPE_CHECKING:
    _Base = dict[str, Any]
else:
    _Base = Container

SOURCE = "_source"
"""The private key of a record's bytes. Building reuses them for every field whose value has not changed."""
ARRIVAL = "_arrival"
"""The private key of the time at which a record was received."""

_NEXT_LINE = "\n    "


class BaseRecord(_Base):
    """What all records can do. `deltat_schemas.typed` adds each schema's fields to it, for type checkers."""

    __slots__ = ()
    _names: tuple[str, ...] = ()
    _units: tuple[str, ...] = ()
    """Of the fields in `_names`, if they are known."""

    @property
    def arrival(self) -> datetime | None:
        """When a live link received it, in UTC."""
        return self.get(ARRIVAL)

    def copy(self) -> Self:
        return type(self)(self)

    __copy__ = copy
    update = dict.update

    def __reduce__(self) -> tuple[object, ...]:
        """Its class was made at run time, so a pickle says how to make that too."""
        title = type(self).__name__
        return _restore, (title, self._names, dict(self), self._units)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Mapping):
            return NotImplemented
        mine = dict(public_items(self))
        theirs = dict(public_items(other))
        if mine.keys() != theirs.keys():
            return False
        return all(_same(mine[name], theirs[name]) for name in mine)

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __repr__(self) -> str:
        values = []
        for name, value in public_items(self):
            values.append(f"{name}={brief(value, repr)}")
        return f"{type(self).__name__}({', '.join(values)})"

    def _repr_html_(self) -> str:
        units = dict(zip(self._names, self._units, strict=False))
        rows = []
        for name, value in public_items(self):
            rows.append([name, value, units.get(name, "")])
        return html_table(type(self).__name__, headings=[["Field", "Value", "Unit"]], rows=rows)

    def __str__(self) -> str:
        """A field a line. A record inside it is indented once more."""
        lines = [f"{type(self).__name__}:"]
        for name, value in public_items(self):
            lines += f"{name} = {brief(value)}".split("\n")
        return _NEXT_LINE.join(lines)


class Record(BaseRecord):
    """A `construct` Container of physical values: `ping.time` and `ping["time"]` both work.

    Two records are equal when their values are; reserved bytes do not count.
    """

    __slots__ = ()

    def __setattr__(self, name: str, value: object) -> None:
        self[name] = value

    if TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any: ...


def public_items(record: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    """Its names and values, without those such as `_source` that start with an underscore."""
    for name, value in record.items():
        if not str(name).startswith("_"):
            yield name, value


@cache
def record_class(name: str, names: tuple[str, ...], units: tuple[str, ...] = ()) -> type[Record]:
    """A Record whose fields are properties, which are several times quicker than `Container.__getattr__`."""
    members: dict[str, object] = {"__slots__": (), "_names": names, "_units": units}
    for field in names:
        if not hasattr(Container, field):  # A field named `items` must not hide the method.
            members[field] = property(itemgetter(field))
    return type(name, (Record,), members)


def _restore(name: str, names: tuple[str, ...], values: dict[str, object], units: tuple[str, ...] = ()) -> Record:
    """Pickles name this function, so it keeps its name and its place."""
    return record_class(name, names, units)(values)


def _same(one: object, other: object) -> bool:
    """Arrays are the same when all their values are, with NaN the same as NaN."""
    if not isinstance(one, np.ndarray) and not isinstance(other, np.ndarray):
        return bool(one == other)
    first = np.asarray(one)
    second = np.asarray(other)
    are_floats = first.dtype.kind == "f" and second.dtype.kind == "f"
    return np.array_equal(first, second, equal_nan=are_floats)

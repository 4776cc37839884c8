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

if TYPE_CHECKING:
    _Base = dict[str, Any]
else:
    _Base = Container

SOURCE = "_source"
"""The private key of a record's bytes. Building reuses them for every field whose value has not changed."""
ARRIVAL = "_arrival"


class BaseRecord(_Base):
    """What all records can do. `deltat_schemas.typed` adds each schema's fields to it, for type checkers."""

    __slots__ = ()
    _names: tuple[str, ...] = ()
    _units: tuple[str, ...] = ()

    @property
    def arrival(self) -> datetime | None:
        """When a live link received it, in UTC."""
        return self.get(ARRIVAL)

    def copy(self) -> Self:
        return type(self)(self)

    __copy__ = copy
    update = dict.update

    def __reduce__(self) -> tuple[Any, ...]:
        return _restore, (type(self).__name__, self._names, dict(self), self._units)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Mapping):
            return NotImplemented
        mine, theirs = dict(public_items(self)), dict(public_items(other))
        return mine.keys() == theirs.keys() and all(_same(value, theirs[name]) for name, value in mine.items())

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __repr__(self) -> str:
        values = ", ".join(f"{name}={brief(value, repr)}" for name, value in public_items(self))
        return f"{type(self).__name__}({values})"

    def _repr_html_(self) -> str:
        units = dict(zip(self._names, self._units, strict=False))
        rows = [[name, value, units.get(name, "")] for name, value in public_items(self)]
        return html_table(type(self).__name__, [["Field", "Value", "Unit"]], rows)

    def __str__(self) -> str:
        lines = [f"{name} = {brief(value, str)}".replace("\n", "\n    ") for name, value in public_items(self)]
        return "\n    ".join([f"{type(self).__name__}:", *lines])


class Record(BaseRecord):
    """A `construct` Container of physical values: `ping.time` and `ping["time"]` both work.

    Two records are equal when their values are; reserved bytes do not count.
    """

    __slots__ = ()

    def __setattr__(self, name: str, value: Any) -> None:
        self[name] = value

    if TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any: ...


def public_items(record: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    return ((name, value) for name, value in record.items() if not str(name).startswith("_"))


@cache
def record_class(name: str, names: tuple[str, ...], units: tuple[str, ...] = ()) -> type[Record]:
    """A Record whose fields are properties, which are several times quicker than `Container.__getattr__`."""
    fields = {field: property(itemgetter(field)) for field in names if not hasattr(Container, field)}
    return type(name, (Record,), {"__slots__": (), "_names": names, "_units": units, **fields})


def _restore(name: str, names: tuple[str, ...], values: dict[str, Any], units: tuple[str, ...] = ()) -> Record:
    return record_class(name, names, units)(values)


def _same(a: Any, b: Any) -> bool:
    if isinstance(a, np.ndarray) or isinstance(b, np.ndarray):
        a, b = np.asarray(a), np.asarray(b)
        return a.shape == b.shape and np.array_equal(a, b, equal_nan=a.dtype.kind == b.dtype.kind == "f")
    return bool(a == b)

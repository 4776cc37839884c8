"""Times. Each type reads its stored pieces as days, seconds and microseconds since 1970, and writes them back."""

from __future__ import annotations

from datetime import UTC, datetime, timedelta
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..engine import Call, Editor, Expr, Field, Values
from .dates import MICROSECONDS_A_SECOND, SECONDS_A_DAY

EPOCH = datetime(1970, 1, 1)
_EPOCH_UTC = EPOCH.replace(tzinfo=UTC)
_MICROSECOND = timedelta(microseconds=1)

# What a datetime can hold, in seconds since 1970.
EARLIEST = (datetime.min - EPOCH) // timedelta(seconds=1)
LATEST = (datetime.max - EPOCH) // timedelta(seconds=1)


class StoredTime(NamedTuple):
    """The time in a record, as expressions. The three amounts add up to the time since 1970."""

    days: Expr = 0
    seconds: Expr = 0
    microseconds: Expr = 0
    valid: Expr = True


def _naive(days: int, seconds: int, microseconds: int) -> datetime:
    return EPOCH + timedelta(days, seconds, microseconds)


def _aware(days: int, seconds: int, microseconds: int) -> datetime:
    return _EPOCH_UTC + timedelta(days, seconds, microseconds)


def _datetime64(days: Values, seconds: Values, microseconds: Values) -> NDArray[np.datetime64]:
    whole_seconds = _as_int64(days) * SECONDS_A_DAY + _as_int64(seconds)
    total = whole_seconds * MICROSECONDS_A_SECOND + _as_int64(microseconds)
    return total.view("datetime64[us]")


def _as_int64(values: Values) -> NDArray[np.int64]:
    return np.asarray(values).astype(np.int64, copy=False)


class Time(Field):
    """A `datetime`. Building takes one with or without a zone (a zone is converted to UTC), or ISO text.

    A subclass gives `stored_time`, and an `encode` that takes microseconds since 1970.
    """

    kind = "time"
    utc = True
    """Whether the format defines its clock as UTC. If not, the value is naive."""

    def stored_time(self) -> StoredTime:
        raise NotImplementedError

    @cached_property
    def _stored_time(self) -> StoredTime:
        return self.stored_time()

    def formula(self) -> Expr:
        days, seconds, microseconds, _ = self._stored_time
        as_datetime = _aware if self.utc else _naive
        return Call(as_datetime, _datetime64, days, seconds, microseconds)

    def readable(self) -> Expr:
        return self._stored_time.valid

    def portable(self) -> tuple[Expr, Expr]:
        """In seconds since 1970."""
        days, seconds, microseconds, _ = self._stored_time
        total = seconds + microseconds / float(MICROSECONDS_A_SECOND)
        if not isinstance(days, int):  # A type that does not count days gives a plain 0.
            total = days * float(SECONDS_A_DAY) + total
        return total, self.present

    def accept(self, value: object) -> int | None:
        moment = value
        if isinstance(value, np.datetime64):
            moment = value.astype("datetime64[us]").item()
        elif isinstance(value, str):
            try:
                moment = datetime.fromisoformat(value)
            except ValueError:
                raise self.wrong(value, "a time such as 2024-05-17T09:30:00") from None

        if moment is None or moment != moment:  # NaT, like NaN, differs from itself.
            return None
        if not isinstance(moment, datetime):
            raise self.wrong(value, "a datetime")
        epoch = EPOCH if moment.utcoffset() is None else _EPOCH_UTC
        return (moment - epoch) // _MICROSECOND

    def accept_column(self, values: NDArray[Any]) -> tuple[NDArray[np.int64], NDArray[np.bool_]]:
        if not np.issubdtype(values.dtype, np.datetime64):
            microseconds = [self.accept(value) for value in values.tolist()]
            values = np.array(microseconds, "datetime64[us]")
        return values.astype("datetime64[us]").view(np.int64), np.isnat(values)

    def admit(
        self, value: Values, editor: Editor, step: Values = 1, first: int = EARLIEST, last: int = LATEST
    ) -> Values:
        """The first step of `encode`: returns `value` to the nearest `step` microseconds, and marks it as present.

        It refuses a time outside `first` to `last`, which are in seconds since 1970.
        """
        value = (value + step // 2) // step * step
        first = max(first, EARLIEST)
        last = min(last, LATEST)
        seconds = value // MICROSECONDS_A_SECOND
        is_outside = (seconds < first) | (seconds > last)
        if editor.only(is_outside):
            editor.refuse(is_outside, "does not fit ({} to {})", _naive(0, first, 0), _naive(0, last, 0))
        self.mark(editor)
        return value

    def details(self) -> dict[str, Any]:
        others = self.reads - {self.key}
        place = ", ".join(name for name in self.siblings if name in others)
        if place and self.stored:
            place = f"with {place}"
        return {"place": place, "utc": self.utc}

"""Times. Each type reads its stored pieces as days, seconds and microseconds since 1970, and writes them back."""

from __future__ import annotations

from datetime import UTC, datetime, timedelta
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple, Unpack

import numpy as np
from construct import Construct, this
from numpy.typing import NDArray

from ..engine import Call, Choose, Editor, Expr, Field, Let, Truncated, Values, between, numpy_type
from .dates import MICROSECONDS_A_SECOND, SECONDS_A_DAY

if TYPE_CHECKING:
    from .options import FieldOptions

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


class EpochTime(Time):
    """Seconds since 1970 in these bytes, and the rest in the hidden field `fraction`, at `rate` steps a second."""

    def __init__(
        self,
        seconds: Construct,
        fraction: str | None = None,
        rate: int = 1,
        **options: Unpack[FieldOptions],
    ) -> None:
        super().__init__(seconds, **options)
        self.fraction = fraction
        self.rate = rate

    def stored_time(self) -> StoredTime:
        seconds = this[self.key]
        if self.fraction is None:
            return StoredTime(seconds=seconds)
        steps = this[self.fraction]
        if self.rate <= MICROSECONDS_A_SECOND:
            microseconds = steps * (MICROSECONDS_A_SECOND // self.rate)
        else:
            microseconds = steps // (self.rate // MICROSECONDS_A_SECOND)
        return StoredTime(seconds=seconds, microseconds=microseconds, valid=between(steps, 0, self.rate - 1))

    def encode(self, value: Values, editor: Editor) -> None:
        limits = np.iinfo(numpy_type(self.stored))
        step = max(1, MICROSECONDS_A_SECOND // self.rate)
        value = self.admit(value, editor, step, first=limits.min, last=limits.max)
        seconds, microseconds = divmod(value, MICROSECONDS_A_SECOND)
        editor[self.key] = seconds
        if self.fraction is None:
            return
        # What is finer than a datetime can hold stays as it is.
        finer = editor[self.fraction] % max(1, self.rate // MICROSECONDS_A_SECOND)
        editor[self.fraction] = microseconds * self.rate // MICROSECONDS_A_SECOND + finer

    def zero(self, editor: Editor) -> None:
        editor[self.key] = 0


class TickTime(Time):
    """One unsigned 64-bit count since 1970, at `rate` ticks a second: a million or a multiple of it."""

    def __init__(self, ticks: Construct, rate: int, **options: Unpack[FieldOptions]) -> None:
        super().__init__(ticks, **options)
        self.rate = rate
        self._ticks_a_microsecond = rate // MICROSECONDS_A_SECOND

    def stored_time(self) -> StoredTime:
        ticks = this[self.key]
        seconds = Let("seconds", ticks // self.rate)
        microseconds = ticks % self.rate // self._ticks_a_microsecond
        return StoredTime(seconds=seconds, microseconds=microseconds, valid=seconds <= float(LATEST))

    def encode(self, value: Values, editor: Editor) -> None:
        editor[self.key] = self.admit(value, editor, first=0) * self._ticks_a_microsecond

    def zero(self, editor: Editor) -> None:
        editor[self.key] = 0


class FloatTime(Time):
    """Seconds since 1970 as a float of 8 bytes."""

    def stored_time(self) -> StoredTime:
        stored = this[self.key]
        is_valid = between(stored, 0, float(LATEST))
        seconds = Let("seconds", Choose(is_valid, stored, 0.0))  # NaN cannot be made a whole number.
        whole = Let("whole", Truncated(seconds))
        microseconds = Truncated((seconds - whole) * float(MICROSECONDS_A_SECOND) + 0.5)
        return StoredTime(seconds=whole, microseconds=microseconds, valid=is_valid)

    def encode(self, value: Values, editor: Editor) -> None:
        editor[self.key] = self.admit(value, editor, first=0) / float(MICROSECONDS_A_SECOND)

    def zero(self, editor: Editor) -> None:
        editor[self.key] = np.nan

"""Times. Each type reads its stored pieces as days, seconds and microseconds since 1970, and writes them back."""

from __future__ import annotations

from datetime import UTC, datetime, timedelta
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from construct import Construct, this

from ..engine import Call, Choose, Editor, Expr, Field, Let, Truncated, Values, between, numpy_type
from .dates import _DAY

_EPOCH = datetime(1970, 1, 1)
_EPOCH_UTC = _EPOCH.replace(tzinfo=UTC)
_MICROSECOND = timedelta(microseconds=1)
_FIRST, _LAST = ((moment - _EPOCH) // timedelta(seconds=1) for moment in (datetime.min, datetime.max))


class Reading(NamedTuple):
    """The time in a record, as expressions."""

    days: Expr
    seconds: Expr
    microseconds: Expr
    valid: Expr


def _naive(days: int, seconds: int, microseconds: int) -> datetime:
    return _EPOCH + timedelta(days, seconds, microseconds)


def _aware(days: int, seconds: int, microseconds: int) -> datetime:
    return _EPOCH_UTC + timedelta(days, seconds, microseconds)


def _datetime64(*pieces: Values) -> Any:
    days, seconds, microseconds = (np.asarray(piece).astype(np.int64, copy=False) for piece in pieces)
    return ((days * _DAY + seconds) * 10**6 + microseconds).view("datetime64[us]")


class Time(Field):
    """A `datetime`. Building takes one with or without a zone (a zone is converted to UTC), or ISO text."""

    kind = "time"
    utc = True
    """Whether the format defines its clock as UTC. If not, the value is naive."""

    def stored_time(self) -> Reading:
        raise NotImplementedError

    @cached_property
    def reading(self) -> Reading:
        return self.stored_time()

    def formula(self) -> Expr:
        return Call(_aware if self.utc else _naive, _datetime64, *self.reading[:3])

    def readable(self) -> Expr:
        return self.reading.valid

    def portable(self) -> tuple[Expr, Expr]:
        days, seconds, microseconds, _ = self.reading
        seconds = seconds + microseconds / 1e6
        return (seconds if isinstance(days, int) else days * 86400.0 + seconds), self.present

    def accept(self, value: Any) -> int | None:
        moment = value
        if isinstance(value, np.datetime64):
            moment = value.astype("datetime64[us]").item()
        elif isinstance(value, str):
            try:
                moment = datetime.fromisoformat(value)
            except ValueError:
                raise self.wrong(value, "a time such as 2024-05-17T09:30:00") from None
        if moment is None or moment != moment:  # NaT
            return None
        if not isinstance(moment, datetime):
            raise self.wrong(value, "a datetime")
        return (moment - (_EPOCH if moment.utcoffset() is None else _EPOCH_UTC)) // _MICROSECOND

    def accept_column(self, values: Any) -> tuple[Any, Any]:
        if values.dtype.kind != "M":
            values = np.array([None if value is None else self.accept(value) for value in values.tolist()], "M8[us]")
        return values.astype("datetime64[us]").view(np.int64), np.isnat(values)

    def rounded(self, value: Values, step: Values, editor: Editor, first: int = _FIRST, last: int = _LAST) -> Values:
        """To the nearest `step` microseconds, refusing a time outside `first` to `last`, in seconds since 1970."""
        value = (value + step // 2) // step * step
        first, last = max(first, _FIRST), min(last, _LAST)
        if editor.only(outside := (value // 10**6 < first) | (value // 10**6 > last)):
            editor.refuse(outside, f"does not fit ({_naive(0, first, 0)} to {_naive(0, last, 0)})")
        self.mark(editor)
        return value

    def details(self) -> dict[str, Any]:
        others = [name for name in self.siblings if name in self.reads - {self.key}]
        return {"place": f"{'with ' if self.stored else ''}{', '.join(others)}" if others else "", "utc": self.utc}


class EpochTime(Time):
    """Seconds since 1970 in these bytes, and the rest in the hidden field `fraction`, at `rate` steps a second."""

    def __init__(self, seconds: Construct, fraction: str | None = None, rate: int = 1, **options: Any) -> None:
        super().__init__(seconds, **options)
        self.fraction, self.rate = fraction, rate

    def stored_time(self) -> Reading:
        if self.fraction is None:
            return Reading(0, this[self.key], 0, True)
        steps = this[self.fraction]
        microseconds = steps * (10**6 // self.rate) if self.rate <= 10**6 else steps // (self.rate // 10**6)
        return Reading(0, this[self.key], microseconds, between(steps, 0, self.rate - 1))

    def encode(self, value: Values, editor: Editor) -> None:
        limits = np.iinfo(numpy_type(self.stored))
        value = self.rounded(value, max(1, 10**6 // self.rate), editor, limits.min, limits.max)
        editor[self.key] = value // 10**6
        if self.fraction is not None:
            finer = editor[self.fraction] % max(1, self.rate // 10**6)  # What a datetime cannot hold stays as it is.
            editor[self.fraction] = value % 10**6 * self.rate // 10**6 + finer

    def zero(self, editor: Editor) -> None:
        editor[self.key] = 0


class TickTime(Time):
    """One unsigned 64-bit count since 1970, at `rate` ticks a second: a million or a multiple of it."""

    def __init__(self, ticks: Construct, rate: int, **options: Any) -> None:
        super().__init__(ticks, **options)
        self.rate = rate

    def stored_time(self) -> Reading:
        ticks = this[self.key]
        seconds = Let("seconds", ticks // self.rate)
        return Reading(0, seconds, ticks % self.rate // (self.rate // 10**6), seconds <= float(_LAST))

    def encode(self, value: Values, editor: Editor) -> None:
        editor[self.key] = self.rounded(value, 1, editor, first=0) * (self.rate // 10**6)

    def zero(self, editor: Editor) -> None:
        editor[self.key] = 0


class FloatTime(Time):
    """Seconds since 1970 as a float of 8 bytes."""

    def stored_time(self) -> Reading:
        is_valid = between(this[self.key], 0, float(_LAST))
        seconds = Let("seconds", Choose(is_valid, this[self.key], 0.0))
        whole = Let("whole", Truncated(seconds))
        return Reading(0, whole, Truncated((seconds - whole) * 1e6 + 0.5), is_valid)

    def encode(self, value: Values, editor: Editor) -> None:
        editor[self.key] = self.rounded(value, 1, editor, first=0) / 1e6

    def zero(self, editor: Editor) -> None:
        editor[self.key] = np.nan

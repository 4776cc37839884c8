"""Times. Each type reads its stored pieces as days, seconds and microseconds since 1970, and writes them back."""

from __future__ import annotations

from datetime import UTC, datetime, timedelta
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from construct import Construct, this

from ..engine import Call, Choose, Editor, Expr, Field, Let, Truncated, Values, all_of, between, numpy_type

_EPOCH = datetime(1970, 1, 1)
_EPOCH_UTC = _EPOCH.replace(tzinfo=UTC)
_MICROSECOND = timedelta(microseconds=1)
_DAY = 86_400
_FIRST, _LAST = ((moment - _EPOCH) // timedelta(seconds=1) for moment in (datetime.min, datetime.max))


class Reading(NamedTuple):
    """The time in a record, as expressions."""

    days: Expr
    seconds: Expr
    microseconds: Expr
    valid: Expr


class Clock(NamedTuple):
    """A time to store, in the pieces that formats keep."""

    year: Values
    month: Values
    day: Values
    day_of_year: Values
    hour: Values
    minute: Values
    second: Values
    microsecond: Values


def days_since_1970(year: Expr, month: Expr, day: Expr) -> Expr:
    """Counts years from March, which puts the leap day last."""
    years = Let("years", Choose(month <= 2, year - 1, year))
    return 365 * years + years // 4 - years // 100 + years // 400 + (153 * ((month + 9) % 12) + 2) // 5 + day - 719_469


def _leap_days(year: Expr) -> Expr:
    return Choose(((year & 3) == 0) & ((year % 100 != 0) | (year % 400 == 0)), 1, 0)


def is_date(year: Expr, month: Expr, day: Expr) -> Expr:
    last = Choose(month == 2, 28 + _leap_days(year), 30 + ((month + month // 8) & 1))
    return all_of(between(year, 1, 9999), between(month, 1, 12), between(day, 1, last))


def clock(microseconds: Values) -> Clock:
    days, within = divmod(microseconds, _DAY * 10**6)
    era, day_of_era = divmod(days + 719_468, 146_097)
    year_of_era = (day_of_era - day_of_era // 1460 + day_of_era // 36_524 - day_of_era // 146_096) // 365
    from_march = day_of_era - (365 * year_of_era + year_of_era // 4 - year_of_era // 100)
    months = (5 * from_march + 2) // 153
    month = (months + 2) % 12 + 1
    year = year_of_era + era * 400 + (month <= 2)
    new_year = 365 * (year - 1) + (year - 1) // 4 - (year - 1) // 100 + (year - 1) // 400 - 719_162
    seconds, microsecond = divmod(within, 10**6)
    day = from_march - (153 * months + 2) // 5 + 1
    return Clock(year, month, day, days - new_year + 1, seconds // 3600, seconds // 60 % 60, seconds % 60, microsecond)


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


class CalendarTime(Time):
    """A time in hidden fields. Each keyword names the field that holds that piece.

    The date is `year` with `day_of_year`, or with `month` and `day`. The time of day is `milliseconds` since
    midnight if the format has it, else `hour`, `minute` and `second`. `seconds` since 1970, where it is not zero,
    overrules the date. Building writes every piece.
    """

    def __init__(self, **pieces: str) -> None:
        super().__init__(None)
        self.pieces = pieces

    def _is_float(self, name: str) -> bool:
        return numpy_type(self.siblings[name].stored).kind == "f"

    def stored_time(self) -> Reading:
        piece = {role: this[name] for role, name in self.pieces.items()}
        year = piece["year"]
        if "day_of_year" in piece:
            before = Let("years", year - 1)
            days = 365 * before + before // 4 - before // 100 + before // 400 + piece["day_of_year"] - 719_163
            valid = between(year, 1, 9999) & between(piece["day_of_year"], 1, 365 + _leap_days(year))
        else:
            days = days_since_1970(year, piece["month"], piece["day"])
            valid = is_date(year, piece["month"], piece["day"])
        if "milliseconds" not in piece:
            hour, minute, second = piece["hour"], piece["minute"], piece["second"]
            valid &= all_of(between(hour, 0, 23), between(minute, 0, 59), second >= 0, second < 60)
            if self._is_float(self.pieces["second"]):  # A 4-byte float of seconds is good to the millisecond only.
                return Reading(days, hour * 3600 + minute * 60, (second * 1000 + 0.5) // 1 * 1000, valid)
            return Reading(days, hour * 3600 + minute * 60 + second, 0, valid)
        seconds, microseconds = piece["milliseconds"] // 1000, piece["milliseconds"] % 1000 * 1000
        valid &= piece["milliseconds"] < _DAY * 1000
        if "seconds" not in piece:
            return Reading(days, seconds, microseconds, valid)
        direct = piece["seconds"] != 0
        return Reading(Choose(direct, 0, days), Choose(direct, piece["seconds"], seconds), microseconds, direct | valid)

    def encode(self, value: Values, editor: Editor) -> None:
        fine = "milliseconds" in self.pieces or self._is_float(self.pieces["second"])
        span = (-(2**31), 2**31 - 1) if "seconds" in self.pieces else ()
        value = self.rounded(value, 1000 if fine else 10**6, editor, *span)
        moment = clock(value)
        stored = moment._asdict() | {"milliseconds": value // 1000 % (_DAY * 1000), "seconds": value // 10**6}
        if self._is_float(self.pieces["second"]):
            stored["second"] = moment.second + moment.microsecond / 1e6
        for role, name in self.pieces.items():
            editor[name] = stored[role]

    def zero(self, editor: Editor) -> None:
        for name in self.pieces.values():
            editor[name] = 0

"""A time that is counted from the start of 1970."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np
from construct import Construct, FormatField, this

from ..engine import Choose, Editor, Expr, Let, Truncated, Values, all_of, between, evaluate, numpy_type
from .dates import MICROSECONDS_A_SECOND
from .scaled import Scaled
from .time_pieces import Steps, piece_of
from .times import EARLIEST, LATEST, StoredTime, Time

if TYPE_CHECKING:
    from .options import FieldOptions

_LARGEST_INT64 = 2**63 - 1


class EpochTime(Time):
    """A time since 1970, in UTC.

    `EpochTime(Int32ul)` and `EpochTime(Float64l)` are seconds. `EpochTime(Int32ul, "fraction", 65536)` has the rest of
    the second in the hidden field `fraction`, at 65536 steps a second. `EpochTime(Int64ul, rate=1000)` is one count of
    milliseconds. A time that a `datetime` cannot hold is absent.
    """

    earliest = EARLIEST
    """In seconds since 1970."""

    def __init__(
        self,
        seconds: Construct,
        fraction: str | None = None,
        rate: float = 1,
        **options: Unpack[FieldOptions],
    ) -> None:
        if not isinstance(seconds, FormatField) or numpy_type(seconds).name == "float16":
            raise TypeError(f"EpochTime takes a type such as Int32ul or Float64l, not {seconds!r}")
        super().__init__(seconds, **options)
        self.fraction = fraction
        self.steps = Steps(rate)
        self._is_float = numpy_type(seconds).kind == "f"
        self._steps_a_count = self.steps.rate if fraction is None else 1
        """How many of the field's own counts make a second."""
        if fraction is not None and self._is_float:
            raise ValueError("a float of seconds has its fraction in it, so EpochTime takes no other field with it")
        if not self._is_float and not isinstance(self._steps_a_count, int):
            raise ValueError(f"with no field for the fraction, EpochTime takes a whole number as its rate, not {rate}")

    @cached_property
    def _fraction(self) -> Scaled:
        assert self.fraction is not None
        piece = piece_of(self, self.fraction)
        if not isinstance(piece, Scaled):
            raise ValueError(f"{self.key} counts steps in {self.fraction}, so declare that as in Hidden(Int32ul)")
        return piece

    @cached_property
    def _span(self) -> tuple[int, int]:
        """The first and the last second since 1970 that its bytes can hold whole."""
        if self._is_float:
            return self.earliest, LATEST
        limits = np.iinfo(numpy_type(self.stored))
        rate = int(self._steps_a_count)
        return -(-limits.min // rate), (limits.max + 1) // rate - 1

    # Reading

    def stored_time(self) -> StoredTime:
        if self._is_float:
            return self._from_a_float()

        seconds = this[self.key]
        microseconds: Expr = 0
        tests = []
        if self.fraction is not None:
            steps = self._fraction.count
            microseconds = self.steps.as_microseconds(steps)
            tests += [steps >= 0.0, self.steps.are_under_a_second(steps)]
        elif self._steps_a_count > 1:
            microseconds = self.steps.as_microseconds(seconds % self._steps_a_count)
            seconds = seconds // self._steps_a_count

        first, last = self._span
        if first < self.earliest:
            tests.append(seconds >= float(self.earliest))
        if last >= LATEST:  # Not that last second itself, whose fraction could round up beyond it.
            tests.append(seconds < float(LATEST))
        return StoredTime(seconds=seconds, microseconds=microseconds, valid=all_of(*tests))

    def _from_a_float(self) -> StoredTime:
        """The whole seconds are taken off first, since a float cannot hold microseconds since 1970."""
        rate = float(self.steps.rate)
        stored = this[self.key]
        is_valid = between(stored, self.earliest * rate, (LATEST - 1) * rate)
        count = Let("count", Choose(is_valid, stored, 0.0))  # NaN cannot be made a whole number.
        seconds = Let("seconds", count // rate)
        microseconds = self.steps.as_microseconds(count - seconds * rate, is_float=True)
        return StoredTime(seconds=seconds, microseconds=microseconds, valid=is_valid)

    # Writing

    def encode(self, value: Values, editor: Editor) -> None:
        first, last = self._span
        if self._is_float:
            seconds, microseconds = divmod(self.admit(value, editor, first=first, last=last - 2), MICROSECONDS_A_SECOND)
            editor[self.key] = (seconds + microseconds / MICROSECONDS_A_SECOND) * self.steps.rate
            return

        start, steps = self.steps.nearest(value)
        last = min(last, LATEST - 1, _LARGEST_INT64 // int(self._steps_a_count) - 1)
        seconds = self.admit(start, editor, first=max(first, self.earliest), last=last) // MICROSECONDS_A_SECOND
        if self.fraction is None:
            if isinstance(steps, np.ndarray):
                steps = steps.astype(np.int64)
            editor[self.key] = seconds * self._steps_a_count + steps
            return
        editor[self.key] = seconds
        self._store_fraction(steps, editor)

    def _store_fraction(self, steps: Values, editor: Editor) -> None:
        fraction = self._fraction
        if self.steps.in_a_microsecond > 1:  # What is finer than a datetime can hold stays as it is.
            steps = steps + evaluate(Truncated(fraction.count % self.steps.in_a_microsecond), editor)
        _, highest = fraction.source.limits(fraction)
        editor.refuse(steps > highest, "does not fit: {} holds {} steps at most", fraction.key, highest)
        fraction.store(steps, editor)

    def zero(self, editor: Editor) -> None:
        editor[self.key] = np.nan if self._is_float else 0

    def details(self) -> dict[str, Any]:
        details = super().details()
        if self._steps_a_count != 1:
            details["place"] = f"{self._steps_a_count} steps a second"
        return details


class TimeFrom1970On(EpochTime):
    """The same, where a negative number is no time."""

    earliest = 0

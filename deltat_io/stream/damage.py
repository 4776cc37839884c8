"""Telling the user about damage."""

from __future__ import annotations

from typing import Self

from ..errors import DamageError, DamageWarning, warn
from .batch import Batch, Damage
from .source import Source

_MOST_TOLD_AT_ONCE = 10
"""Stretches of a binary file that get their warning as soon as they are met. Later ones wait for the end."""
_MOST_TOLD_SINGLY = 2
"""If no more than this many have waited, each gets its own warning."""


class DamageReport:
    """A few stretches get a warning each, and many get one in all. A strict source raises at the first.

    In a log, one fault can spoil every other line, so its warnings all wait for the end. In other files the first come
    at once.
    """

    def __init__(self, source: Source) -> None:
        self._source = source
        self._is_log = False
        self._told = 0
        self._first_waiting: list[Damage] = []
        self._waiting_count = 0
        self._waiting_bytes = 0

    def __enter__(self) -> Self:
        return self

    def add(self, damage: Damage, batch: Batch) -> None:
        if self._source.strict:
            raise DamageError(self._source.name, damage.offset, damage.length)
        if batch.is_text:
            self._is_log = True
        if self._told < _MOST_TOLD_AT_ONCE and not self._is_log:
            self._told += 1
            self._warn(damage.offset, damage.length)
            return
        if self._waiting_count < _MOST_TOLD_SINGLY:
            self._first_waiting.append(damage)
        self._waiting_count += 1
        self._waiting_bytes += damage.length

    def __exit__(self, error_type: type[BaseException] | None, *_: object) -> None:
        if error_type is KeyboardInterrupt:
            return
        if self._waiting_count > _MOST_TOLD_SINGLY:
            self._warn(self._first_waiting[0].offset, self._waiting_bytes, stretches=self._waiting_count)
            return
        for damage in self._first_waiting:
            self._warn(damage.offset, damage.length)

    def _warn(self, offset: int, length: int, stretches: int = 1) -> None:
        if not self._source.is_quiet:
            warn(DamageWarning(self._source.name, offset, length, stretches))

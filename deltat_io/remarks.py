"""What a job assumed, left out or chose, counted as it goes and said once at its end.

A remark is an object, defined beside the code that counts it, with its own wording and what it can cost:

    _TAKEN_AS_LEVEL = PingRemark("have no pitch or no roll, and were taken as level", Cost.METRES)
    ...
    remarks.count(_TAKEN_AS_LEVEL, np.isnan(pitch))

Each chunk of pings counts into `Remarks` of its own. These add up over threads, files and workers, so one cause gives
one warning for the whole job, whatever its size.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from .arrays import Array
from .errors import Cost, DataWarning, warn

_MOST_FILES_NAMED = 3
_NO_FILE = ""


@dataclass(frozen=True)
class Fact:
    """Something that is counted. A plain one is never said: other code asks for its total."""

    text: str


@dataclass(frozen=True)
class Remark(Fact):
    """Its text follows its count, as in "12 soundings lie above the water"."""

    cost: Cost
    only_with: Fact | None = None
    """It is said only if the job counted this too."""

    def worded(self, count: int, whole: int) -> str:
        return f"{count} {self.text}"


@dataclass(frozen=True)
class PingRemark(Remark):
    """Its text follows a share of the pings, as in "12 of 400 pings have no position"."""

    def worded(self, count: int, whole: int) -> str:
        return f"{count} of {whole} pings {self.text}"


@dataclass(frozen=True, kw_only=True)
class ShareRemark(Remark):
    """Its text follows a percentage of `whole`, as in "3.1% of the soundings are flyers".

    The text may hold `{count}` and `{whole}`.
    """

    whole: Fact

    def worded(self, count: int, whole: int) -> str:
        percent = float(f"{100 * count / whole:.2g}")
        return f"{percent:g}% {self.text.format(count=count, whole=whole)}"


@dataclass(frozen=True)
class Note:
    """A remark that is complete when it is made. It is said once, however often it is noted.

    Notes with the same text are said together, with their files named in front and their counts added. So leave the
    name of the file and the count out of the text.
    """

    text: str
    cost: Cost
    file: str = _NO_FILE
    count: int | None = None
    """It stands before the text."""


PINGS = Fact("pings")

F = TypeVar("F", bound=Fact)


class Remarks:
    def __init__(self) -> None:
        self.first_time = np.inf
        self.last_time = -np.inf
        """The span of the pings, in seconds."""
        self._counts: defaultdict[Fact, Counter[str]] = defaultdict(Counter)
        """By the name of the file."""
        self._notes: dict[Note, None] = {}
        """A set that keeps its order."""

    def count(self, fact: Fact, how_many: Array | np.generic | int) -> None:
        """`how_many` is a number, or an array with a truth value or a number for each ping."""
        if total := int(np.asarray(how_many).sum()):
            self._counts[fact][_NO_FILE] += total

    def count_pings(self, seconds: Array) -> None:
        """Pings with those times."""
        self.count(PINGS, len(seconds))
        self.first_time = np.fmin.reduce(seconds, initial=self.first_time)
        self.last_time = np.fmax.reduce(seconds, initial=self.last_time)

    def note(self, *notes: Note) -> None:
        self._notes.update(dict.fromkeys(notes))

    def add(self, other: Remarks, *, file: str = _NO_FILE) -> None:
        """Take over what `other` counted. What it did not count for some file belongs to that `file`."""
        for fact, by_file in other._counts.items():
            for name, count in by_file.items():
                self._counts[fact][name or file] += count
        self.note(*other._notes)
        self.first_time = min(self.first_time, other.first_time)
        self.last_time = max(self.last_time, other.last_time)

    def total(self, fact: Fact) -> int:
        if fact not in self._counts:
            return 0
        return self._counts[fact].total()

    def totals(self, kind: type[F]) -> dict[F, int]:
        """Of the facts of that class which were counted."""
        return {fact: self.total(fact) for fact in self._counts if isinstance(fact, kind)}

    def report(self, inputs: Sequence[str]) -> None:
        """Warn of each remark and note, the most costly first. What was counted for no file is of all `inputs`."""
        most_first = sorted(self.totals(Remark), key=self.total, reverse=True)
        warnings = [self._warning_of(remark, inputs) for remark in most_first if self._is_due(remark)]
        warnings += _warnings_of(self._notes)
        for warning in sorted(warnings, key=lambda warning: warning.cost):
            warn(warning)

    def _is_due(self, remark: Remark) -> bool:
        return remark.only_with is None or self.total(remark.only_with) > 0

    def _warning_of(self, remark: Remark, inputs: Sequence[str]) -> DataWarning:
        files = list(self._counts[remark])
        out_of = remark.whole if isinstance(remark, ShareRemark) else PINGS
        whole = sum(self._counts[out_of][file] for file in files)
        if _NO_FILE in files or not whole:
            files = list(inputs)
            whole = self.total(out_of)
        return DataWarning(remark.worded(self.total(remark), whole), cost=remark.cost, subject=_in_words(files))


def warn_of(*notes: Note) -> None:
    """For notes that wait for no job's end."""
    for warning in _warnings_of(dict.fromkeys(notes)):
        warn(warning)


def _warnings_of(notes: Iterable[Note]) -> list[DataWarning]:
    by_text: defaultdict[str, list[Note]] = defaultdict(list)
    for note in notes:
        by_text[note.text].append(note)
    warnings = []
    for text, alike in by_text.items():
        counts = [note.count for note in alike if note.count is not None]
        worded = f"{sum(counts)} {text}" if counts else text
        files = list(dict.fromkeys(note.file for note in alike if note.file))
        warnings.append(DataWarning(worded, cost=alike[0].cost, subject=_in_words(files)))
    return warnings


def _in_words(files: Sequence[str]) -> str:
    if len(files) > _MOST_FILES_NAMED:
        return f"{len(files)} files from {files[0]} on"
    return ", ".join(files)

"""The sources of several files as one list, in which each device appears once and has a title of its own."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..arrays import Array
from .receivers import pooled_receivers
from .series import Series

_MOST_OVERLAP = 0.1
"""The share of the shorter of two files by which they may overlap, and still be one sensor's log."""


def joined_up(every: Iterable[Series]) -> list[Series]:
    """A sensor whose log is split over several files becomes one source. Two that run side by side stay two.

    A receiver that takes turns between sentences is added as a source too, beside each of its sentences.
    """
    sources: list[Series] = []
    for series in sorted(every, key=lambda series: series.span[0]):
        for place, earlier in enumerate(sources):
            if _continues(earlier, series):
                sources[place] = _concatenated(earlier, series)
                break
        else:
            sources.append(series)
    return _told_apart([*sources, *pooled_receivers(sources)])


def _continues(earlier: Series, later: Series) -> bool:
    if (earlier.name, earlier.label, earlier.is_dated) != (later.name, later.label, later.is_dated):
        return False
    if earlier.values.keys() != later.values.keys() or earlier.heights_above is not later.heights_above:
        return False
    start, end = earlier.span
    later_start, later_end = later.span
    overlap = end - later_start
    shorter = min(end - start, later_end - later_start)
    return later_end > end and overlap <= _MOST_OVERLAP * shorter


def _concatenated(earlier: Series, later: Series) -> Series:
    values = {name: np.append(earlier.values[name], later.values[name]) for name in earlier.values}
    return replace(
        earlier,
        files=earlier.files + later.files,
        times=np.append(earlier.times, later.times),
        values=values,
        notes=earlier.notes + later.notes,
        stamps=None,
        places=None,
        fix_times=_appended(earlier.fix_times, later.fix_times),
        heights=_appended(earlier.heights, later.heights),
    )


def _appended(earlier: Array | None, later: Array | None) -> Array | None:
    if earlier is None or later is None:
        return None
    return np.append(earlier, later)


def _told_apart(sources: Sequence[Series]) -> list[Series]:
    """Sources that share a title get their file's name as a label. A pool must come after its parts."""
    title_counts = Counter(series.title for series in sources)
    renamed: dict[Series, Series] = {}
    for series in sources:
        new = series
        if title_counts[series.title] > 1:
            new = replace(new, label=Path(series.files[0]).name)
        if series.parts:
            new = replace(new, parts=tuple(renamed[part] for part in series.parts))
        renamed[series] = new
    return list(renamed.values())

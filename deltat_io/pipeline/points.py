"""The soundings of many files, as flat arrays in chunks: what the point and grid writers share."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..errors import FormatError
from ..survey import Array, Soundings, locate, report
from ..tables import Table
from .inputs import Input, Options


@dataclass(frozen=True)
class Points:
    """The soundings of a chunk that have a detection and a position."""

    table: Table
    soundings: Soundings
    kept: Array
    line: int
    """Which input they are from, counting from 1."""

    def of(self, values: Array) -> Array:
        """For each sounding, from an array with a value for each ping, or for each beam of each ping."""
        return values[self.kept] if values.ndim == 2 else np.repeat(values, self.kept.sum(axis=1))

    def intensities(self) -> Array:
        """NaN for a ping that has none."""
        stored = self.table["intensities"]
        padded = np.pad(stored.astype(np.float32), ((0, 0), (0, self.kept.shape[1] - stored.shape[1])))
        padded[self.table["has_intensities"] != 1] = np.nan
        return self.of(padded)


def check_soundings(source: Input, options: Options) -> None:
    source.expect("83P", "a sounding")
    if not source.summary["bounding_box"]:
        raise FormatError(f"{source.name}: no ping has a position. deltat copy --nav can add them from a log")


def points(inputs: Sequence[Input], options: Options, crs: Any, *, quiet: bool = False) -> Iterator[Points]:
    total = 0
    for line, source in enumerate(inputs, 1):
        shortfalls: Counter[str] = Counter()
        for table in source.tables(kind="83P", quiet=quiet):
            found = locate(table, options.installation, crs)
            shortfalls += found.shortfalls()
            if count := int((kept := np.isfinite(found.x)).sum()):
                total += count
                yield Points(table, found, kept, line)
        if not quiet:
            report(shortfalls, source.name)
    if not total:
        names = ", ".join(source.name for source in inputs)
        raise FormatError(f"{names}: no ping has a detection, a position and a heading, so there is no sounding")


def metric_crs(inputs: Sequence[Input], options: Options) -> Any:
    """The one that was asked for, or else the UTM zone of the first input; beyond UTM, the polar grid."""
    if options.crs is not None:
        return options.crs
    box = inputs[0].summary["bounding_box"]
    latitude, longitude = (box["south"] + box["north"]) / 2, box["west"] + (box["east"] - box["west"]) % 360 / 2
    zone = int((longitude + 180) % 360 // 6) + 1 if -80 <= latitude <= 84 else 61
    return f"EPSG:{(32600 if latitude >= 0 else 32700) + zone}"

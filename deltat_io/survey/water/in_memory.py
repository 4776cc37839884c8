"""Casts and tide as a notebook holds them: two arrays, or a pandas Series."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real

import numpy as np

from ...arrays import Array
from ...times import as_seconds


@dataclass(frozen=True, eq=False)
class CastArrays:
    """Metres and metres a second, in the order in which they were measured."""

    depths: Array
    velocities: Array

    @classmethod
    def of(cls, given: object) -> CastArrays | None:
        """From a pair of arrays, lists or Series. None if `given` holds no numbers, and so may be files."""
        if not _holds_numbers(given):
            return None
        if not isinstance(given, Sequence | np.ndarray) or len(given) != 2 or not all(map(np.ndim, given)):
            raise ValueError("takes files, or two arrays as (depths, velocities)")
        depths, velocities = (np.array(values, dtype=float) for values in given)
        if depths.ndim != 1 or depths.shape != velocities.shape:
            raise ValueError(f"takes two flat arrays of one length, not of {depths.shape} and {velocities.shape}")
        return cls(depths, velocities)


def _holds_numbers(given: object) -> bool:
    if hasattr(given, "__array__"):  # NumPy, pandas and xarray.
        return np.asarray(given).dtype.kind in "fiu"
    if isinstance(given, list | tuple):
        return any(isinstance(item, Real) or _holds_numbers(item) for item in given)
    return False


@dataclass(frozen=True, eq=False)
class TideSeries:
    seconds: Array
    levels: Array
    """Metres, or NaN where the gauge has none."""

    @classmethod
    def of(cls, given: object) -> TideSeries | None:
        """From a pandas Series, whose times are UTC unless they have a zone. None if `given` is anything else."""
        pandas = sys.modules.get("pandas")  # Whoever has a Series has imported it.
        if pandas is None or not isinstance(given, pandas.Series | pandas.DataFrame):
            return None
        if not isinstance(given, pandas.Series) or not isinstance(given.index, pandas.DatetimeIndex):
            raise ValueError("takes a Series of levels with times as its index, such as frame.set_index('time').level")
        times = given.index
        if times.tz is not None:
            times = times.tz_convert(None)
        return cls(as_seconds(times.to_numpy()), given.to_numpy(dtype=float, na_value=np.nan))

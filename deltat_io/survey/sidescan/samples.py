"""The samples of traces, as mean amplitudes between any ranges."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...arrays import Array


class Side(NamedTuple):
    """Pings of one channel."""

    amplitudes: Array
    """Pings by samples, with NaN for padding."""
    starts: Array
    """Samples between the ping and the first that is stored."""
    metres: Array
    """Of slant range in one sample."""
    counts: Array
    """Of the samples that are stored."""

    @property
    def reach(self) -> Array:
        """The slant range of the far edge of the last sample."""
        return (self.starts + self.counts - 0.5) * self.metres


def slant_ranges(ground: Array, altitude: Array) -> Array:
    """For each ping's altitude, over a level bed."""
    return np.sqrt(ground**2 + altitude[:, np.newaxis] ** 2)


def middles(edges: Array) -> Array:
    return (edges[..., 1:] + edges[..., :-1]) / 2


def as_levels(amplitudes: Array) -> Array:
    """Their natural logarithms, in which gains add. An amplitude of 0 says nothing of a gain, and has none."""
    with np.errstate(invalid="ignore"):
        return np.log(np.where(np.isfinite(amplitudes) & (amplitudes > 0), amplitudes, np.nan))


def resampled(side: Side, edges: Array) -> NDArray[np.float32]:
    """The mean amplitude between slant ranges, which are the same for all pings or have a row for each.

    It is NaN beyond the samples. A trace is taken as a staircase with a step for each sample. The mean between two
    ranges is the area under it over their distance, which holds whether they are many samples apart or a part of one.
    """
    ping_count, width = side.amplitudes.shape
    if not side.amplitudes.size:
        return np.full((ping_count, edges.shape[-1] - 1), np.nan, np.float32)
    counts = side.counts[:, np.newaxis]
    with np.errstate(all="ignore"):
        # In samples from the near edge of the first one that is stored.
        places = edges / side.metres[:, np.newaxis]
        places -= side.starts[:, np.newaxis] - 0.5
        np.fmax(places, 0, out=places)
        np.minimum(places, counts, out=places)

        # The area up to a place is that up to the end of its sample, less the rest of the sample.
        samples = np.minimum(places.astype(np.intp), (counts - 1).clip(0))
        rests = samples + 1 - places
        samples += width * np.arange(ping_count)[:, np.newaxis]  # Flat indices are several times faster.
        areas = np.cumsum(side.amplitudes, axis=1, dtype=float).take(samples)
        areas -= rests * side.amplitudes.take(samples)
        means = np.diff(areas, axis=1) / np.diff(places, axis=1)
    return means.astype(np.float32)

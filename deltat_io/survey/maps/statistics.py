"""What a grid can say of the depths in a cell.

No cell keeps its soundings. It keeps a few totals, which chunks, lines and workers can each work out for themselves and
then combine. So there is no median.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from ...arrays import Array


class Total(NamedTuple):
    """A number that a cell keeps besides the sum and the count of its values."""

    combine: np.ufunc
    """Makes one of two."""
    start: float
    """Before any value has come."""
    dtype: type[np.generic]
    power: int = 1
    """To which each value is raised."""


LEAST = Total(np.minimum, start=np.inf, dtype=np.float32)
MOST = Total(np.maximum, start=-np.inf, dtype=np.float32)
SQUARES = Total(np.add, start=0, dtype=np.float64, power=2)


class Cells(NamedTuple):
    """The totals of some cells. An empty one has a count of 1 here, and what comes of it is not used."""

    sums: Array
    counts: Array
    others: Mapping[Total, Array]


class Statistic(NamedTuple):
    name: str
    meaning: str
    unit: str
    of_cells: Callable[[Cells], Array]
    of_four: Callable[[Array], Array]
    """For a smaller copy of a map: one value from the four along the first axis, with NaN for none."""
    needs: tuple[Total, ...] = ()
    is_a_depth: bool = True
    """Whether it changes its sign where heights are asked for."""

    def halved(self, pixels: Array) -> Array:
        """An image with an even height and width, at half its size."""
        corners = [pixels[0::2, 0::2], pixels[0::2, 1::2], pixels[1::2, 0::2], pixels[1::2, 1::2]]
        return self.of_four(np.stack(corners))


def _mean(cells: Cells) -> Array:
    return cells.sums / cells.counts


def _least(cells: Cells) -> Array:
    return cells.others[LEAST]


def _most(cells: Cells) -> Array:
    return cells.others[MOST]


def _count(cells: Cells) -> Array:
    return cells.counts


def _standard_deviation(cells: Cells) -> Array:
    """Of a sample, so that one sounding has none. In double precision, it is good to a millimetre in any sea."""
    squared_deviations = cells.others[SQUARES] - cells.sums**2 / cells.counts
    degrees_of_freedom = np.where(cells.counts > 1, cells.counts - 1, np.nan)
    return np.sqrt(squared_deviations.clip(0) / degrees_of_freedom)  # Rounding can leave a little less than 0.


def _mean_of_known(fours: Array) -> Array:
    counts = np.sum(~np.isnan(fours), axis=0, dtype=np.float32)
    means = np.full_like(counts, np.nan)
    return np.divide(np.nansum(fours, axis=0), counts, out=means, where=counts > 0)


MEAN = Statistic("mean", "mean depth", "m", _mean, of_four=_mean_of_known)

# From afar, a wreck must still show among the least depths, and lines that disagree in the spread. A count is averaged
# and not added, so that one scale of colours serves at every zoom.
_STATISTICS = (
    MEAN,
    Statistic("shoalest", "least depth", "m", _least, of_four=np.fmin.reduce, needs=(LEAST,)),
    Statistic("deepest", "greatest depth", "m", _most, of_four=np.fmax.reduce, needs=(MOST,)),
    Statistic("count", "soundings in a cell", "", _count, of_four=_mean_of_known, is_a_depth=False),
    Statistic(
        "spread",
        "standard deviation of the depths",
        "m",
        _standard_deviation,
        of_four=np.fmax.reduce,
        needs=(SQUARES,),
        is_a_depth=False,
    ),
)
STATISTICS = {statistic.name: statistic for statistic in _STATISTICS}

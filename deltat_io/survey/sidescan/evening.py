"""Amplitudes as multiples of the usual one, so that a plain seabed is 1 all over a line."""

from __future__ import annotations

import numpy as np

from deltat_schemas.engine import Offsets

from ...arrays import Array
from ...errors import Cost
from ...remarks import PingRemark, Remarks
from .gain import BANDS, gain_changes
from .medians import known_median
from .overview import Overview
from .pairs import SIDES, SideScan
from .pattern import Pattern, fit_pattern
from .samples import as_levels, middles, resampled, slant_ranges

_CELLS = 256
"""Across one side, in the pings from which its pattern is judged."""
_PINGS_AT_ONCE = 4096
_KNEE = 2
"""Times the usual amplitude, above which values are compressed."""

_POWER_CHANGED = PingRemark(
    "follow a sudden change of strength at every range, which was taken as the sonar's and evened out."
    " --no-even-gain keeps it",
    Cost.LITTLE,
)


class Evening:
    """The usual amplitude in one line: by side, angle and range, and with the gain of each ping."""

    def __init__(self, scan: SideScan, overview: Overview, remarks: Remarks) -> None:
        # With no bed, an echo has no angle. All then count as level with the fish, and the range alone is left.
        self._first_echo = np.nan_to_num(overview.bottom.first_echo).astype(np.float32)
        rows = scan.sampled()
        levels, slant = self._sampled_levels(scan, overview, rows)

        # The pattern and the gains are each found from what the other leaves. To start, a ping's median is its gain.
        bands = middles(np.linspace(0, 1, BANDS + 1))
        beds = np.empty_like(overview.levels)
        for side in SIDES:
            rough = self._fitted(levels[side], known_median(levels[side]), slant, rows)
            for start in range(0, len(scan), _PINGS_AT_ONCE):
                pings = slice(start, start + _PINGS_AT_ONCE)
                band_ranges = (overview.reach[pings, np.newaxis] * bands).astype(np.float32)
                beds[side, pings] = overview.levels[side, pings] - rough.level(band_ranges, self._first_echo[pings])
        gains = gain_changes(overview.levels, beds, first_echo=self._first_echo / overview.reach)
        remarks.count(_POWER_CHANGED, gains.is_guessed)
        self._gains = gains.levels
        self._patterns = [self._fitted(levels[side], self._gains[side, rows], slant, rows) for side in SIDES]

    def _sampled_levels(self, scan: SideScan, overview: Overview, rows: Offsets) -> tuple[Array, Array]:
        """By side, ping and cell; and the slant ranges of the cells. They are evenly spaced on the ground."""
        ground = overview.reach[rows, np.newaxis] * np.linspace(0, 1, _CELLS + 1)
        edges = slant_ranges(ground, self._first_echo[rows])
        levels = np.full((len(SIDES), len(rows), _CELLS), np.nan)
        for side in SIDES:
            has, traces = scan.read_side(side, rows, overview.poses["sound_velocity"][rows])
            levels[side, has] = as_levels(resampled(traces, edges[has]))
        return levels, slant_ranges(middles(ground), self._first_echo[rows])

    def _fitted(self, levels: Array, gains: Array, slant: Array, rows: Offsets) -> Pattern:
        return fit_pattern(levels - gains[:, np.newaxis], slant, self._first_echo[rows])

    def evened(self, amplitudes: Array, slant: Array, side: int, pings: Offsets) -> Array:
        """Amplitudes of that side of those pings, at those slant ranges."""
        usual = self._patterns[side].level(slant.astype(np.float32), self._first_echo[pings])
        usual += self._gains[side, pings, np.newaxis]
        with np.errstate(all="ignore"):  # A wild weighting factor can pass what 32 bits hold.
            return _compressed(amplitudes / np.exp(usual))


def _compressed(evened: Array) -> Array:
    """Values up to 2 as they are, and higher ones squeezed in below 3, in their order.

    A viewer that stretches its greys from the least value to the greatest then shows a plain seabed as a dark grey,
    and not as black, whatever a wreck's brightest echo is.
    """
    excess = np.maximum(evened - _KNEE, 0)
    return np.minimum(evened, _KNEE) + excess / (1 + excess)

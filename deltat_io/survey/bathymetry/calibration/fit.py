"""The change of the unknowns that makes the passes agree best, and how far it can be trusted.

It is weighted least squares, in which a cell that differs far more than others counts for little. The covariance of
such a fit would be far too small, for two reasons:

- The slope of a plane has noise, which makes a flat bed look as if it had shape. The slopes of two passes differ by
  that same noise, so its share is measured and taken out.
- Neighbouring cells share their errors. So the survey is cut into strips across the track, and fitted again without
  each in turn. The scatter of those fits, a jackknife, is added.

Inside, each term is counted in units of its spread, so that one matrix can hold degrees, seconds and metres.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ....arrays import Array
from ....errors import require
from .cells import Overlap
from .terms import Terms
from .unknowns import UNKNOWNS

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_REWEIGHTINGS = 3
_MEDIANS_A_DEVIATION = 1.4826
_CAUCHY_WIDTH = 2.385
"""The usual constants of a robust fit, for errors that are mostly normal."""
_LEAST_ERROR = 0.001
"""Metres. No two passes agree better than this, unless they are copies."""
_ROUGHNESS_SHARE = 0.3
"""Of a plane's roughness, what may be in its depth: a cell has about ten soundings."""
_TILT_SHARE = 0.3
"""The same, of the metres by which two planes tilt apart over their cell, as where one pass has a shadow."""
_CELLS_AS_ONE = 10
"""So many cells are taken to share an error. It weighs the lines against the spreads of the terms."""
_NOISE_MARGIN = 2
"""The noise of the slopes is taken out this many times, since the ripples of two passes can be alike by chance."""
_SLOWEST = 0.25
"""A step takes at least this share of the bed's shape as real, or noise would send it far off."""
_RIDGE = 1e-3
_SPREAD_ROUNDS = 10
_STRIPS = 12
_STUDENT = 2.2
"""Standard errors that hold 95%, from that many strips."""

_SOUGHT = slice(len(UNKNOWNS))


class _Normals(NamedTuple):
    """The normal equations of some cells."""

    information: Array
    noise: Array
    """The part of that which the noise of the slopes gives."""
    pull: Array

    def without(self, part: _Normals) -> _Normals:
        return _Normals(self.information - part.information, self.noise - part.noise, self.pull - part.pull)

    def real_information(self, *, margin: float, least: float) -> Array:
        """Without its noise. Each mix of terms keeps the share that is not noise, and at `least` that much."""
        information = self.information + _RIDGE * np.eye(len(self.pull))
        noise_shares, mixes = require("scipy.linalg", "calibrate").eigh(self.noise, information)
        directions = information @ mixes
        return directions * np.maximum(1 - margin * noise_shares, least) @ directions.T


class Fit:
    def __init__(self, overlap: Overlap, terms: Terms, *, is_near: bool) -> None:
        """Only when the values `is_near` the end do the differences show how large the other faults are."""
        self._overlap = overlap
        self._terms = terms
        self._effects = terms.effects.multiply(terms.spreads).tocsr()
        self._noise = terms.noise.multiply(terms.spreads).tocsr()
        self._variances = np.ones(len(terms.spreads))

        self._solution = np.zeros(len(terms.spreads))
        for _ in range(_REWEIGHTINGS):
            self._weights = _weights(overlap, overlap.differences + self._effects @ self._solution)
            self._normals = self._normals_of(np.arange(len(self._weights)))
            information = self._normals.real_information(margin=1, least=_SLOWEST)
            if is_near:
                self._widen_spreads(information)
            covariance = self._covariance(information)
            self._solution = covariance @ self._normals.pull
        self.standard_errors = (np.sqrt(np.diag(covariance)) * terms.spreads)[_SOUGHT]
        """Of the unknowns. They are too small, and only say when a step is not worth taking."""

    @property
    def step(self) -> Array:
        """To add to the unknowns."""
        return (self._solution * self._terms.spreads)[_SOUGHT]

    def spread_of_levels(self) -> float:
        """Metres from the shallowest pass to the deepest, after all else is fitted."""
        return float(np.ptp((self._solution * self._terms.spreads)[self._terms.families[0]]))

    def uncertainties(self, heading: float) -> Array:
        """Of the unknowns, at 95%. The strips lie across that heading."""
        along = self._overlap.first.middles @ [np.sin(np.radians(heading)), np.cos(np.radians(heading))]
        solutions = []
        for strip in np.array_split(np.argsort(along), _STRIPS):
            rest = self._normals.without(self._normals_of(strip))
            solutions.append(self._covariance(rest.real_information(margin=1, least=_SLOWEST)) @ rest.pull)
        scatter = (_STRIPS - 1) * np.var(solutions, axis=0)
        formal = np.diag(self._covariance(self._normals.real_information(margin=_NOISE_MARGIN, least=0)))
        return (_STUDENT * np.sqrt(formal + scatter) * self._terms.spreads)[_SOUGHT]

    def _normals_of(self, rows: Array) -> _Normals:
        weights = self._weights[rows]

        def squared(matrix: csr_array) -> Array:
            return (matrix.T @ matrix.multiply(weights[:, np.newaxis])).toarray()

        effects = self._effects[rows]
        pull = -(effects.T @ (weights * self._overlap.differences[rows]))
        return _Normals(information=squared(effects), noise=squared(self._noise[rows]), pull=pull)

    def _covariance(self, information: Array) -> Array:
        return np.linalg.inv(information + np.diag(1 / self._variances))

    def _widen_spreads(self, information: Array) -> None:
        """Where the passes lie further apart than the spread of a fault allows, as they do without RTK.

        This is MacKay's rule: the sum of the squares of the fitted terms, over how many of them the lines can tell.
        """
        for _ in range(_SPREAD_ROUNDS):
            covariance = self._covariance(information)
            solution = covariance @ self._normals.pull
            told = 1 - np.diag(covariance) / self._variances
            for family in self._terms.families:
                self._variances[family] = max(1, np.sum(solution[family] ** 2) / max(told[family].sum(), 1))


def _weights(overlap: Overlap, misfits: Array) -> Array:
    """A pair counts for less where its planes fit their soundings or each other badly, or where it is far off."""
    usual = max(_MEDIANS_A_DEVIATION * float(np.median(np.abs(misfits))), _LEAST_ERROR)
    own_variances = _ROUGHNESS_SHARE**2 * (overlap.first.roughness**2 + overlap.second.roughness**2)
    tilts = np.linalg.norm(overlap.first.slopes - overlap.second.slopes, axis=1)
    own_variances += (_TILT_SHARE * tilts * overlap.size) ** 2
    trust = 1 / (1 + (misfits / _CAUCHY_WIDTH) ** 2 / (usual**2 + own_variances))
    return overlap.shares * trust / (_CELLS_AS_ONE * usual**2 + own_variances)

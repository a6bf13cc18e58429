"""The overlap of two laws over many channel uses, from which both finite-length bounds follow.

For laws P and Q with the log-likelihood ratio j, the *overlap* at a threshold t is the mass of
min(P, 2^t Q), which is E min(1, 2^(t - j)). docs/proofs/converse.md proves each step here.
"""

from __future__ import annotations

import functools
import math
from collections.abc import Sequence

import attrs
import numpy as np

from polarfw._base.arrays import Floats

_POINTS = 4096
_FINEST_STEP = 2.0**-12
_ROUNDING_OF_A_USE = 1e-11
"""More than the error, in bits and as a share of the mass, that floating point adds for a use."""
_ROUNDING_OF_A_SUM = 1e-6
"""More than the relative error of `RatioLaw.overlaps`."""


@attrs.frozen(eq=False)
class RatioLaw:
    """The law of j on a grid. A value is split between two points so as to keep the mean of 2^-j.

    Attributes:
        first: The first point, in steps from 0.
        step: The distance between points, in bits. It is a power of two.
        masses: The chance of each point.
        negligible: A tail of no more mass is dropped.
        uses: The channel uses that j sums over.
        dropped: A bound on the mass of the dropped tails.
        variance: A bound on the variance that splitting has added.
    """

    first: int
    step: float
    masses: Floats
    negligible: float
    uses: int = 1
    dropped: float = 0.0
    variance: float = 0.0

    @classmethod
    def of_one_use(cls, ratios: Floats, masses: Floats, negligible: float) -> RatioLaw:
        """The law with these values of j, in bits."""
        order = np.argsort(ratios)
        kept = order[_bulk(masses[order], negligible)]
        width = max(float(np.ptp(ratios[kept])) / _POINTS, _FINEST_STEP)
        step = math.exp2(math.ceil(math.log2(width)))
        first, split = _split(ratios[kept], masses[kept], step)
        return cls(first, step, split, negligible, dropped=2 * negligible, variance=step**2 / 4)

    @property
    def values(self) -> Floats:
        """The points of the grid, in bits."""
        return (self.first + np.arange(len(self.masses), dtype=np.float64)) * self.step

    def plus(self, other: RatioLaw) -> RatioLaw:
        """The law of the sum of two independent values."""
        step = max(self.step, other.step)
        left, right = self._at_step(step), other._at_step(step)
        masses = np.convolve(left.masses, right.masses)
        kept = _bulk(masses, self.negligible)
        total = RatioLaw(
            first=left.first + right.first + kept.start,
            step=step,
            masses=masses[kept],
            negligible=self.negligible,
            uses=left.uses + right.uses,
            dropped=left.dropped + right.dropped + 2 * self.negligible,
            variance=left.variance + right.variance,
        )
        return total if len(total.masses) <= _POINTS else total._at_step(2 * step)

    def doublings(self, most: int) -> list[RatioLaw]:
        """The laws of the sums of 1, 2, 4 and so on of these values, up to `most` of them."""
        laws = [self]
        for _ in range(1, most.bit_length()):
            laws.append(laws[-1].plus(laws[-1]))
        return laws

    def times(self, count: int) -> RatioLaw:
        """The law of the sum of so many independent values."""
        parts = [law for power, law in enumerate(self.doublings(count)) if count >> power & 1]
        return functools.reduce(RatioLaw.plus, parts)

    def overlaps(self, thresholds: Floats) -> Floats:
        """The overlap of the grid's own law at each threshold."""
        origin = self.first * self.step
        values, thresholds = self.values - origin, thresholds - origin
        with np.errstate(divide="ignore"):
            terms = np.log2(self.masses) - values
        above = np.append(np.logaddexp2.accumulate(terms[::-1])[::-1], -np.inf)
        below = np.append(0, self.masses.cumsum())
        places = values.searchsorted(thresholds)
        return np.asarray(below[places] + np.exp2(above[places] + thresholds))

    def least_overlaps(self, thresholds: Floats) -> Floats:
        """Lower bounds on the true overlap. Splitting and dropping can only have lowered it."""
        return self.overlaps(thresholds) * math.exp(-self._rounding)

    def most_overlap(self, threshold: float) -> float:
        """An upper bound on the true overlap, by Cantelli's inequality for what splitting added."""
        shifts = math.sqrt(self.variance) * np.geomspace(0.5, 50, 24)
        drift = self.variance * math.log(2) / 2
        shifted = self.overlaps(threshold + drift + shifts) + self.dropped
        return float((shifted * (1 + self.variance / shifts**2)).min()) * math.exp(self._rounding)

    @property
    def _rounding(self) -> float:
        return _ROUNDING_OF_A_SUM + self.uses * _ROUNDING_OF_A_USE

    def _at_step(self, step: float) -> RatioLaw:
        if step == self.step:
            return self
        first, masses = _split(self.values, self.masses, step)
        variance = self.variance + step**2 / 4
        return attrs.evolve(self, first=first, step=step, masses=masses, variance=variance)


def negligible_mass(fer: float, uses: int) -> float:
    """A tail so light that dropping it at every use does not show beside an error rate."""
    return 1e-5 * max(fer, 1e-100) / uses


def of_any_word(symbols: Sequence[RatioLaw], uses: int) -> RatioLaw:
    """A law whose `least_overlaps` hold for every word of so many uses, from each symbol's law.

    Among any m uses, some symbol fills at least m / q, for q symbols. So every word can be cut
    into constant parts of the same lengths, and only each part's symbol is unknown.
    """
    lengths, left = [], uses
    while left:
        lengths.append(1 << (math.ceil(left / len(symbols)).bit_length() - 1))
        left -= lengths[-1]
    by_length = zip(*(law.doublings(lengths[0]) for law in symbols), strict=True)
    worst = {laws[0].uses: _envelope(laws) for laws in by_length}
    return functools.reduce(RatioLaw.plus, (worst[length] for length in reversed(lengths)))


def _envelope(laws: Sequence[RatioLaw]) -> RatioLaw:
    """A law whose overlap is nowhere above that of any of these. It serves lower bounds only."""
    step = max(law.step for law in laws)
    laws = [law._at_step(step) for law in laws]
    first, end = max(law.first for law in laws), max(law.first + len(law.masses) for law in laws)
    points = np.arange(first, end, dtype=np.float64) * step
    least = np.min([law.overlaps(points) for law in laws], axis=0)
    # An overlap is linear in 2^t between points, and a point's mass is 2^t times the fall in slope.
    rises, ratio = np.diff(least), math.exp2(-step)
    before = np.append(least[0], rises / (1 - ratio))
    after = np.append(rises * ratio / (1 - ratio), 0)
    found = attrs.evolve(laws[0], first=first, masses=np.maximum(before - after, 0))
    # Those differences lose digits, so check the result, and scale it down by any excess.
    excess = float((found.overlaps(points) / np.maximum(least, 1e-300)).max())
    return attrs.evolve(found, masses=found.masses / max(excess, 1) / (1 + 2 * _ROUNDING_OF_A_SUM))


def _bulk(masses: Floats, negligible: float) -> slice:
    """What is left without a tail of at most that mass at each end."""
    start = int(masses.cumsum().searchsorted(negligible, "right"))
    return slice(start, len(masses) - int(masses[::-1].cumsum().searchsorted(negligible, "right")))


def _split(values: Floats, masses: Floats, step: float) -> tuple[int, Floats]:
    """The first point and the masses of these ascending values on a grid of that step."""
    below = np.floor(values / step)
    above_by, nats = values - below * step, -math.log(2)
    upper = masses * np.expm1(nats * above_by) / math.expm1(nats * step)
    lower = masses * np.exp2(-above_by) * np.expm1(nats * (step - above_by))
    lower /= math.expm1(nats * step)
    places = (below - below[0]).astype(np.intp)
    size = int(places[-1]) + 2
    split = np.bincount(places, lower, size) + np.bincount(places + 1, upper, size)
    return int(below[0]), np.asarray(split, np.float64)

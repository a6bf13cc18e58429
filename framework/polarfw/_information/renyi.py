"""Rényi information, and the far upper tail of the information density that attains it.

docs/proofs/advantage.md defines both, and shows why each rounding here is on the safe side.
"""

from __future__ import annotations

import functools
import math
from collections.abc import Iterable

import attrs
import numpy as np

from polarfw._base.arrays import Floats

_INTERVALS = 2048
"""Of a grid. With a power of two, a density of two values stays on the grid as that coarsens."""
_LOWER_TAIL = 1e-15
_UPPER_TAIL = 1e-110
"""Far under 2^-256, even times the points of a grid and the uses of a frame."""
_SPAN = 40
"""A use's density is raised to within so many bits of its largest value."""


@attrs.frozen(eq=False)
class _Uses:
    """`count` uses of one table P(input, output), kept as each column's top and its ratios."""

    tops: Floats
    ratios: Floats
    count: int
    factor: int

    @property
    def error(self) -> float:
        """A bound on the relative error of a sum over the table, times the uses."""
        return self.count * (1e-12 + 3e-16 * self.ratios.size)

    def output_weights(self, order: float) -> Floats:
        """q(z), whose sum is 2^(rho I) for Sibson's information I of this order."""
        means = (self.ratios**order).mean(axis=0)
        return np.asarray(len(self.ratios) * self.tops * means ** (1 / order))

    def log_moment(self, order: float) -> float:
        """log2 E 2^((order - 1) i), over all the uses."""
        if self.factor == 1:
            each = order * math.log2(self.output_weights(order).sum())
        else:
            likelihoods = self.ratios / self.ratios.mean(axis=0)
            weighted = self.tops * self.ratios * likelihoods ** (self.factor * (order - 1))
            each = math.log2(weighted.sum())
        return self.count * each + 4 * self.error

    def grid(self, order: float) -> _Grid:
        """The law of one use's density."""
        weights = self.output_weights(order)
        rows, columns = np.nonzero(self.ratios)
        ratios, scales = self.ratios[rows, columns], self.tops / weights * weights.sum()
        values = np.log2(ratios) + np.log2(len(self.ratios) * scales)[columns]
        values = np.maximum(values, values.max() - _SPAN)
        start, step = float(values.min()), max(float(np.ptp(values)), 1e-9) / _INTERVALS
        return _Grid(
            start, step, _spread((values - start) / step, ratios * self.tops[columns], step)
        )


class RenyiInformation:
    """What some independent uses tell of their input, in every order from 1 to 2.

    The density of a use is i = log2 (|X| P(x, z) / Q(z)), where Q is the law of z that makes the
    information least. A uniform input gives Sibson's information. For a biased source it is the
    source's length less its conditional Rényi entropy.

    Args:
        tables: As for `Density.of_tables`.
    """

    def __init__(self, tables: Iterable[tuple[Floats, int, int]]) -> None:
        self._kinds = []
        for table, count, factor in tables:
            flat = table.reshape(len(table), -1)
            flat = flat[:, flat.any(axis=0)]
            if count:
                self._kinds.append(_Uses(flat.max(axis=0), flat / flat.max(axis=0), count, factor))
        self._bits: dict[float, float] = {}
        self._tails: dict[float, Tail] = {}

    @property
    def has_tail(self) -> bool:
        """Whether `tail` is known. A factor on a density bounds only its moments."""
        return bool(self._kinds) and all(kind.factor == 1 for kind in self._kinds)

    def bits(self, order: float) -> float:
        """An upper bound on the information of this order, over all the uses."""
        if order not in self._bits:
            self._bits[order] = sum(kind.log_moment(order) for kind in self._kinds) / (order - 1)
        return self._bits[order]

    def tail(self, order: float) -> Tail:
        """The law of the density over all the uses, with the Q of this order."""
        if order not in self._tails:
            parts = []
            for kind in self._kinds:
                grid = kind.grid(order)
                for power in range(kind.count.bit_length()):
                    if power > 0:
                        grid = grid.plus(grid)  # the law for 2^power uses
                    if kind.count >> power & 1:
                        parts.append(grid)
            total = functools.reduce(_Grid.plus, parts)
            error = sum(kind.error for kind in self._kinds)
            values = total.start + total.step * np.arange(len(total.masses)) + 4 * error
            growth = math.exp(error)
            self._tails[order] = Tail(values, total.masses * growth, total.lost * growth)
        return self._tails[order]


@attrs.frozen(eq=False)
class Tail:
    """A law that overstates the mean of any convex, falling function of 2^-i.

    `lost` is the mass of the far upper tail, which stands at infinity.
    """

    values: Floats
    masses: Floats
    lost: float


@attrs.frozen(eq=False)
class _Grid:
    """Masses at start, start + step and so on, and the mass `lost` at infinity."""

    start: float
    step: float
    masses: Floats
    lost: float = 0.0

    def plus(self, other: _Grid) -> _Grid:
        """The law of the sum of two independent values."""
        step = max(self.step, other.step)
        # The rounding errors of an FFT would bury the tail.
        masses = np.convolve(self._masses_at(step), other._masses_at(step))
        first = int(np.argmax(masses > _LOWER_TAIL))
        last = int(np.flatnonzero(masses > _UPPER_TAIL)[-1]) + 1
        masses[first] += masses[:first].sum()
        # The last term covers products that underflow.
        lost = self.lost + other.lost + float(masses[last:].sum()) + 1e-300
        total = _Grid(self.start + other.start + first * step, step, masses[first:last], lost)
        if last - first <= _INTERVALS + 2:
            return total
        return attrs.evolve(total, step=2 * step, masses=total._masses_at(2 * step))

    def _masses_at(self, step: float) -> Floats:
        if step == self.step:
            return self.masses
        places = np.arange(len(self.masses), dtype=np.float64) * (self.step / step)
        return _spread(places, self.masses, step)


def _spread(places: Floats, masses: Floats, step: float) -> Floats:
    """Split each mass between two grid points so as to keep the mean of 2^-i, not that of i."""
    below = np.floor(places).astype(np.intp)
    rate, size = -step * math.log(2), below.max() + 2
    upper = masses * np.minimum(np.expm1(rate * (places - below)) / math.expm1(rate), 1)
    return np.asarray(
        np.bincount(below, masses - upper, size) + np.bincount(below + 1, upper, size), np.float64
    )

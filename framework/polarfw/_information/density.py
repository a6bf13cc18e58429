"""The law of a block's information density, which finite-length secrecy bounds rest on."""

from __future__ import annotations

import bisect
import functools
import math
from collections.abc import Iterable

import attrs
import numpy as np

from polarfw._base.arrays import Floats
from polarfw._base.errors import short_repr
from polarfw.core.protocols import Source

_POINTS = 2048
_NEGLIGIBLE = 1e-60


@attrs.frozen(eq=False)
class Density:
    """The law of the *information density*: the sum over n uses of log2 P(bit | side) / P(bit).

    Every approximation can only raise the mean of a convex, increasing function. The side
    information is upgraded, and a value is split between two grid points so as to keep its mean.
    The far lower tail is moved up, and the far upper tail is put at the largest possible value.

    Args:
        values: The points of a grid, in bits.
        masses: The probability of each.

    Example:
        >>> import polarfw
        >>> from polarfw.channels import TableSource
        >>> from polarfw.information import Density
        >>> density = Density.of(TableSource(polarfw.channel("bec:0.75").table / 2), 1000)
        >>> round(float(density.values @ density.masses)), density.hidden_by(0.01, 1000)
        (250, 290)
    """

    values: Floats
    masses: Floats
    __repr__ = short_repr

    @classmethod
    def of(cls, source: Source, n: int) -> Density:
        """Compute the law for n uses of one source."""
        return cls.of_tables([(source.upgraded(), n, 1)])

    @classmethod
    def of_tables(cls, tables: Iterable[tuple[Floats, int, int]]) -> Density:
        """Compute the law for uses of several kinds.

        Args:
            tables: For each kind, its table P(input, side), its number of uses, and a factor on its
                density.
        """
        parts, top, error, uses = [], 0.0, 0.0, 0
        for table, count, factor in tables:
            letter, masses = _density_of_one_use(table.reshape(len(table), -1))
            letter = factor * np.maximum(letter, letter.max() - 40)
            start, step = float(letter.min()), max(float(np.ptp(letter)), 1e-9) / (_POINTS - 2)
            grid = _Grid(start, step, _spread((letter - start) / step, masses))
            for power in range(count.bit_length()):
                if power > 0:
                    grid = grid.plus(grid)  # the law for 2^power uses
                if count >> power & 1:
                    parts.append(grid)
            # Each convolution adds up the relative errors, which start at that of the table's sums.
            error += count * (1e-12 + 3e-16 * len(letter))
            top, uses = top + count * float(letter.max()), uses + count
        total = functools.reduce(_Grid.plus, parts)
        values = np.append(total.start + total.step * np.arange(len(total.masses)), top)
        masses = np.append(total.masses, total.lost + _NEGLIGIBLE**2)
        return cls(values + 1e-12 * uses, masses * math.exp(error))

    def excess(self, bits: float) -> float:
        """Bound what some random bits fail to hide: E log2(1 + 2^(density - bits)).

        Args:
            bits: The number of random bits.

        Returns:
            The upper bound, in bits.
        """
        return float(self.masses @ np.logaddexp2(0, self.values - bits))

    def hidden_by(self, leakage: float, most: int) -> int:
        """Find the fewest random bits whose `excess` is within a budget.

        Args:
            leakage: The budget, in bits.
            most: The most bits to try.
        """
        return bisect.bisect_left(range(most), True, key=lambda bits: self.excess(bits) <= leakage)


@attrs.frozen(eq=False)
class _Grid:
    """Masses at start, start + step and so on. `lost` is the mass of the far upper tail."""

    start: float
    step: float
    masses: Floats
    lost: float = 0.0

    def plus(self, other: _Grid) -> _Grid:
        """The law of the sum of two independent values."""
        step = max(self.step, other.step)
        masses = np.convolve(self._masses_at(step), other._masses_at(step))
        kept = np.flatnonzero(masses > _NEGLIGIBLE)
        first, last = kept[0], kept[-1] + 1
        masses[first] += masses[:first].sum()
        lost = self.lost + other.lost + float(masses[last:].sum())
        total = _Grid(self.start + other.start + first * step, step, masses[first:last], lost)
        if last - first <= _POINTS:
            return total
        return attrs.evolve(total, step=2 * step, masses=total._masses_at(2 * step))

    def _masses_at(self, step: float) -> Floats:
        if step == self.step:
            return self.masses
        return _spread(
            np.arange(len(self.masses), dtype=np.float64) * (self.step / step), self.masses
        )


def _density_of_one_use(table: Floats) -> tuple[Floats, Floats]:
    """The values and masses of one use's information density."""
    bit, side = np.nonzero(table > 1e-300)
    masses = table[bit, side]
    return np.log2(masses / table.sum(axis=0)[side] / table.sum(axis=1)[bit]), masses


def _spread(places: Floats, masses: Floats) -> Floats:
    below = np.floor(places).astype(np.intp)
    upper, size = (places - below) * masses, below.max() + 2
    return np.asarray(
        np.bincount(below, masses - upper, size) + np.bincount(below + 1, upper, size), np.float64
    )

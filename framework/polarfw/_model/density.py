"""The law of a block's information density, which finite-length secrecy bounds rest on."""

import bisect
import functools
import math
from collections.abc import Iterable

import attrs
import numpy as np

from polarfw.core.arrays import Floats
from polarfw.core.protocols import Source

_POINTS = 2048
_NEGLIGIBLE = 1e-60


@attrs.frozen(eq=False)
class Density:
    """The sum over n uses of log2 P(bit | side) / P(bit), on a grid.

    Every approximation can only raise the mean of a convex, increasing function: the side
    information is upgraded, a value is split between its two grid points so as to keep its mean,
    the far lower tail is moved up, and the far upper tail is put at the largest possible value.
    """

    values: Floats
    masses: Floats

    @classmethod
    def of(cls, source: Source, n: int) -> "Density":
        """For n uses of one source."""
        return cls.of_tables([(source.upgraded(), n, 1)])

    @classmethod
    def of_tables(cls, tables: Iterable[tuple[Floats, int, int]]) -> "Density":
        """For tables P(input, side), each with its number of uses and a factor on its density."""
        parts, top, error, uses = [], 0.0, 0.0, 0
        for table, count, factor in tables:
            letter, masses = _letter(table.reshape(len(table), -1))
            letter = factor * np.maximum(letter, letter.max() - 40)
            start, step = float(letter.min()), max(float(np.ptp(letter)), 1e-9) / (_POINTS - 2)
            grid = _Grid(start, step, _spread((letter - start) / step, masses))
            for power in range(count.bit_length()):
                grid = grid.plus(grid) if power else grid
                parts += [grid] * (count >> power & 1)
            # Each convolution adds up the relative errors, which start at that of the table's sums.
            error += count * (1e-12 + 3e-16 * len(letter))
            top, uses = top + count * float(letter.max()), uses + count
        total = functools.reduce(_Grid.plus, parts)
        values = np.append(total.start + total.step * np.arange(len(total.masses)), top)
        masses = np.append(total.masses, total.lost + _NEGLIGIBLE**2)
        return cls(values + 1e-12 * uses, masses * math.exp(error))

    def excess(self, bits: float) -> float:
        """An upper bound on E log2(1 + 2^(density - bits)): what `bits` of noise fail to hide."""
        return float(self.masses @ np.logaddexp2(0, self.values - bits))

    def hidden_by(self, leakage: float, most: int) -> int:
        """The fewest bits, up to `most`, whose `excess` is within `leakage`."""
        return bisect.bisect_left(range(most), True, key=lambda bits: self.excess(bits) <= leakage)


@attrs.frozen(eq=False)
class _Grid:
    """Masses at start, start + step and so on. `lost` is the mass of the far upper tail."""

    start: float
    step: float
    masses: Floats
    lost: float = 0.0

    def plus(self, other: "_Grid") -> "_Grid":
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


def _letter(table: Floats) -> tuple[Floats, Floats]:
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

"""The law of a block's information density, which finite-length secrecy bounds rest on."""

import math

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
        """For n a power of two."""
        letter, masses = _letter(source.upgraded())
        letter = np.maximum(letter, letter.max() - 40)
        top, start = n * float(letter.max()), float(letter.min())
        step = max(float(np.ptp(letter)), 1e-9) / (_POINTS - 2)
        masses, lost = _spread((letter - start) / step, masses), 0.0
        for _ in range(n.bit_length() - 1):
            masses, start, lost = np.convolve(masses, masses), 2 * start, 2 * lost
            kept = np.flatnonzero(masses > _NEGLIGIBLE)
            first, last = kept[0], kept[-1] + 1
            masses[first] += masses[:first].sum()
            lost += float(masses[last:].sum())
            masses, start = masses[first:last], start + first * step
            if len(masses) > _POINTS:
                masses, step = _spread(np.arange(len(masses)) / 2, masses), 2 * step
        # Each convolution doubles the relative error, which starts at that of the table's sums.
        rounding = math.exp(n * (1e-12 + 3e-16 * len(letter)))
        values = np.append(start + step * np.arange(len(masses)), top) + 1e-12 * n
        return cls(values, np.append(masses, lost + _NEGLIGIBLE**2) * rounding)

    def excess(self, bits: float) -> float:
        """An upper bound on E log2(1 + 2^(density - bits)): what `bits` of noise fail to hide."""
        return float(self.masses @ np.logaddexp2(0, self.values - bits))


def random_coding_bits(heard: Source, overheard: Source, n: int, fer: float, leakage: float) -> int:
    """About how many secret bits a random code of length n carries: a benchmark, not a bound.

    The receiver's total is the normal approximation, and the noise is the least that hides the
    eavesdropper's information density within `leakage`.
    """
    from scipy.special import ndtri

    letter, masses = _letter(heard.degraded())
    mean = float(masses @ letter)
    deviation = math.sqrt(n * float(masses @ (letter - mean) ** 2))
    total = n * mean + (
        deviation * ndtri(np.clip(fer, 1e-300, 0.5)) + math.log2(n) / 2 if deviation > 1e-6 else 0
    )
    density, low, high = Density.of(overheard, n), 0, n
    while low < high:
        middle = (low + high) // 2
        low, high = (low, middle) if density.excess(middle) <= leakage else (middle + 1, high)
    return max(int(min(total, n)) - low, 0)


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

"""The test for cells that depend on each other, which measuring and enrolment share."""

import math
from collections.abc import Iterator

import attrs
import numpy as np

from polarfw.typing import Bits, Floats

FALSE_ALARM = 1e-4
"""Independent cells are called correlated about this often."""
SEGMENT = 1 << 19
"""A longer reading is tested in equal segments of at most this many cells, to bound the memory."""
MIN_PAIRS = 64
"""A distance with fewer pairs in a row is not tested."""


@attrs.frozen
class Correlation:
    """The most significant correlation between cells at any one distance.

    Attributes:
        lag: That distance.
        value: The correlation coefficient.
        by_chance: About the largest coefficient that independent cells show at that distance.
        is_significant: Whether it is more than chance explains.
    """

    lag: int
    value: float
    by_chance: float
    is_significant: bool

    def __str__(self) -> str:
        return f"cells {self.lag} apart correlate by {self.value:.3f}"


def strongest_correlation(readings: Bits) -> Correlation:
    """Test every distance within a segment, with the pairs of all the rows counted together.

    The test is the G-test of each distance's table of pairs. Unlike a normal approximation,
    it keeps its false-alarm rate where ones are rare.
    """
    from scipy.special import ndtri, xlogy

    segments = max(math.ceil(readings.shape[1] / SEGMENT), 1)
    length = readings.shape[1] // segments
    if length < 2 or not len(readings):
        return Correlation(0, 0.0, 1.0, is_significant=False)
    pairs, first, second, both = _pair_counts(readings, length)
    table = both, first - both, second - both, pairs - first - second + both
    margins = first, pairs - first, second, pairs - second
    nats = (
        sum(xlogy(count, count) for count in table)
        - sum(xlogy(count, count) for count in margins)
        + xlogy(pairs, pairs)
    )
    # The G statistic is 2 * nats. For independent cells it is chi-squared, of one degree.
    sigmas = -ndtri(FALSE_ALARM * _false_alarm_shares(len(pairs)) / 2)
    best = int(np.argmax(2 * nats - sigmas**2))
    spread = math.sqrt(math.prod(float(count[best]) for count in margins))
    value = (both[best] * pairs[best] - first[best] * second[best]) / spread if spread else 0.0
    by_chance = float(sigmas[best] / math.sqrt(pairs[best]))
    return Correlation(best + 1, float(value), by_chance, bool(2 * nats[best] > sigmas[best] ** 2))


def _false_alarm_shares(count: int) -> Floats:
    """Each distance's share of the false alarms.

    Half is spread evenly. The rest favours small multiples of a power of two, since those are the
    distances between neighbours in a memory.
    """
    lags = np.arange(1, count + 1)
    odd_factors = lags / (lags & -lags)
    favoured = odd_factors**-2
    return np.asarray((1 / count + favoured / favoured.sum()) / 2)


def _pair_counts(readings: Bits, length: int) -> tuple[Floats, Floats, Floats, Floats]:
    """By distance from 1: the pairs, and those with a 1 in the first cell, the second, and both."""
    lags = np.arange(1, max(length - MIN_PAIRS, length // 2) + 1)
    size = 1 << (length + len(lags) - 1).bit_length()
    power, ones, rows = np.zeros(size // 2 + 1), np.zeros(length), 0
    for segments in _segments(readings, length):
        spectra = np.fft.rfft(segments, size)
        power += (spectra.real**2 + spectra.imag**2).sum(axis=0)
        ones += segments.sum(axis=0)
        rows += len(segments)
    both = np.rint(np.fft.irfft(power, size)[lags])
    before = np.append(0, ones.cumsum())
    pairs = (rows * (length - lags)).astype(np.float64)
    return pairs, before[length - lags], before[-1] - before[lags], both


def _segments(readings: Bits, length: int) -> Iterator[Bits]:
    """The whole segments of the readings, a few at a time."""
    rows = SEGMENT // length
    for start in range(0, readings.shape[1] - length + 1, length):
        for first in range(0, len(readings), rows):
            yield readings[first : first + rows, start : start + length]

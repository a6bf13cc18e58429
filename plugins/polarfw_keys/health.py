"""Health tests: they refuse a reading with stuck, nearly stuck or copied cells.

Two are the repetition count test and the adaptive proportion test of NIST SP 800-90B, section 4.4,
at every position. Two more look for exact copies of a block, and for long noisy ones. Each cutoff
comes from a union bound over the positions, so the chance of a false alarm is proved.
"""

import bisect
import functools
import math

import attrs
import numpy as np

from polarfw.typing import Array, Bits

FALSE_ALARM_BITS = 48
"""A healthy reading is refused with a probability of at most 2^-FALSE_ALARM_BITS."""
WINDOW = 256
"""The cells of the proportion test. A longer window would refuse real chips' mild, uneven bias."""
MIN_CONSTANT = 64
"""A constant reading of this many cells is refused, however likely its source makes it."""
NOISY_COPY = 0.4
"""A noisy copy is refused once its agreement is this fraction of the way from chance to 1.

Real chips stay far below it."""
_CELLS_AT_ONCE = 1 << 18
_MULTIPLIER = 0x9E3779B97F4A7C15


@attrs.frozen(slots=False)
class HealthTests:
    """The tests for readings of n cells.

    Attributes:
        n: The cells of a reading.
        chances: The highest chance of a 0, and of a 1, in a healthy cell given the earlier cells.
        false_alarm: A bound on the probability that a healthy reading reaches some cutoff.
    """

    n: int
    chances: tuple[float, float]
    false_alarm: float

    def fault(self, readings: Bits) -> tuple[int, str] | None:
        """A reading that fails a test, by its row, and what is wrong with it."""
        rows = max(_CELLS_AT_ONCE // self.n, 1)
        for first in range(0, len(readings), rows):
            batch = readings[first : first + rows]
            if found := self._stuck(batch) or self._copied(batch) or self._noisily_copied(batch):
                return first + found[0], found[1]
        return None

    @property
    def refusal(self) -> float:
        """A bound on the probability of refusing a healthy reading, constant ones included."""
        if self.n < MIN_CONSTANT:
            return self.false_alarm
        constant = (chance**self.n for chance in self.chances)
        return self.false_alarm + sum(each for each in constant if each > self._budget)

    @property
    def _budget(self) -> float:
        """The false-alarm budget of one side of one test.

        Each of the four tests has two sides: zeros and ones, or plain and inverted copies.
        """
        return self.false_alarm / 8

    @functools.cached_property
    def run_cutoffs(self) -> tuple[int, ...]:
        """The shortest run of zeros, and of ones, that is refused. n + 1 stands for none."""
        longest = self.n if self.n >= MIN_CONSTANT else self.n + 1
        return tuple(min(self._shortest(chance, 1), longest) for chance in self.chances)

    @functools.cached_property
    def window_cutoffs(self) -> tuple[int, ...]:
        """The fewest zeros, and ones, in a window that are refused. WINDOW + 1 stands for none."""
        from scipy.special import bdtrc

        allowed = self._budget / max(self.n - WINDOW + 1, 1)
        tails = (bdtrc(np.arange(WINDOW), WINDOW, chance) for chance in self.chances)
        return tuple(1 + int((tail > allowed).sum()) for tail in tails)

    @functools.cached_property
    def copy_cutoff(self) -> int:
        """The shortest block whose second appearance is refused. n + 1 stands for none."""
        return self._shortest(max(self.chances), 2)

    def _shortest(self, chance: float, blocks: int) -> int:
        """The least length of a run (`blocks` = 1) or a copy (2) that fits the false-alarm budget.

        It is a union bound over the blocks' positions, where each cell matches with `chance`.
        """

        def is_rare(length: int) -> bool:
            places = math.comb(self.n - length + 1, blocks)
            return bool(places * chance**length <= self._budget)

        return 1 + bisect.bisect_left(range(1, self.n + 1), True, key=is_rare)

    def _stuck(self, readings: Bits) -> tuple[int, str] | None:
        ones = np.zeros((len(readings), self.n + 1), np.int32)
        np.cumsum(readings, axis=1, out=ones[:, 1:])
        for value, cutoff in enumerate(self.run_cutoffs):
            if found := _window_past_cutoff(ones, value, cutoff, cutoff):
                row, start = found
                others = np.flatnonzero(readings[row, start:] != value)
                end = start + int(others[0]) if len(others) else self.n
                return row, f"{_cell_range(start, end)} are all {value}"
        for value, cutoff in enumerate(self.window_cutoffs):
            if found := _window_past_cutoff(ones, value, WINDOW, cutoff):
                row, start = found
                return row, f"{cutoff} of {_cell_range(start, start + WINDOW)} are {value}"
        return None

    def _copied(self, readings: Bits) -> tuple[int, str] | None:
        length = self.copy_cutoff
        if length >= self.n:
            return None
        # Compare XORs of neighbouring cells, which are the same for a block and its inverse.
        changes, steps = readings[:, 1:] ^ readings[:, :-1], length - 1
        hashes = _block_hashes(changes, steps)
        ordered = np.sort(hashes, axis=1)
        for row in np.flatnonzero((ordered[:, 1:] == ordered[:, :-1]).any(axis=1)):
            own, starts = changes[row], np.argsort(hashes[row], kind="stable")
            equal = np.flatnonzero(ordered[row, 1:] == ordered[row, :-1])
            for place in equal[np.argsort(starts[equal])]:
                first, second = int(starts[place]), int(starts[place + 1])
                if np.array_equal(own[first : first + steps], own[second : second + steps]):
                    block = _cell_range(first, first + length)
                    how = "" if readings[row, first] == readings[row, second] else ", inverted,"
                    return int(row), f"{block} come again{how} from cell {second}"
        return None

    def _noisily_copied(self, readings: Bits) -> tuple[int, str] | None:
        """A noisy copy: at some distance, most cells agree, or most disagree."""
        from scipy import fft

        if self.n < 2:
            return None
        size = fft.next_fast_len(2 * self.n, real=True)
        spectra = fft.rfft(1 - 2 * readings.astype(np.float32), size)
        # At each distance from 1: the pairs that agree, less those that disagree.
        autocorrelation = fft.irfft(spectra.real**2 + spectra.imag**2, size)[:, 1 : self.n]
        pairs = np.arange(self.n - 1, 0, -1, dtype=np.float32)
        chance = max(self.chances)
        # Hoeffding's inequality. The margin of ECHO also covers the FFT's rounding.
        spread = np.sqrt(math.log(self.n / self._budget) / 2 / pairs)
        share = chance + NOISY_COPY * (1 - chance) + spread
        too_alike = np.abs(autocorrelation) > pairs * (2 * share - 1) + 1
        if not too_alike.any():
            return None
        row, place = divmod(int(too_alike.argmax()), self.n - 1)
        agreeing = (1 + autocorrelation[row, place] / pairs[place]) / 2
        return row, f"cells {place + 1} apart agree {agreeing:.0%} of the time"


def _window_past_cutoff(
    ones: Array, value: int, window: int, cutoff: int
) -> tuple[int, int] | None:
    """The row and start of a window with `cutoff` cells of this value, from running sums."""
    if window >= ones.shape[1]:
        return None
    counts = ones[:, window:] - ones[:, :-window]
    past_cutoff = counts >= cutoff if value else counts <= window - cutoff
    if not past_cutoff.any():
        return None
    return divmod(int(past_cutoff.argmax()), int(past_cutoff.shape[1]))


def _block_hashes(readings: Bits, length: int) -> Array:
    """A hash of the block that starts at each cell, built from blocks of half its length."""
    hashes, covered, multiplier = readings.astype(np.uint64), 1, _MULTIPLIER
    while covered < length:
        step = min(covered, length - covered)
        longer = hashes[:, :-step] * np.uint64(multiplier)
        longer += hashes[:, step:]
        hashes, covered = longer, covered + step
        multiplier = (multiplier * _MULTIPLIER + 2) % (1 << 64)
    return hashes


def _cell_range(start: int, end: int) -> str:
    return f"cells {start} to {end - 1}"

"""A polarization base: L uses of an m-user channel, as m L single-user sources.

Mahdavifar, El-Khamy, Lee and Kang, "Achieving the Uniform Rate Region of General Multiple
Access Channels by Polar Coding". User j owns the base bits j L to j L + L - 1.
"""

import functools
from collections.abc import Collection, Sequence

import attrs
import numpy as np

from polarfw._base.arrays import Bits, Floats, Llrs
from polarfw._base.errors import InputError
from polarfw._information.law import Law, entropy
from polarfw._information.source import TupleSource, polarize_samples
from polarfw.core.profile import Profile
from polarfw.core.protocols import Polarizer
from polarfw_kernels import base_llrs, transform

MAX_BASE_BITS = 16
"""A base bit's LLR is a sum over up to 2^(m L) words."""
_TABLE_CELLS = 1 << 22
_FEWEST_BINS = 64


class Base:
    """The base of one length for the users `layers`, as seen at one output."""

    def __init__(self, law: Law, output: str, layers: Sequence[str], length: int) -> None:
        self.users, self.length, self.bits = len(layers), length, len(layers) * length
        if self.bits > MAX_BASE_BITS:
            most = 1 << (MAX_BASE_BITS // self.users).bit_length() - 1
            raise InputError(
                f"{self.users} users with base={length} are past the limit of {MAX_BASE_BITS} "
                f"base bits; try base={most}"
            )
        self.letter = TupleSource.of(*law.weights(layers, output))
        rows = transform(np.eye(length, dtype=np.uint8))
        self.tuples: Bits = np.concatenate([rows << user for user in range(self.users)[::-1]])
        """What each base bit XORs onto the tuple in each slot."""
        self._patterns = self.tuples.astype(np.int64) @ (1 << self.users * np.arange(length))
        self._bins = min(
            int((_TABLE_CELLS >> self.bits) ** (1 / length) + 1e-9), 4096 // length**4 or 1
        )
        self._words: dict[tuple[int, bool], Floats] = {}
        self._doubts: dict[frozenset[int], float] = {}

    @classmethod
    def of(cls, law: Law, output: str, layers: Sequence[str], length: int) -> "Base":
        """The base, made once for each law."""
        return law.memo(
            ("base", output, tuple(layers), length), lambda: cls(law, output, layers, length)
        )

    @functools.cached_property
    def has_table(self) -> bool:
        """Whether the base's outputs fit a table, so that its figures can be proved."""
        table = self.letter.degraded(max(self._bins, 2))
        finite = np.array_equal(table, self.letter.upgraded(max(self._bins, 2)))
        if finite:
            return self.length == 1 or table.shape[1] ** self.length << self.bits <= _TABLE_CELLS
        return self._bins >= _FEWEST_BINS

    def llrs(self, weights: Llrs, known: Bits, bit: int, earlier: Collection[int]) -> Llrs:
        """The LLRs of a base bit, where `known` holds the tuples that the earlier bits make."""
        unknown = [other for other in range(self.bits) if other != bit and other not in earlier]
        return base_llrs(weights, known, self.length, self._patterns[[bit, *unknown]])

    def add(self, known: Bits, bit: int, values: Bits) -> None:
        """Enter a base bit's values, shaped (frames, n / L), into the known tuples."""
        size = values.shape[1]
        for slot in np.flatnonzero(self.tuples[bit]).tolist():
            known[:, slot * size : (slot + 1) * size] ^= values * self.tuples[bit, slot]

    def profile(self, bit: int, earlier: Collection[int], n: int, polarizer: Polarizer) -> Profile:
        """The profile of the n indices that a base bit stands for."""
        source = _BitSource(self, bit, frozenset(earlier))
        if self.has_table:
            return polarizer.polarize(source, n)
        samples = 1 << (18 if self.bits <= 8 else 16 if self.bits <= 12 else 15)
        return polarize_samples(
            source.sample((1, samples), np.random.default_rng(0))[1], n, polarizer
        )

    def rates(self, order: Sequence[int]) -> Floats:
        """Each user's rate when the base bits are decoded in this order."""
        doubts = [self.doubt(frozenset(order[:count])) for count in range(self.bits + 1)]
        rates = np.zeros(self.users)
        np.add.at(rates, np.array(order) // self.length, 1 + np.diff(doubts))
        return rates / self.length

    def doubt(self, known: frozenset[int]) -> float:
        """H(the other base bits | outputs, known bits). These give every order's rates."""
        if known not in self._doubts:
            bit = min(set(range(self.bits)) - known, default=None)
            self._doubts[known] = (
                0.0 if bit is None else self.doubt(known | {bit}) + self._entropy(bit, known)
            )
        return self._doubts[known]

    def joint(self, bit: int, earlier: Collection[int], bins: int, upgrade: bool = False) -> Floats:
        """P(bit, (earlier bits, outputs)), with each output in about `bins` bins."""
        if (bins, upgrade) not in self._words:
            letter = self.letter.upgraded(bins) if upgrade else self.letter.degraded(bins)
            self._words[bins, upgrade] = functools.reduce(np.kron, [letter] * self.length)  # type: ignore[arg-type]
        words = self._words[bins, upgrade]
        order = [bit, *earlier, *(b for b in range(self.bits) if b != bit and b not in earlier)]
        rows = np.zeros(1, np.int64)
        for pattern in self._patterns[order]:
            rows = (rows[:, None] ^ [0, pattern]).ravel()
        grouped = words[rows].reshape(2 << len(earlier), -1, words.shape[1])
        return np.asarray(grouped.sum(axis=1)).reshape(2, -1)

    def draw(self, shape: tuple[int, int], rng: np.random.Generator) -> tuple[Bits, Llrs]:
        """Random bases: their bits, shaped (m L, frames, count), and their weights."""
        frames, count = shape
        tuples, heard = self.letter.sample((frames, count * self.length), rng)
        slots = (
            tuples.reshape(frames, self.length, count).transpose(0, 2, 1).reshape(-1, self.length)
        )
        bits = [transform(slots >> user & 1).T for user in range(self.users)[::-1]]
        return np.concatenate(bits).reshape(self.bits, *shape), self.letter.weights_of(heard)

    def sampled_llrs(self, drawn: tuple[Bits, Llrs], bit: int, earlier: Collection[int]) -> Llrs:
        """A base bit's LLRs in drawn bases, given the true earlier bits."""
        bits, weights = drawn
        known = np.zeros(weights.shape[1:], np.uint8)
        for other in earlier:
            self.add(known, other, bits[other])
        return self.llrs(weights, known, bit, earlier)

    def _entropy(self, bit: int, earlier: frozenset[int]) -> float:
        if not self.has_table:
            llrs = self.sampled_llrs(self._drawn, bit, earlier).astype(np.float64)
            margins = np.where(self._drawn[0][bit], -llrs, llrs)
            return float(np.logaddexp(0, -margins).mean() / np.log(2))
        # Binning errs by the square of the bin width, so two widths cancel most of it.
        bins = min(self._bins, 64 if self.length > 1 else 512) // 2 * 2
        fine, coarse = (self.joint(bit, earlier, b + 2) for b in (bins, bins // 2))
        first, second = (entropy(table) - entropy(table.sum(axis=0)) for table in (fine, coarse))
        return first + (first - second) / 3

    @functools.cached_property
    def _drawn(self) -> tuple[Bits, Llrs]:
        return self.draw((1, 1 << (13 if self.bits > 12 else 15)), np.random.default_rng(0))


@attrs.frozen(eq=False)
class _BitSource:
    base: Base
    bit: int
    earlier: frozenset[int]

    def degraded(self) -> Floats:
        return self.base.joint(self.bit, self.earlier, self.base._bins)

    def upgraded(self) -> Floats:
        return self.base.joint(self.bit, self.earlier, self.base._bins, upgrade=True)

    def sample(self, shape: tuple[int, int], rng: np.random.Generator) -> tuple[Bits, Llrs]:
        frames, count = shape
        # The kernel of a base takes only rows whose length is a power of two.
        drawn = self.base.draw((frames, 1 << (count - 1).bit_length()), rng)
        llrs = self.base.sampled_llrs(drawn, self.bit, self.earlier)
        return drawn[0][self.bit][:, :count], llrs[:, :count]

"""Rate matching: sending a codeword, whose length is a power of two, in any number of uses."""

from __future__ import annotations

import functools
from collections.abc import Mapping
from typing import Literal, Self, TypeAlias, get_args

import attrs
import numpy as np
from numpy.typing import ArrayLike

from polarfw._base.arrays import Array, Floats, Indices, Llrs, Mask, as_llrs, read_only
from polarfw._base.errors import InputError
from polarfw._base.sizes import check_length
from polarfw._channels.llr_bins import shrunk
from polarfw._coding.polar_order import bit_reversal
from polarfw._information.source import TableSource
from polarfw._params.parameters import spec_of
from polarfw.core.capabilities import PolarizerCapabilities
from polarfw.core.profile import Profile
from polarfw.core.protocols import Polarizer, Source

Pattern: TypeAlias = Literal[
    "repeat", "shorten-reversed", "shorten", "puncture", "puncture-reversed"
]
PATTERNS: tuple[Pattern, ...] = get_args(Pattern)
NEVER = 1e30
"""The error figure that keeps every budget from taking a shortened index."""
_REPEATED_COLUMNS = 256
ERASED, KNOWN = TableSource(np.array([[0.5], [0.5]])), TableSource(np.eye(2) / 2)


def _positions(given: ArrayLike) -> Indices:
    return read_only(np.array(given, np.int32))


@attrs.frozen(eq=False, slots=False)
class RateMatching:
    """Which position of a codeword each channel use carries.

    A position that is not sent is *punctured*, and the receiver knows nothing of it; or it is
    *shortened*, and always 0. That needs the index of the same number to be frozen to 0.

    Args:
        length: The length of the codeword, a power of two.
        sent: The position that each use carries. One may be sent several times.
        shortened: The shortened positions. With each, all that have its set bits are shortened.
        name: What reports call it.

    Example:
        >>> import numpy as np
        >>> from polarfw.sets import RateMatching
        >>> matching = RateMatching.named("shorten", 3)
        >>> matching.spread(np.float32([[1, -2, 3]])).tolist()
        [[1.0, -2.0, 3.0, inf]]
    """

    length: int
    sent: Indices = attrs.field(converter=_positions, repr=False)
    shortened: Indices = attrs.field(default=(), converter=_positions, repr=False)
    name: str = ""

    def __attrs_post_init__(self) -> None:
        check_length(self.length, "length")
        both = np.concatenate([self.sent, self.shortened])
        if not len(self.sent) or both.min() < 0 or both.max() >= self.length:
            raise InputError(f"a rate matching sends positions from 0 to {self.length - 1}")
        above = (self.shortened | 1 << bit for bit in range(self.length.bit_length() - 1))
        if self.counts[self.shortened].any() or not all(self.is_shortened[k].all() for k in above):
            raise InputError(
                "a shortened position must not be sent, and all that have its set bits must be "
                "shortened too"
            )

    @classmethod
    @functools.lru_cache(16)
    def named(cls, pattern: Pattern, n: int) -> Self:
        """A pattern for n uses. For a power of two, each is the plain code.

        Args:
            pattern: "puncture", "shorten", either with "-reversed", or "repeat".
            n: The number of channel uses.
        """
        length = 1 << (n - 1).bit_length()
        if length == n:
            return cls(n, np.arange(n))
        if pattern == "repeat":
            extra = np.sort(bit_reversal(length // 2)[: n - length // 2])
            return cls(length // 2, np.append(np.arange(length // 2), extra), (), pattern)
        order = bit_reversal(length) if pattern.endswith("reversed") else np.arange(length)
        if pattern.startswith("shorten"):
            return cls(length, np.sort(order[:n]), np.sort(order[n:]), pattern)
        return cls(length, np.sort(order[-n:]), (), pattern)

    @functools.cached_property
    def counts(self) -> Array:
        """How often each position is sent."""
        return np.bincount(self.sent, minlength=self.length)

    @functools.cached_property
    def is_shortened(self) -> Mask:
        """Whether each position is shortened."""
        return np.bincount(self.shortened, minlength=self.length) > 0

    @functools.cached_property
    def is_plain(self) -> bool:
        """Whether it sends the codeword as it is."""
        return np.array_equal(self.sent, np.arange(self.length))

    def gather(self, words: Array) -> Array:
        """Pick the bits that are sent.

        Args:
            words: Codewords, shaped (frames, length * blocks).

        Returns:
            The bits, shaped (frames, uses * blocks).
        """
        if self.is_plain:
            return words
        uses = words.shape[1] // self.length * len(self.sent)
        return words.reshape(-1, self.length).take(self.sent, axis=1).reshape(len(words), uses)

    def spread(self, llr: Llrs) -> Llrs:
        """Give each position of the codeword its LLR.

        Args:
            llr: The LLRs of the uses, shaped (frames, uses * blocks).

        Returns:
            LLRs shaped (frames, length * blocks).
        """
        if self.is_plain:
            return llr
        rows = as_llrs(llr).reshape(-1, len(self.sent))
        (_, first), *later = self._rounds
        if later:  # opposite certainties must cancel
            rows = np.clip(rows, -1e30, 1e30)
        out = rows.take(first, axis=1)
        for positions, uses in later:
            out[:, positions] += rows.take(uses, axis=1)
        if len(self._unsent):
            np.copyto(out, self._unsent_llrs, where=self.counts == 0)
        return out.reshape(len(llr), llr.shape[1] // len(self.sent) * self.length)

    def polarize(self, polarizer: Polarizer, source: Source) -> Profile:
        """The profile of the indices, with each position's true channel.

        A shortened index is rated as of no use to anyone. A polarizer that only ranks keeps its
        order, with the indices of the positions that are not sent put last.

        Returns:
            The profile of `length` indices.
        """
        if self.is_plain:
            return polarizer.polarize(source, self.length)
        polarize_each = PolarizerCapabilities.of(polarizer).polarize_each
        if polarize_each is None:
            ranked = polarizer.polarize(source, self.length)
            if not ranked.has_figures:
                return Profile.ranked(self.usable_first(ranked.ranking))
            raise InputError(
                f"the polarizer {spec_of(polarizer)} rates only a length that is a power of two; "
                f"use polarizer=tal-vardy, or n={self.length}"
            )
        # A position is known (-1), erased (0), or seen that many times.
        looks, kinds = np.unique(self.counts - self.is_shortened, return_inverse=True)
        own = {-1: KNOWN, 0: ERASED, 1: source}
        sources = [own.get(count) or repeated(source, count) for count in looks.tolist()]
        true = polarize_each(sources, kinds)

        def side(error: Floats, z: Floats, capacity: Floats) -> Floats:
            return np.where(self.is_shortened, np.array([[NEVER], [1], [0]]), [error, z, capacity])

        return Profile(
            self.length,
            true.kind,
            lambda: side(true.error.upper, true.bhattacharyya.upper, true.capacity.lower),
            lambda: side(true.error.lower, true.bhattacharyya.lower, true.capacity.upper),
        )

    def usable_first(self, order: Array) -> Array:
        """A ranking, with the indices of the positions that are not sent moved to its end.

        Args:
            order: The indices, best first.
        """
        return order[np.argsort(self.counts[order] == 0, kind="stable")]

    def looks(self) -> Mapping[int, int]:
        """How many positions are sent once, twice, and so on."""
        return {
            k: count for k, count in enumerate(np.bincount(self.counts).tolist()) if k and count
        }

    def __str__(self) -> str:
        changes = {
            "punctured": len(self._unsent) - len(self.shortened),
            "shortened": len(self.shortened),
            "repeated": len(self.sent) + len(self._unsent) - self.length,
        }
        listed = " and ".join(f"{count} {word}" for word, count in changes.items() if count)
        text = f"a codeword of {self.length} bits"
        return f"{text}, with {listed}" if listed else text

    @functools.cached_property
    def _unsent(self) -> Array:
        return np.flatnonzero(self.counts == 0)

    @functools.cached_property
    def _unsent_llrs(self) -> Llrs:
        return np.where(self.is_shortened, np.float32("inf"), np.float32(0))

    @functools.cached_property
    def _rounds(self) -> list[tuple[Array, Array]]:
        """The first use of every position; then the positions with a second use, and so on."""
        order, starts = np.argsort(self.sent, kind="stable"), self.counts.cumsum() - self.counts
        rounds = [np.flatnonzero(self.counts > k) for k in range(1, self.counts.max())]
        first = np.arange(self.length), order[np.minimum(starts, len(order) - 1)]
        return [first, *((own, order[starts[own] + k]) for k, own in enumerate(rounds, 1))]


def repeated(source: Source, count: int) -> Source:
    """A uniform bit that is seen through `count` independent uses."""
    return TableSource(
        repeated_table(source.degraded(), count, upgrade=False),
        repeated_table(source.upgraded(), count, upgrade=True),
    )


def repeated_table(table: Floats, count: int, upgrade: bool) -> Floats:
    """P(bit, sides) for `count` uses, from that for one."""
    if count == 1:
        return table
    half = shrunk(repeated_table(table, count // 2, upgrade), _REPEATED_COLUMNS, upgrade)
    others = [half]
    if count % 2:
        others.append(shrunk(table, _REPEATED_COLUMNS, upgrade))
    for other in others:
        both = 2 * half[:, :, None] * other[:, None]
        half = shrunk(both.reshape(2, -1), 2 * _REPEATED_COLUMNS, upgrade)
    return half


@attrs.frozen
class MatchedPolarizer:
    """A polarizer as it rates the blocks of a code of n uses."""

    polarizer: Polarizer
    pattern: Pattern
    n: int

    def polarize(self, source: Source, n: int) -> Profile:
        matching = RateMatching.named(self.pattern, self.n)
        if n == matching.length:
            return matching.polarize(self.polarizer, source)
        # This is one bit of a base. Puncturing in bit-reversed order removes whole bases, and a
        # part of at most one more, which is no worse than a lost base and no better than a whole.
        assert self.pattern == "puncture-reversed"
        fewer, more = (
            RateMatching(n, np.sort(bit_reversal(n)[-kept:])).polarize(self.polarizer, source)
            if kept
            else self.polarizer.polarize(ERASED, n)
            for kept in (self.n * n // matching.length, -(-self.n * n // matching.length))
        )
        return Profile.between(fewer, more)

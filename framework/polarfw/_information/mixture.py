"""A source as a mixture of binary symmetric channels, and the figures of its bit-channels."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from polarfw._base.arrays import Array, Floats
from polarfw._base.machine import cores
from polarfw._channels.joint_tables import TABLE_SIZE
from polarfw_kernels import bit_channels, uneven_channels

FLOOR = 1e-280
"""Added to an upper bound, so that underflow never turns a small figure into zero."""


class Mixture(NamedTuple):
    """A bit with side information, as a random choice among binary symmetric channels (BSCs).

    Its *figures* are the three rows that a `Profile` takes: the error probability, the
    Bhattacharyya parameter and the capacity of each index.

    Args:
        weight: The probability of each BSC.
        p: Its crossover probability, up to 1/2.
        d: 1 - 2p, which keeps the digits that p loses near 1/2.

    Example:
        >>> import polarfw
        >>> from polarfw.channels import Mixture
        >>> Mixture.of(polarfw.channel("bec:0.5").table / 2).erasure_figures(2)[1]
        array([0.75, 0.25])
    """

    weight: Floats
    p: Floats
    d: Floats

    @classmethod
    def of(cls, table: Floats) -> Mixture:
        """Any bit with side information is such a mixture, whatever its prior.

        Args:
            table: P(bit, side information), shaped (2, columns).
        """
        zero, one = table[:, table.sum(axis=0) > 0]
        weight = zero + one
        return cls(weight / weight.sum(), np.minimum(zero, one) / weight, abs(zero - one) / weight)

    def __repr__(self) -> str:
        return f"<Mixture of {len(self.weight)} binary symmetric channels>"

    def _coarsened(self, upgrade: bool) -> Mixture:
        """At most some thousands of parts, on a grid of LLRs: no better, or else no worse."""
        if len(self.weight) <= 2 * TABLE_SIZE:
            return self
        with np.errstate(divide="ignore", over="ignore"):
            strength = np.log1p(self.d / self.p)
        steps = (np.arange(TABLE_SIZE + 1) / TABLE_SIZE) ** 3 * 700
        bins = np.searchsorted(steps, strength, side="right") - 1
        sums = [np.bincount(bins, self.weight * v, len(steps)) for v in (1, self.p, self.d)]
        weight, p, d = np.array(sums, np.float64)
        if not upgrade:
            kept = weight > 0
            return Mixture(weight[kept], p[kept] / weight[kept], d[kept] / weight[kept])
        # Each bin is split between its two edges, keeping its mean.
        edge_p, edge_d = np.append(1 / (1 + np.exp(steps)), 0), np.append(np.tanh(steps / 2), 1)
        with np.errstate(all="ignore"):
            by_p = (weight * edge_p[:-1] - p) / -np.diff(edge_p)
            by_d = (d - weight * edge_d[:-1]) / np.diff(edge_d)
        outer = np.clip(np.where(steps > 1, by_p, by_d), 0, weight)
        return Mixture(np.append(weight - outer, 0) + np.insert(outer, 0, 0), edge_p, edge_d)

    @property
    def is_erasure(self) -> bool:
        """Whether each part is perfect or useless."""
        return bool(((self.p == 0) | (self.d == 0)).all())

    def erasure_figures(self, n: int) -> Floats:
        """The exact figures where `is_erasure`. A guess is right half the time.

        Returns:
            The figures, shaped (3, n).
        """
        erased = np.array([self.weight[self.d == 0].sum()])
        kept = np.array([self.weight[self.d != 0].sum()])
        floor = FLOOR if erased[0] and kept[0] else 0.0
        while len(erased) < n:
            # The smaller of the two is the more precise, so derive the other from it.
            erased, kept = np.where(erased < kept, [erased, 1 - erased], [1 - kept, kept])
            erased, kept = (
                np.stack([erased * (1 + kept), erased * erased], axis=1).ravel(),
                np.stack([kept * kept, kept * (1 + erased)], axis=1).ravel(),
            )
        erased, kept = np.clip(erased, floor, 1), np.clip(kept, floor, 1)
        return np.array([erased / 2, erased, kept])

    def merged_figures(self, n: int, parts: int, upgrade: bool, good: float, bad: float) -> Floats:
        """Bound the figures by Tal and Vardy's merging, with the rounding on the safe side too.

        Args:
            n: The block length.
            parts: The BSCs that are kept at each node of the tree.
            upgrade: Whether to err towards better channels, and not worse ones.
            good: A subtree of m indices is closed early, by a looser bound, once m Z is under this.
            bad: It is also closed once m (1 - Z) is under this.

        Returns:
            The figures, shaped (3, n).
        """
        if self.is_erasure:
            rows = self.erasure_figures(n)
        else:
            rows = bit_channels(*self._coarsened(upgrade), n, parts, upgrade, good, bad, cores())
        return _rounded(rows, upgrade)


def uneven_figures(
    mixtures: Sequence[Mixture],
    kinds: Array,
    parts: int = 2,
    upgrade: bool = False,
    good: float = 0,
    bad: float = 0,
) -> Floats:
    """`Mixture.merged_figures`, for a block whose positions differ. For erasures it is exact.

    Args:
        mixtures: The kinds of source.
        kinds: Which of them each position has.
        parts: The BSCs kept at each node.
        upgrade: Whether to err towards better channels, and not worse ones.
        good: When to close a subtree that is nearly perfect.
        bad: When to close one that is nearly useless.

    Returns:
        The figures, shaped (3, positions).

    Example:
        >>> import numpy as np
        >>> import polarfw
        >>> from polarfw.channels import Mixture, uneven_figures
        >>> pair = [Mixture.of(polarfw.channel(spec).table / 2) for spec in ("bec:0.5", "bec:1")]
        >>> uneven_figures(pair, np.array([1, 0]))[1].round(9)
        array([1. , 0.5])
    """
    if all(each.is_erasure for each in mixtures):  # the closing recursion is then the exact one
        return _rounded(uneven_channels(mixtures, kinds, 2, False, np.inf, np.inf), upgrade)
    coarse = [each._coarsened(upgrade) for each in mixtures]
    return _rounded(uneven_channels(coarse, kinds, parts, upgrade, good, bad, cores()), upgrade)


def _rounded(rows: Floats, upgrade: bool) -> Floats:
    """Each level may double the relative rounding error of the one before."""
    margin = 64 * max(rows.shape[1], 64) * np.finfo(np.float64).eps
    raised, lowered = (rows[2:], rows[:2]) if upgrade else (rows[:2], rows[2:])
    raised *= 1 + margin
    raised += FLOOR
    lowered *= 1 - margin
    lowered -= 2 * FLOOR
    return np.clip(rows, 0, np.array([[0.5], [1], [1]]), out=rows)

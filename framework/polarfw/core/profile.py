"""What a polarizer says of every index, and the choice of indices within a budget."""

from __future__ import annotations

import functools
from collections.abc import Callable, Sequence
from typing import Literal, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from polarfw._base import defaults
from polarfw._base.arrays import Array, Floats, Mask, read_only
from polarfw._base.errors import InputError

Kind: TypeAlias = Literal["exact", "bound", "estimate"]

SAFETY = 1 + 1e-9
"""Covers the rounding in a sum of up to 2^26 terms."""

_WORSE, _BETTER = 0, 1
"""The two sources that bracket the real one."""


class Bracket:
    """A quantity at every index. Each side is computed when it is first read."""

    def __init__(self, lower: Callable[[], Floats], upper: Callable[[], Floats]) -> None:
        self._lower, self._upper = lower, upper

    def __repr__(self) -> str:
        return "<a value for each index: read .lower or .upper>"

    @property
    def lower(self) -> Floats:
        """No more than the truth, unless the profile is an estimate."""
        return self._lower()

    @property
    def upper(self) -> Floats:
        """No less than the truth, unless the profile is an estimate."""
        return self._upper()


class Profile:
    """The `error` probability, `bhattacharyya` parameter and `capacity` of each index.

    Each has the arrays `lower` and `upper`. The capacity is 1 - H(bit | earlier bits, side
    information). `worse` and `better` return the three as rows, for two bracketing sources.

    Args:
        n: The number of indices.
        kind: "exact", "bound" or "estimate".
        worse: A function that returns the three rows, shaped (3, n), for a source that is no
            better.
        better: The same for a source that is no worse.

    Example:
        >>> import polarfw
        >>> profile = polarfw.polarize("bec:0.5", 4)
        >>> profile.capacity.lower.round(4), profile.ranking
        (array([0.0625, 0.4375, 0.5625, 0.9375]), array([3, 2, 1, 0]))
    """

    def __init__(
        self, n: int, kind: Kind, worse: Callable[[], Floats], better: Callable[[], Floats]
    ) -> None:
        self.n, self.kind, self.has_figures = n, kind, True
        self._makers = (worse, better)
        self._sides: dict[int, Floats] = {}
        self.error = Bracket(lambda: self._side(_BETTER)[0], lambda: self._side(_WORSE)[0])
        self.bhattacharyya = Bracket(lambda: self._side(_BETTER)[1], lambda: self._side(_WORSE)[1])
        self.capacity = Bracket(lambda: self._side(_WORSE)[2], lambda: self._side(_BETTER)[2])

    @classmethod
    def of(
        cls, error: ArrayLike, bhattacharyya: ArrayLike, capacity: ArrayLike, kind: Kind
    ) -> Self:
        """A profile with one value for both sides, each shaped (n,): an exact one, or an estimate.

        Example:
            >>> import polarfw
            >>> polarfw.Profile.of([0.4, 0.1], [0.8, 0.2], [0.2, 0.8], "estimate").ranking
            array([1, 0])
        """
        rows = np.array([error, bhattacharyya, capacity], np.float64)
        return cls(rows.shape[1], kind, lambda: rows, lambda: rows)

    @classmethod
    def ranked(cls, order: ArrayLike) -> Self:
        """A profile that has an order, best index first, and no figures. It serves only `k`.

        Example:
            >>> import polarfw
            >>> polarfw.Profile.ranked([3, 2, 1, 0]).has_figures
            False
        """
        ranking = np.array(order)
        if ranking.ndim != 1 or not np.array_equal(np.sort(ranking), np.arange(ranking.size)):
            raise InputError("a ranking must list each index from 0 to n - 1 once")
        profile = cls(len(ranking), "estimate", _no_figures, _no_figures)
        profile.ranking, profile.has_figures = read_only(ranking.astype(np.intp)), False
        return profile

    @classmethod
    def join(cls, parts: Sequence[Profile]) -> Self:
        """The profiles of consecutive ranges of indices, as one of the weakest kind among them."""

        def side(which: int) -> Floats:
            return np.concatenate([part._side(which) for part in parts], axis=1)

        kind = weakest([part.kind for part in parts])
        return cls(sum(part.n for part in parts), kind, lambda: side(_WORSE), lambda: side(_BETTER))

    @classmethod
    def between(cls, worse: Profile, better: Profile) -> Self:
        """The profile of a source that is no worse than one and no better than another."""
        kind = weakest([worse.kind, better.kind, "bound"])
        return cls(worse.n, kind, lambda: worse._side(_WORSE), lambda: better._side(_BETTER))

    def estimated(self) -> Profile:
        """The same figures, no longer claimed as bounds."""
        return Profile(self.n, "estimate", lambda: self._side(_WORSE), lambda: self._side(_BETTER))

    def part(self, start: int, stop: int) -> Profile:
        """The profile of a range of indices."""
        own, side = np.s_[:, start:stop], self._side
        return Profile(
            stop - start, self.kind, lambda: side(_WORSE)[own], lambda: side(_BETTER)[own]
        )

    @functools.cached_property
    def ranking(self) -> Array:
        """The indices, most reliable first."""
        ranks = np.lexsort((-_polarization_weight(self.n), -self.capacity.lower, self.error.upper))
        return read_only(ranks)

    def decodable(self, budget: float, among: Mask | None = None) -> Mask:
        """A mask of the most indices whose error probabilities sum to at most `budget`.

        `among` is a mask of the indices to choose from; by default, all.

        Example:
            >>> import numpy as np
            >>> import polarfw
            >>> np.flatnonzero(polarfw.polarize("bec:0.5", 8).decodable(0.1))
            array([6, 7])
        """
        return select_within_budget(self.error.upper, budget, among, self.ranking)

    def unknowable(self, budget: float, among: Mask | None = None) -> Mask:
        """A mask of the most indices whose capacities sum to at most `budget` bits.

        `among` is a mask of the indices to choose from; by default, all.

        Example:
            >>> import numpy as np
            >>> import polarfw
            >>> np.flatnonzero(polarfw.polarize("bec:0.5", 8).unknowable(0.2))
            array([0, 1])
        """
        return select_within_budget(self.capacity.upper, budget, among)

    def _side(self, which: int) -> Floats:
        if which not in self._sides:
            self._sides[which] = read_only(np.asarray(self._makers[which](), np.float64))
        return self._sides[which]

    def __reduce__(self) -> tuple[object, ...]:
        if not self.has_figures:
            return type(self).ranked, (self.ranking,)
        sides = (functools.partial(np.asarray, self._side(which)) for which in (_WORSE, _BETTER))
        return type(self), (self.n, self.kind, *sides)

    def __repr__(self) -> str:
        return f"Profile(n={self.n}, kind={self.kind!r})"


def select_within_budget(
    costs: Floats, budget: float, among: Mask | None = None, order: Array | None = None
) -> Mask:
    """The longest run of indices, cheapest first or in `order`, whose costs fit the budget.

    Args:
        costs: Each index's cost, shaped (n,).
        budget: The most that their sum may be.
        among: A mask of the indices to choose from; by default, all.
        order: The indices, in the order in which to take them.

    Returns:
        A mask, shaped (n,).

    Example:
        >>> import numpy as np
        >>> from polarfw.sets import select_within_budget
        >>> select_within_budget(np.array([0.5, 0.1, 0.2]), 0.4)
        array([False,  True,  True])
    """
    if order is None:
        order = np.argsort(costs, kind="stable")
    if among is not None:
        order = order[among[order]]
    count = np.searchsorted(np.cumsum(costs[order]), budget / SAFETY**2, side="right")
    chosen = np.zeros(len(costs), np.bool_)
    chosen[order[:count]] = True
    return chosen


def weakest(kinds: Sequence[Kind]) -> Kind:
    """The kind of a figure that rests on all of these: "estimate" before "bound" before "exact".

    Example:
        >>> from polarfw.coding import weakest
        >>> weakest(["exact", "bound"])
        'bound'
    """
    if "estimate" in kinds:
        return "estimate"
    if "bound" in kinds:
        return "bound"
    return "exact"


def _no_figures() -> Floats:
    raise InputError(
        "this polarizer only ranks the indices, but here the error rate or the leakage of each "
        f"index is needed; use polarizer={defaults.POLARIZER}"
    )


def _polarization_weight(n: int) -> Floats:
    """A channel-free order (He et al., "Beta-expansion") for indices whose figures are equal."""
    weight = np.zeros(1)
    while len(weight) < n:
        weight = np.concatenate([weight, weight + len(weight) ** 0.25])
    return weight[:n]

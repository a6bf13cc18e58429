"""The decoding order nearest a target, by a meet-in-the-middle search.

A bit's rate depends only on the set of bits before it. So the two halves of an order add their
rates independently, once the set of bits in the first half is fixed.
"""

import attrs
import numpy as np

from polarfw.typing import Array, Floats

MAX_HALVES = 700_000
"""How many half orders are kept. A base of 12 bits has 665,280, so up to there all of them are."""
MAX_HALVES_PER_SET = 2000
"""How many half orders with the same set of bits are compared."""


@attrs.frozen(eq=False)
class _Halves:
    """Prefixes of orders: each one's bits as a mask, their order as hex digits, and its rates."""

    sets: Array
    digits: Array
    rates: Floats

    def take(self, rows: Array) -> "_Halves":
        return _Halves(self.sets[rows], self.digits[rows], self.rates[rows])

    def by_set(self) -> dict[int, Array]:
        rows = np.argsort(self.sets, kind="stable")
        groups = np.split(rows, np.flatnonzero(np.diff(self.sets[rows])) + 1)
        return {int(self.sets[group[0]]): group[:MAX_HALVES_PER_SET] for group in groups}

    def order(self, row: int, count: int) -> list[int]:
        return [int(self.digits[row]) >> 4 * place & 15 for place in range(count)][::-1]


def nearer_order(entropies: Floats, target: Floats, distance: float) -> tuple[int, ...] | None:
    """The order whose rates lie nearest the target, or None if none is within `distance`.

    `entropies` is the table of `subset_entropies`. Its rates are scaled to the target's sum.
    """
    from scipy.spatial.distance import cdist

    bits = len(entropies).bit_length() - 1
    sum_rates = _subset_sizes(bits) + entropies - entropies[0]
    sum_rates *= target.sum() / max(sum_rates[-1], 1e-300)
    counts = bits // 2, bits - bits // 2
    heads = _halves(sum_rates, target, counts[0])
    tails = _halves(sum_rates[-1] - sum_rates[::-1], target, counts[1])
    endings, best = tails.by_set(), None
    for first, starts in heads.by_set().items():
        if (ends := endings.get(len(entropies) - 1 - first)) is None:
            continue
        squares = cdist(heads.rates[starts], target - tails.rates[ends], "sqeuclidean")
        row, column = divmod(squares.argmin(), len(ends))
        if (gap := squares[row, column] ** 0.5) < distance:
            distance, best = gap, (starts[row], ends[column])
    if best is None:
        return None
    return (*heads.order(best[0], counts[0]), *tails.order(best[1], counts[1])[::-1])


def _halves(sum_rates: Floats, target: Floats, count: int) -> _Halves:
    """The distinct prefixes of `count` bits, where `sum_rates` is the sum rate of each set."""
    bits, users = len(sum_rates).bit_length() - 1, len(target)
    found = _Halves(np.zeros(1, np.int64), np.zeros(1, np.int64), np.zeros((1, users)))
    hash_weights = np.random.default_rng(0).integers(1 << 62, size=users + 1) | 1
    for depth in range(count):
        room = MAX_HALVES // (bits - depth)
        if len(found.sets) > room:
            bounds = _distance_bound(found, sum_rates, target)
            found = found.take(np.argsort(bounds, kind="stable")[:room])
        rows, bit = np.nonzero(~found.sets[:, None] >> np.arange(bits) & 1)
        before = found.take(rows)
        found = _Halves(before.sets | 1 << bit, before.digits << 4 | bit, before.rates)
        owners = bit // (bits // users)
        found.rates[np.arange(len(rows)), owners] += sum_rates[found.sets] - sum_rates[before.sets]
        # Sorting by a hash drops repeats. It also shuffles the rest, so that the pruning above
        # breaks ties at random.
        rounded = np.rint(found.rates * 1e9).astype(np.int64)
        keys = np.column_stack([found.sets, rounded]) @ hash_weights
        found = found.take(np.unique(keys, return_index=True)[1])
    return found


def _distance_bound(found: _Halves, sum_rates: Floats, target: Floats) -> Floats:
    """A lower bound on the distance from the target of any order that starts with each prefix.

    A user's remaining rate lies between what its bits get if decoded next, and if decoded last.
    """
    length = (len(sum_rates).bit_length() - 1) // len(target)
    sets = found.sets[:, None]
    left = ((1 << length) - 1 << length * np.arange(len(target))) & ~sets
    if_next = sum_rates[sets | left] - sum_rates[sets]
    if_last = sum_rates[-1] - sum_rates[len(sum_rates) - 1 - left]
    need = target - found.rates
    gap = need - np.clip(need, np.minimum(if_next, if_last), np.maximum(if_next, if_last))
    return np.asarray(np.linalg.norm(gap, axis=1).round(4))


def _subset_sizes(bits: int) -> Array:
    """The number of bits in each subset."""
    return np.asarray((np.arange(1 << bits)[:, None] >> np.arange(bits) & 1).sum(axis=1))

"""The nearest order of all, by meeting in the middle.

A bit's rate depends only on the set of bits before it. So the two halves of an order add their
rates independently, once it is settled which bits are in the first half.
"""

import attrs
import numpy as np

from polarfw.typing import Array, Floats

MOST_HALVES, MOST_FOR_A_SET = 700_000, 2000
"""How many half orders are kept. A base of 12 bits has 665,280, so up to there all of them are."""


@attrs.frozen(eq=False)
class _Halves:
    """Beginnings of orders: each one's set of bits, its bits as hex digits, and its rates."""

    sets: Array
    digits: Array
    rates: Floats

    def take(self, rows: Array) -> "_Halves":
        return _Halves(self.sets[rows], self.digits[rows], self.rates[rows])

    def by_set(self) -> dict[int, Array]:
        rows = np.argsort(self.sets, kind="stable")
        groups = np.split(rows, np.flatnonzero(np.diff(self.sets[rows])) + 1)
        return {int(self.sets[group[0]]): group[:MOST_FOR_A_SET] for group in groups}

    def order(self, row: int, count: int) -> list[int]:
        return [int(self.digits[row]) >> 4 * place & 15 for place in range(count)][::-1]


def nearer_order(doubts: Floats, target: Floats, distance: float) -> tuple[int, ...] | None:
    """The order whose rates lie nearest the target, or None if none is within `distance`.

    `doubts` has an entry for each set of base bits. Its rates are scaled to the target's sum.
    """
    from scipy.spatial.distance import cdist

    bits = len(doubts).bit_length() - 1
    gained = _sizes(bits) + doubts - doubts[0]
    gained *= target.sum() / max(gained[-1], 1e-300)
    counts = bits // 2, bits - bits // 2
    heads = _halves(gained, target, counts[0])
    tails = _halves(gained[-1] - gained[::-1], target, counts[1])
    endings, best = tails.by_set(), None
    for first, starts in heads.by_set().items():
        if (ends := endings.get(len(doubts) - 1 - first)) is None:
            continue
        squares = cdist(heads.rates[starts], target - tails.rates[ends], "sqeuclidean")
        row, column = divmod(squares.argmin(), len(ends))
        if (miss := squares[row, column] ** 0.5) < distance:
            distance, best = miss, (starts[row], ends[column])
    if best is None:
        return None
    return (*heads.order(best[0], counts[0]), *tails.order(best[1], counts[1])[::-1])


def _halves(gained: Floats, target: Floats, count: int) -> _Halves:
    """The distinct beginnings of `count` bits, where `gained` is the sum rate of each set."""
    bits, users = len(gained).bit_length() - 1, len(target)
    found = _Halves(np.zeros(1, np.int64), np.zeros(1, np.int64), np.zeros((1, users)))
    mixers = np.random.default_rng(0).integers(1 << 62, size=users + 1) | 1
    for depth in range(count):
        if len(found.sets) > (room := MOST_HALVES // (bits - depth)):
            found = found.take(np.argsort(_least_miss(found, gained, target), kind="stable")[:room])
        rows, bit = np.nonzero(~found.sets[:, None] >> np.arange(bits) & 1)
        before = found.take(rows)
        found = _Halves(before.sets | 1 << bit, before.digits << 4 | bit, before.rates)
        owners = bit // (bits // users)
        found.rates[np.arange(len(rows)), owners] += gained[found.sets] - gained[before.sets]
        # Sorting by a hash drops repeats, and shuffles the rest for the cut above.
        keys = np.column_stack([found.sets, np.rint(found.rates * 1e9).astype(np.int64)]) @ mixers
        found = found.take(np.unique(keys, return_index=True)[1])
    return found


def _least_miss(found: _Halves, gained: Floats, target: Floats) -> Floats:
    """A user's remaining rate lies between those of its bits going next, and going last."""
    length = (len(gained).bit_length() - 1) // len(target)
    sets = found.sets[:, None]
    left = ((1 << length) - 1 << length * np.arange(len(target))) & ~sets
    soon, late = gained[sets | left] - gained[sets], gained[-1] - gained[len(gained) - 1 - left]
    need = target - found.rates
    miss = need - np.clip(need, np.minimum(soon, late), np.maximum(soon, late))
    return np.asarray(np.linalg.norm(miss, axis=1).round(4))


def _sizes(bits: int) -> Array:
    return np.asarray((np.arange(1 << bits)[:, None] >> np.arange(bits) & 1).sum(axis=1))

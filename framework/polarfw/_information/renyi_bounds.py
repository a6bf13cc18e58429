"""The bounds of docs/proofs/advantage.md, for a hash with r random bits.

With the information I of order a, and rho = (a - 1) / a, the *Rényi forms* are

    advantage <= 2^(-rho (r + 1 - I)),        leakage <= 2^(-rho (r - I)) / (rho ln 2).

The *tail form* is advantage <= E psi(i - t) + 2^(t - r - 2), for every t. Every order and every t
gives a true bound, so a search for the best need not be exact.
"""

import bisect
import functools
import math
from collections.abc import Callable

import numpy as np

from polarfw._base.arrays import Floats
from polarfw._information.renyi import RenyiInformation, Tail

_ORDERS = tuple(1 + 2 ** (-step / 32) for step in range(16 * 32 + 1))
_TAIL_STRIDE = 8
"""A tail is computed only at every eighth order, since it depends little on the order."""
_LEAST_EXPONENT = -1000
"""No bound is stated under 2 to this power, so that none underflows to 0."""
_ROUNDING = 1 + 1e-9


def advantage_bound(information: RenyiInformation, noise: float) -> float:
    """The smaller of the two forms of the advantage."""
    bound = renyi_advantage(information, noise)
    return min(bound, tail_advantage(information, noise)) if information.has_tail else bound


def noise_for_advantage(information: RenyiInformation, advantage: float, most: int) -> int:
    """The fewest bits whose `advantage_bound` is within a budget, or else `most` + 1."""
    # The Rényi form is quick, and near. A search from there computes few tails.
    enough = fewest_bits(functools.partial(renyi_advantage, information), advantage, 1, most)
    bound, stride = functools.partial(advantage_bound, information), 16
    while enough > stride and bound(enough - stride) <= advantage:
        enough, stride = enough - stride, 2 * stride
    return fewest_bits(bound, advantage, max(enough - stride + 1, 1), enough - 1)


def fewest_bits(bound: Callable[[int], float], budget: float, least: int, most: int) -> int:
    """The fewest bits in a range whose bound is within the budget, or else `most` + 1."""
    sizes = range(least, most + 1)
    return least + bisect.bisect_left(sizes, True, key=lambda r: bound(r) <= budget)


def renyi_advantage(information: RenyiInformation, noise: float) -> float:
    """The Rényi form of the advantage, at its best order."""
    return min(_power(_least(_advantage_exponent(information, noise))[1]), 1.0)


def renyi_leakage(information: RenyiInformation, noise: float) -> float:
    """The Rényi form of the leakage in bits, at its best order."""

    def exponent(order: float) -> float:
        rho = (order - 1) / order
        return rho * (information.bits(order) - noise) - math.log2(rho * math.log(2))

    return _power(_least(exponent)[1])


def tail_advantage(information: RenyiInformation, noise: float) -> float:
    """The tail form of the advantage, near the order that suits the Rényi form."""
    place, _ = _least(_advantage_exponent(information, noise))
    tail = information.tail(_ORDERS[round(place / _TAIL_STRIDE) * _TAIL_STRIDE])
    t = _best_threshold(tail, noise)
    halves = _halves(tail, t)
    psi = np.where(tail.values > t, 1 - halves, halves)
    return (float(tail.masses @ psi) + tail.lost + math.exp2(t - noise - 2)) * _ROUNDING


def _advantage_exponent(information: RenyiInformation, noise: float) -> Callable[[float], float]:
    return lambda order: (order - 1) / order * (information.bits(order) - noise - 1)


def _least(exponent: Callable[[float], float]) -> tuple[int, float]:
    """The place in `_ORDERS` and the value of the minimum of an exponent that is convex in rho."""
    place = bisect.bisect_left(
        range(len(_ORDERS) - 1),
        True,
        key=lambda k: exponent(_ORDERS[k + 1]) >= exponent(_ORDERS[k]),
    )
    return place, exponent(_ORDERS[place])


def _power(exponent: float) -> float:
    return math.exp2(max(exponent, _LEAST_EXPONENT)) * _ROUNDING


def _halves(tail: Tail, t: float) -> Floats:
    """2^-|i - t| / 2, which is psi below t, and 1 - psi above."""
    distances = np.minimum(np.abs(tail.values - t), -_LEAST_EXPONENT)
    return np.asarray(np.exp2(-distances - 1), np.float64)


def _best_threshold(tail: Tail, noise: float) -> float:
    """The tail form is convex in 2^t, so its slope changes sign once."""
    low, high = noise + _LEAST_EXPONENT, noise + 2.0
    while high - low > 1e-3:
        t = (low + high) / 2
        if math.exp2(t - noise - 2) >= tail.masses @ _halves(tail, t):
            high = t
        else:
            low = t
    return high

"""The error bound of a receiver whose channel has one state for a frame.

The states are cut into intervals, and each is charged the union bound at its worse end.
docs/proofs/outage.md proves the sum.
"""

import bisect
import math
from collections.abc import Callable, Iterator

import numpy as np

ErrorsAt = Callable[[float], float]
"""A code's union bound at the state than which a frame's is worse with a given chance."""

MOST_CUTS = 32
"""Each cut costs a construction of the code."""
TOLERANCE = 0.08
"""The cuts stop when the sum at the better ends is within this share of the bound."""
_LOG_ODDS = (-64.0, 32.0)
"""The outermost cuts. Cuts halve intervals of log-odds, so that similar codes share them."""
_RANKING_STEP = 0.25
_RANKING_ERRORS = 0.3


def mean_errors(errors_at: ErrorsAt) -> float:
    """A bound on the frame error rate, over all states."""
    *_, (_, bound) = _refinements(errors_at)
    return bound


def errors_are_within(errors_at: ErrorsAt, budget: float) -> bool:
    """Whether `mean_errors` is within a budget. It makes only the cuts that are needed to tell."""
    for least, bound in _refinements(errors_at):
        if bound <= budget or least > budget:
            return bound <= budget
    return False


def threshold_chance(errors_at: ErrorsAt) -> float:
    """The chance of a state so bad that most frames fail. A code is best ranked for that state."""
    low, high = (int(end / _RANKING_STEP) for end in _LOG_ODDS)
    chances = [_chance(step * _RANKING_STEP) for step in range(low, high)]
    place = bisect.bisect_left(chances, True, key=lambda c: errors_at(c) <= _RANKING_ERRORS)
    return chances[min(place, len(chances) - 1)]


def _refinements(errors_at: ErrorsAt) -> Iterator[tuple[float, float]]:
    """After each cut, the sums at the intervals' better ends and at their worse ends.

    The second never rises. Each cut halves the interval in which the two differ most.
    """
    errors = {-math.inf: 1.0, math.inf: 0.0}
    cut = 0.0
    for _ in range(MOST_CUTS):
        errors[cut] = min(errors_at(_chance(cut)), 1.0)
        ends = sorted(errors)
        weights = np.diff([_chance(end) for end in ends])
        # A bound at one state holds at every better one.
        values = np.minimum.accumulate([errors[end] for end in ends])
        worse, better = weights * values[:-1], weights * values[1:]
        bound = min(float(worse.sum()) * (1 + 1e-12), 1.0)
        yield float(better.sum()), bound
        gaps = worse - better
        if ends[1] == _LOG_ODDS[0]:
            gaps[0] = 0
        if ends[-2] == _LOG_ODDS[1]:
            gaps[-1] = 0
        if gaps.sum() <= TOLERANCE * bound:
            return
        widest = int(gaps.argmax())
        cut = _middle(ends[widest], ends[widest + 1])


def _middle(low: float, high: float) -> float:
    if low == -math.inf:
        return min(2 * high, -2.0)
    if high == math.inf:
        return max(2 * low, 2.0)
    return (low + high) / 2


def _chance(log_odds: float) -> float:
    return 1 / (1 + math.exp(-log_odds))

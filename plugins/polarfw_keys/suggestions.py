"""Parameters that are safe for every source in a confidence region around measured counts.

`p1` is the end of the bias's confidence interval that is further from 1/2. Bob's source is made
*degraded* from every source in the region: no bit of its polar transform is easier to decode.
docs/proofs/keys.md has the argument.
"""

import decimal
import itertools
import math

import attrs
import numpy as np

from polarfw.commands import rounded
from polarfw.typing import Array, Floats, Record

# Each confidence limit's share of the chance that some limit is wrong. They sum to 1.
_FAR_END = 0.45
_DISAGREEMENT = 0.16
_EACH_CROSSOVER = 0.125
_EACH_OUTPUT = 0.04
_EACH_VALUE = 0.03

_SIMPLER = 0.97
"""A suggestion without `bob_p1` is preferred if it keeps this share of the key rate."""


@attrs.frozen
class Suggestion:
    """A source for `secret-key`.

    Attributes:
        confidence: The chance that the true source is no worse.
        p1: The chance of a 1, for secrecy.
        bob_p1: The same, for Bob's errors.
        rise: The chance that Bob reads a 0 as 1.
        fall: The chance that he reads a 1 as 0.
    """

    confidence: float
    p1: float
    bob_p1: float
    rise: float
    fall: float

    @property
    def rate(self) -> float:
        """The key bits for each cell of a long reading."""
        joint = _joint(self.bob_p1, self.rise, self.fall)
        return _binary_entropy(self.p1) - float(_equivocation(joint))

    def parameters(self) -> Record:
        """The parameters of `secret-key`."""
        rise, fall = (decimal.Decimal(f"{each:g}") for each in (self.rise, self.fall))
        bob = f"bsc:{rise}" if rise == fall else f"table:[[{1 - rise},{rise}],[{fall},{1 - fall}]]"
        if self.bob_p1 == self.p1:
            return {"bob": bob, "p1": self.p1}
        return {"bob": bob, "p1": self.p1, "bob_p1": self.bob_p1}


def suggestions(counts: Array, confidence: float) -> list[Suggestion]:
    """The safe suggestion with the highest rate, after a simpler one if that is nearly as good.

    Args:
        counts: Shaped (later readings, 2, 2): how many cells are x in the first reading and y in
            that later one.
        confidence: The chance with which the suggestions must be safe.
    """
    risk = 1 - confidence
    zeros, ones = map(int, counts[0].sum(axis=1))
    p1 = _far_end(zeros, ones, risk * _FAR_END)
    corners, envelope = _error_envelope(counts, risk)
    tables = _candidate_crossovers(counts)

    def best_at(prior: float) -> Suggestion:
        joints = _joint(prior, tables[:, 0], tables[:, 1])
        safe = _is_degraded(joints, corners, envelope)
        if not safe.any():
            return Suggestion(confidence, p1, 0.5, 0.5, 0.5)
        rise, fall = tables[safe][_equivocation(joints[safe]).argmin()]
        return Suggestion(confidence, p1, prior, float(rise), float(fall))

    rare, seen = min(p1, 1 - p1), min(zeros, ones) / (zeros + ones)
    nearer = {min(rounded(seen + share * (seen - rare)), 0.5) for share in np.arange(0, 2, 0.125)}
    priors = [each if p1 <= 0.5 else _complement(each) for each in sorted({*nearer, 0.5})]
    simple, best = best_at(p1), max(map(best_at, priors), key=lambda each: each.rate)
    if simple.rate >= best.rate:
        return [simple]
    return [simple, best] if simple.rate >= _SIMPLER * best.rate else [best]


def _far_end(zeros: int, ones: int, tail: float) -> float:
    """The end of the interval that is further from 1/2, moved further because it is published.

    The parameters tell Eve about how many ones the reading has. So the entropy that p1 claims
    must be no more than what is left once she knows that number exactly, less one bit.
    """
    cells = zeros + ones
    nats = math.lgamma(cells + 1) - math.lgamma(ones + 1) - math.lgamma(zeros + 1)
    left = (nats / math.log(2) - 1) / cells
    if left <= 0:
        return 1.0 if ones > zeros else 0.0
    digits = max(3, len(str(cells)) // 2 + 1)  # enough to round by less than a deviation
    rare = rounded(1 - _upper_limit(max(zeros, ones), cells, tail), decimal.ROUND_FLOOR, digits)
    while _binary_entropy(rare) > left:
        rare = rounded(rare * (1 - 1e-9), decimal.ROUND_FLOOR, digits)
    return rare if ones <= zeros else _complement(rare)


def _error_envelope(counts: Array, risk: float) -> tuple[Floats, Floats]:
    """The corners t of a concave function, and its values, above F(t) in the whole region.

    F(t) = E min(e(Y), t), where e(y) is the chance that the best guess of X from y is wrong. It is
    at most t, at most the error of any fixed guess, and at most c + (t - c) P(Y != y) for each y,
    where c = P(X != y | Y = y).
    """
    cells = int(counts[0].sum())
    disagreements = int((counts[:, 0, 1] + counts[:, 1, 0]).max())
    guessing = min(
        _upper_limit(disagreements, cells, risk * _DISAGREEMENT),
        _upper_limit(int(counts[0].sum(axis=1).min()), cells, risk * _EACH_VALUE),
    )
    lines = [(0.0, 1.0), (guessing, 0.0)]
    for y in (0, 1):
        read = counts[:, :, y].sum(axis=1)
        crossover = max(
            _upper_limit(int(wrong), int(total), risk * _EACH_CROSSOVER)
            for wrong, total in zip(counts[:, 1 - y, y], read, strict=True)
        )
        other = _upper_limit(cells - int(read.min()), cells, risk * _EACH_OUTPUT)
        lines.append((crossover * (1 - other), other))
    crossings = [(b - a) / (s - r) for (a, s), (b, r) in itertools.combinations(lines, 2) if s != r]
    corners = np.clip([*crossings, 0.5], 0, 0.5)
    return corners, np.min([start + slope * corners for start, slope in lines], axis=0)


def _is_degraded(joints: Floats, corners: Floats, envelope: Floats) -> Array:
    """Whether each source's F reaches the envelope. F is the least of t and three lines."""
    wrong, weights = joints.min(axis=1), joints.sum(axis=1)
    lines = wrong[:, :, None] + weights[:, ::-1, None] * corners
    return np.asarray((lines >= envelope).all(axis=(1, 2)) & (wrong.sum(axis=1) >= envelope.max()))


def _candidate_crossovers(counts: Array) -> Floats:
    """The candidate pairs (rise, fall): three-digit values above the measured crossovers."""
    choices = []
    for x in (0, 1):
        total = max(int(counts[0, x].sum()), 1)
        flips = int(counts[:, x, 1 - x].max())
        deviations = np.append(np.arange(1, 6, 0.1), np.geomspace(6, 1000, 60))
        chances = (flips + deviations * math.sqrt(flips + 1)) / total
        choices.append(sorted({rounded(each) for each in chances if each < 1}))
    least = max(min(each, default=0.5) for each in choices)
    symmetric = [(each, each) for each in [*choices[0], *choices[1], 0.5] if each >= least]
    tables = np.array([*symmetric, *itertools.product(*choices)]).reshape(-1, 2)
    return np.asarray(tables[tables.sum(axis=1) <= 1])


def _upper_limit(count: int, trials: int, tail: float) -> float:
    """The Clopper-Pearson upper confidence limit of a probability."""
    from scipy.special import betaincinv

    return 1.0 if count == trials else float(betaincinv(count + 1, trials - count, 1 - tail))


def _joint(p1: float, rise: float | Floats, fall: float | Floats) -> Floats:
    """P(x, y), shaped (..., 2, 2)."""
    masses = (1 - p1) * (1 - rise), (1 - p1) * rise, p1 * fall, p1 * (1 - fall)
    flat = np.stack(np.broadcast_arrays(*masses), axis=-1)
    return flat.reshape(*flat.shape[:-1], 2, 2)


def _equivocation(joints: Floats) -> Floats:
    """H(X | Y)."""
    from scipy.special import entr

    nats = entr(joints).sum(axis=(-2, -1)) - entr(joints.sum(axis=-2)).sum(axis=-1)
    return np.asarray(nats / math.log(2))


def _binary_entropy(p: float) -> float:
    return -sum(each * math.log2(each) for each in (p, 1 - p) if each > 0)


def _complement(p: float) -> float:
    """1 - p, with no more digits than p has."""
    return float(1 - decimal.Decimal(repr(p)))

"""How many bits a random code is proved to carry to a receiver. See docs/proofs/converse.md."""

from __future__ import annotations

import bisect
import functools
import math
from collections.abc import Callable, Sequence

import numpy as np

from polarfw._base.arrays import Floats
from polarfw._information.overlap import RatioLaw, negligible_mass

_LONGEST_UNION = 1 << 20
"""The union bound of a BSC takes memory for each use, and gains only a few bits."""

ErrorBound = Callable[[int], float]
"""A bound on the error rate of a random code, from its number of bits."""


def reliable_bits(letters: Sequence[tuple[Floats, int]], uses: int, fer: float) -> int:
    """The most bits at which a random code's error rate is proved to be within `fer`.

    Args:
        letters: The tables of one use with their factors, as `Law.letters` gives them.
        uses: The channel uses of a frame.
        fer: The budget for the frame error rate.
    """
    tables = [(table.reshape(len(table), -1), factor) for table, factor in letters]
    bounds = [_gallager_bound(tables, uses)]
    if all(factor == 1 for _, factor in tables):
        bounds.append(_testing_bound([table for table, _ in tables], uses, fer))
    if len(tables) == 1 and _is_bsc(*tables[0]) and uses <= _LONGEST_UNION:
        bounds.append(_union_bound(2 * float(tables[0][0].min()), uses))
    most = int(uses * sum(factor * math.log2(len(table)) for table, factor in tables))
    sizes = range(1, most + 1)
    return max(bisect.bisect_left(sizes, True, key=lambda k: bound(k) > fer) for bound in bounds)


def _testing_bound(tables: Sequence[Floats], uses: int, fer: float) -> ErrorBound:
    """The dependence-testing bound: E min(1, 2^(k - 1 - i)), for the information density i."""
    laws = []
    for table in tables:
        sent, heard = np.nonzero(table)
        masses = table[sent, heard]
        density = np.log2(masses / table.sum(axis=0)[heard]) - np.log2(table.sum(axis=1)[sent])
        laws.append(RatioLaw.of_one_use(density, masses, negligible_mass(fer, uses)))
    law = functools.reduce(RatioLaw.plus, laws).times(uses)
    return lambda bits: law.most_overlap(bits - 1)


def _gallager_bound(tables: Sequence[tuple[Floats, int]], uses: int) -> ErrorBound:
    """Gallager's bound: 2^(rho k - n E0(rho)), at the best of many rho.

    A factor of 2 stands for two axes under one gain. They count as one axis's E0 at 2 rho.
    """
    rhos, exponents = np.geomspace(1e-4, 1, 120), np.zeros(120)
    for table, factor in tables:
        inputs = table.sum(axis=1)
        channel, inputs = table[inputs > 0] / inputs[inputs > 0, None], inputs[inputs > 0]
        for place, power in enumerate(1 + factor * rhos):
            exponents[place] += math.log2(((inputs @ channel ** (1 / power)) ** power).sum())
    exponents += 1e-11
    return lambda bits: math.exp2(max(min((rhos * bits + uses * exponents).min(), 0), -1000))


def _is_bsc(table: Floats, factor: int) -> bool:
    return factor == 1 and table.shape == (2, 2) and np.array_equal(table, table[::-1, ::-1])


def _union_bound(crossover: float, uses: int) -> ErrorBound:
    """The random-coding union bound of a BSC. A rival word that is no further away is an error."""
    from scipy.special import gammaln, xlog1py, xlogy

    flips = np.arange(uses + 1)
    words = gammaln(uses + 1) - gammaln(flips + 1) - gammaln(uses - flips + 1)
    chances = words + xlogy(flips, crossover) + xlog1py(uses - flips, -crossover)
    as_near = np.logaddexp.accumulate(words) - uses * math.log(2)
    likely = chances > -650
    chances, as_near = chances[likely], as_near[likely]

    def bound(bits: int) -> float:
        errors = np.exp(chances + np.minimum(as_near + bits * math.log(2), 0)).sum()
        return float(errors) * (1 + 1e-9 * uses) + 1e-260

    return bound

"""The most secret bits that any code can carry at a finite length. See docs/proofs/converse.md."""

from __future__ import annotations

import math

import numpy as np

from polarfw._base.arrays import Floats
from polarfw._information.overlap import RatioLaw, negligible_mass, of_any_word

_TINY = 1e-300
_ROUNDS = 2000
_WORK = 6e7
"""The search for a coupling stops after this many rounds times pairs of outputs."""


def ratio_law(bob: Floats, eve: Floats, uses: int, fer: float) -> RatioLaw:
    """The law of log2 P(y | x, z) / Q(y | z) for the worst word, from the two channels' tables."""
    bob, eve = (table[:, table.any(axis=0)] for table in (bob, eve))
    coupling, inputs = best_coupling(bob, eve)
    mixed = np.tensordot(inputs, coupling, 1) + _TINY
    guess = mixed / mixed.sum(axis=0)
    symbols = []
    for joint, overheard in zip(coupling, eve, strict=True):
        y, z = np.nonzero(joint > 1e-250)
        ratios = np.log2(joint[y, z] / overheard[z]) - np.log2(guess[y, z])
        symbols.append(RatioLaw.of_one_use(ratios, joint[y, z], negligible_mass(fer, uses)))
    return of_any_word(symbols, uses)


def best_coupling(bob: Floats, eve: Floats) -> tuple[Floats, Floats]:
    """A law P(y, z | x) with these margins, and an input law, near the saddle point of I(X; Y | Z).

    Every coupling gives a true converse, so the search bears only on how tight that is. A round
    is a step of Sinkhorn's scaling for the coupling, and one of Blahut and Arimoto's for the input.
    """
    inputs = np.full(len(bob), 1 / len(bob))
    mixed = np.outer(inputs @ bob, inputs @ eve)
    rows, columns = np.ones_like(bob), np.ones_like(eve)
    for _ in range(min(_ROUNDS, int(_WORK / mixed.size))):
        mixed = np.maximum(mixed * ((rows.T * inputs) @ columns), 1e-100)
        rows = bob / np.maximum(columns @ mixed.T, _TINY)
        columns = eve / np.maximum(rows @ mixed, _TINY)
        # The coupling is rows[x, y] * mixed[y, z] * columns[x, z]. These are its divergences.
        gains = (bob * np.log(rows + _TINY)).sum(axis=1)
        gains += (eve * np.log(columns * mixed.sum(axis=0) / (eve + _TINY) + _TINY)).sum(axis=1)
        inputs = np.maximum(inputs * np.exp((gains - gains.max()) / 4), 1e-9)
        inputs /= inputs.sum()
    scaled = rows[:, :, None] * mixed * columns[:, None, :]
    return np.array([_with_margins(*each) for each in zip(scaled, bob, eve, strict=True)]), inputs


def _with_margins(joint: Floats, rows: Floats, columns: Floats) -> Floats:
    """A table near `joint` with these sums: take off each excess, and share out what is missing."""
    joint = joint * (rows / np.maximum(joint.sum(axis=1), rows + _TINY))[:, None]
    joint = joint * (columns / np.maximum(joint.sum(axis=0), columns + _TINY))
    by_row = np.maximum(rows - joint.sum(axis=1), 0)
    by_column = np.maximum(columns - joint.sum(axis=0), 0)
    missing = max(by_row.sum(), by_column.sum(), _TINY)
    return np.asarray(joint + np.outer(by_row / missing, by_column))


def most_bits_at_advantage(law: RatioLaw, fer: float, advantage: float) -> float:
    """The converse for a budget of advantage. It is infinite if the budgets rule nothing out."""
    return _most_bits(law, np.array([fer + advantage]), np.zeros(1))


def most_bits_at_leakage(law: RatioLaw, fer: float, leakage: float) -> float:
    """The converse for a budget of leakage in bits, at the best of many slopes l."""
    slopes = np.geomspace(1e-6, 1e3, 300) * max(leakage, 1)
    costs = (slopes + np.log(-np.expm1(-slopes) / slopes)) / math.log(2)  # log2 (e^l - 1) / l
    return _most_bits(law, fer + leakage * math.log(2) / slopes, costs)


def _most_bits(law: RatioLaw, misses: Floats, costs: Floats) -> float:
    """The least of cost + t - log2(overlap(t) - miss), over the pairs and the grid's points t."""
    thresholds = law.values
    room = law.least_overlaps(thresholds) - misses[:, None] * (1 + 1e-12)
    with np.errstate(divide="ignore"):
        bounds = costs[:, None] + thresholds - np.log2(np.maximum(room, 0))
    return float(bounds.min()) + 1e-6

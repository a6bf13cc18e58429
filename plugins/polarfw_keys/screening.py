"""Tests of Alice's readings against the stated source.

A reading is refused, or casts doubt on a figure, which then becomes an estimate, or passes.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Protocol

import attrs
import numpy as np

import polarfw
from polarfw import InputError
from polarfw.coding import Figures
from polarfw.typing import Bits
from polarfw_keys.correlation import strongest_correlation
from polarfw_keys.health import FALSE_ALARM_BITS, HealthTests

SIGNIFICANCE = 1e-6
"""The significance level: a count of ones this unlikely contradicts the stated bias."""
COMPARED_ROWS = 32
"""Each reading of a call is compared with this many before it."""
_MEASURE = "`polarfw key measure` suggests the parameters"


class StatedSource(Protocol):
    """What screening reads of a scheme."""

    @property
    def p1(self) -> float: ...
    @property
    def entropy(self) -> float | None: ...
    @property
    def prior(self) -> float: ...
    @property
    def health_tests(self) -> HealthTests: ...
    def law_at(self, p1: float) -> polarfw.Law: ...
    def secret_entropy_at(self, p1: float) -> float: ...


@attrs.frozen
class Doubt:
    """A sign that a figure's assumptions fail: the warning, if any, and which figures it hits."""

    warning: str | None
    of_leakage: bool = True
    """The advantage rests on the same assumptions, and falls with it."""
    of_fer: bool = False


def check_health(source: StatedSource, readings: Bits) -> None:
    """Refuse the readings if one of them fails a health test."""
    fault = source.health_tests.fault(readings)
    if fault is None:
        return
    row, cause = fault
    which = "the reading" if len(readings) == 1 else f"the reading in row {row}"
    raise InputError(
        f"{which} fails a health test: {cause}, which a source with {_stated(source)} all but "
        "never gives. No key was made. Leave out cells that are dead, written to or copied; "
        "if the source is just biased, give its p1"
    )


def doubts(source: StatedSource, readings: Bits, published: int) -> list[Doubt]:
    """The doubts about readings that passed the health tests. `published` counts Alice's bits."""
    if not readings.size:
        return []
    found = [*_bias_doubts(source, readings), *_prior_doubts(source, readings, published)]
    found += _independence_doubts(source, readings)
    # A tiny budget loosens the tests that refuse. The usual ones then still warn.
    usual = attrs.evolve(source.health_tests, false_alarm=2.0**-FALSE_ALARM_BITS)
    if usual != source.health_tests and (fault := usual.fault(readings)):
        found.append(Doubt(f"{fault[1]}, so the leakage figure does not hold; leave them out"))
    if source.entropy is None and (correlation := strongest_correlation(readings)).is_significant:
        warning = (
            f"{correlation}, but the proof assumes independent cells, so the figures are only "
            "estimates; the shorter a key is made by bits=, the more entropy it has to spare"
        )
        found.append(Doubt(warning, of_fer=True))
    return found


def doubted(figures: Figures, found: list[Doubt]) -> Figures:
    """The figures, with those in doubt as estimates, and with the warnings among the notes."""
    fer, leakage, advantage = figures.fer["bob"], figures.leakage["eve"], figures.advantage
    if any(doubt.of_fer for doubt in found):
        fer = attrs.evolve(fer, kind="estimate")
    if any(doubt.of_leakage for doubt in found):
        leakage = attrs.evolve(leakage, kind="estimate")
        advantage = {name: attrs.evolve(each, kind="estimate") for name, each in advantage.items()}
    warnings = [doubt.warning for doubt in found if doubt.warning]
    return Figures({"bob": fer}, {"eve": leakage}, (*figures.notes, *warnings), advantage=advantage)


def _bias_doubts(source: StatedSource, readings: Bits) -> Iterator[Doubt]:
    """A bias matters to secrecy only if it leaves Eve less to guess than was stated."""
    for count in _counts(readings):
        if source.entropy is None:
            is_contradicted = count.is_surprising(source.p1, source.p1) and (
                source.secret_entropy_at(count.share) < source.secret_entropy_at(source.p1)
            )
        else:
            is_contradicted = count.is_surprising(1 - 2**-source.entropy, 2**-source.entropy)
        if is_contradicted:
            yield Doubt(
                f"{count} are ones, which contradicts {_stated(source)}, so the leakage figure "
                f"does not hold; {_MEASURE}"
            )
            return


def _prior_doubts(source: StatedSource, readings: Bits, published: int) -> Iterator[Doubt]:
    """Bob's decoder uses the stated bias as its prior, so a weaker or opposite one misleads it."""
    prior = source.prior
    for count in _counts(readings):
        # A suggested p1 lies over three deviations off by design, and is no cause for doubt.
        if not 0 < prior < 1 or not count.is_surprising(prior, prior, SIGNIFICANCE / 1000):
            continue
        needed = _cross_entropy(source, count.share)
        is_opposite = (count.share - 0.5) * (prior - 0.5) < 0
        if needed <= _cross_entropy(source, prior) * (1 + 1e-9):
            continue
        warning = None
        publishes_too_little = readings.shape[1] * needed > published
        if publishes_too_little or (is_opposite and count.is_surprising(0.5, 0.5)):
            warning = (
                f"{count} are ones, where Bob counts on {prior:.1%}, so he may well miss the "
                f"key; {_MEASURE}"
            )
        yield Doubt(warning, of_leakage=False, of_fer=True)
        return


def _cross_entropy(source: StatedSource, p1: float) -> float:
    """The mean of -log2 P(X | Y) by Bob's own law, for cells that are 1 with the chance p1."""
    joint = source.law_at(source.prior).source("x", "bob").degraded()
    posterior = np.maximum(joint / np.maximum(joint.sum(axis=0), 1e-300), 1e-300)
    costs = -(joint * np.log2(posterior)).sum(axis=1) / joint.sum(axis=1)
    return float(costs @ [1 - p1, p1])


def _independence_doubts(source: StatedSource, readings: Bits) -> Iterator[Doubt]:
    """The leakages of several frames add only if their readings are independent."""
    frames, n = readings.shape
    if frames == 1:
        return
    if source.entropy is not None:
        yield Doubt(
            f"the leakages of these {frames} frames add only if entropy={source.entropy:g} holds "
            "for each frame given all the others; if it is for the whole, make that one frame"
        )
    # By Hoeffding's inequality, independent readings seldom agree in more cells than this.
    spread = math.sqrt(math.log(frames * COMPARED_ROWS / SIGNIFICANCE) / 2 / n)
    most = n * (max(source.health_tests.chances) + spread)
    for gap in range(1, min(frames, COMPARED_ROWS + 1)):
        agreeing = (readings[gap:] == readings[:-gap]).sum(axis=1, dtype=np.int32)
        row = int(agreeing.argmax())
        if agreeing[row] > most:
            yield Doubt(
                f"the readings in rows {row} and {row + gap} agree in {agreeing[row] / n:.0%} of "
                "their cells, so the leakage figure does not hold; enrol each source once"
            )
            return


@attrs.frozen
class _Count:
    """The ones among some cells, and how many such counts are tested (Bonferroni's correction)."""

    whose: str
    ones: int
    cells: int
    tests: int

    def __str__(self) -> str:
        return f"{self.share:.1%} of {self.whose} bits"

    @property
    def share(self) -> float:
        return self.ones / self.cells

    def is_surprising(self, low: float, high: float, chance: float = SIGNIFICANCE) -> bool:
        """Whether there are too few ones for a share of `low`, or too many for `high`."""
        from scipy.special import betainc

        ones, zeros, each = self.ones, self.cells - self.ones, chance / self.tests
        too_few = zeros > 0 and betainc(zeros, ones + 1, 1 - low) < each
        too_many = ones > 0 and betainc(ones, zeros + 1, high) < each
        return bool(too_few or too_many)


def _counts(readings: Bits) -> list[_Count]:
    """The ones of all the readings together, and of the rows with the fewest and the most."""
    frames, n = readings.shape
    ones = readings.sum(axis=1, dtype=np.int64)
    counts = [_Count("the reading's", int(ones.sum()), readings.size, 1)]
    if frames > 1:
        rows = int(ones.argmin()), int(ones.argmax())
        counts += [_Count(f"row {row}'s", int(ones[row]), n, frames) for row in rows]
    return counts


def _stated(source: StatedSource) -> str:
    return f"p1={source.p1:g}" if source.entropy is None else f"entropy={source.entropy:g}"

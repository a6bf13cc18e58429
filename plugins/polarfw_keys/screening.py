"""What Alice's readings say of the stated source: a refusal, a doubt of a figure, or nothing."""

from __future__ import annotations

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

SURPRISE = 1e-6
"""A share of ones that is this unlikely contradicts the stated bias."""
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
    of_fer: bool = False


def check_health(source: StatedSource, readings: Bits) -> None:
    """Refuse the readings if one of them fails a health test."""
    if (fault := source.health_tests.fault(readings)) is None:
        return
    row, cause = fault
    which = "the reading" if len(readings) == 1 else f"the reading in row {row}"
    raise InputError(
        f"{which} fails a health test: {cause}, which a source with {_stated(source)} all but "
        "never gives. No key was made. Leave out cells that are dead, written to or copied; "
        f"if the source is just biased, {_MEASURE}"
    )


def doubts(source: StatedSource, readings: Bits, published: int) -> list[Doubt]:
    """The doubts about readings that passed the health tests. Alice publishes so many bits."""
    if not readings.size:
        return []
    found = [*_of_bias(source, readings), *_of_prior(source, readings, published)]
    found += _of_frames(source, readings)
    # A tiny leakage budget loosens the tests that refuse. The usual ones then still warn.
    usual = attrs.evolve(source.health_tests, false_alarm=2.0**-FALSE_ALARM_BITS)
    if usual != source.health_tests and (fault := usual.fault(readings)):
        found.append(Doubt(f"{fault[1]}, so the leakage figure does not hold; leave them out"))
    if source.entropy is None and (correlation := strongest_correlation(readings)).is_significant:
        warning = (
            f"{correlation}, but the proof assumes independent cells, so the leakage is only an "
            "estimate; keep entropy to spare with a short key, as by bits=128"
        )
        is_symmetric = source.law_at(source.prior).source("x", "bob").is_symmetric
        found.append(Doubt(warning, of_fer=not is_symmetric))
    return found


def doubted(figures: Figures, found: list[Doubt]) -> Figures:
    """The figures, with those in doubt as estimates, and with the warnings among the notes."""
    fer, leakage = figures.fer["bob"], figures.leakage["eve"]
    if any(doubt.of_fer for doubt in found):
        fer = attrs.evolve(fer, kind="estimate")
    if any(doubt.of_leakage for doubt in found):
        leakage = attrs.evolve(leakage, kind="estimate")
    warnings = [doubt.warning for doubt in found if doubt.warning]
    return Figures({"bob": fer}, {"eve": leakage}, (*figures.notes, *warnings))


def _of_bias(source: StatedSource, readings: Bits) -> Iterator[Doubt]:
    """A bias matters to secrecy only if it leaves Eve less to guess than was stated."""
    share = float(readings.mean())
    if source.entropy is None:
        is_worse = source.secret_entropy_at(share) < source.secret_entropy_at(source.p1)
        is_contradicted = is_worse and _is_surprising(readings, source.p1, source.p1)
    else:
        is_contradicted = _is_surprising(readings, 1 - 2**-source.entropy, 2**-source.entropy)
    is_constant = share in (0, 1) and readings.size >= 64
    if is_contradicted or is_constant:
        yield Doubt(
            f"{share:.1%} of the reading's bits are ones, which contradicts {_stated(source)}, "
            f"so the leakage figure does not hold; {_MEASURE}"
        )


def _of_prior(source: StatedSource, readings: Bits, published: int) -> Iterator[Doubt]:
    """Bob's decoder leans on the stated bias, so a reading with less of it is harder for him."""
    if not _is_surprising(readings, source.prior, source.prior):
        return
    share = float(readings.mean())
    needed, planned = (source.law_at(p1).entropy("x", "bob") for p1 in (share, source.prior))
    if needed <= planned:
        return
    warning = None
    if readings.shape[1] * needed > published:
        warning = (
            f"{share:.1%} of the reading's bits are ones, where Bob counts on {source.prior:.1%}, "
            f"so he is likely to miss the key; {_MEASURE}"
        )
    # A value that was suggested with a margin lies a few deviations off, and is no cause for doubt.
    if warning or _is_surprising(readings, source.prior, source.prior, SURPRISE**3):
        yield Doubt(warning, of_leakage=False, of_fer=True)


def _of_frames(source: StatedSource, readings: Bits) -> Iterator[Doubt]:
    frames, n = readings.shape
    if frames > 1 and source.entropy is not None:
        yield Doubt(
            f"the leakages of these {frames} frames add only if entropy={source.entropy:g} holds "
            "for each frame given all the others; if it is for the whole, make that one frame"
        )
    if frames > 1 and frames**2 * max(source.health_tests.chances) ** n < SURPRISE:
        distinct = len({row.tobytes() for row in np.packbits(readings, axis=1)})
        if distinct < frames:
            yield Doubt(
                f"only {distinct} of the {frames} readings differ, so the leakage figure does "
                "not hold; enrol each reading once"
            )


def _is_surprising(readings: Bits, low: float, high: float, chance: float = SURPRISE) -> bool:
    """Whether there are too few ones for a share of `low`, or too many for `high`."""
    from scipy.special import betainc

    ones, cells = np.count_nonzero(readings), readings.size
    too_few = ones < cells and betainc(cells - ones, ones + 1, 1 - low) < chance
    too_many = ones > 0 and betainc(ones, cells - ones + 1, high) < chance
    return bool(too_few or too_many)


def _stated(source: StatedSource) -> str:
    return f"p1={source.p1:g}" if source.entropy is None else f"entropy={source.entropy:g}"

"""The noise, bias and correlation of real readings, and the parameters that they suggest."""

import decimal
import math

import numpy as np

from polarfw.commands import rounded
from polarfw.typing import Bits, Floats, Record

MOST_LAGS = 4096
SIGMAS = 3
"""The suggestions lie this many standard deviations to the safe side."""
CHANCE = 1e-3
"""Independent cells are called correlated about this often."""


def measured(readings: Bits) -> Record:
    """The figures of readings of one source, shaped (readings, cells), against the first."""
    count, cells = readings.shape
    differing = (readings[1:] != readings[0]).mean(axis=1)
    worst, ones = float(differing.max()), float(readings.mean())
    correlations, threshold = _correlations(readings.mean(axis=0), MOST_LAGS, CHANCE)
    lag = int(abs(correlations).argmax())
    correlation = float(correlations[lag])
    noise = min(
        rounded(worst + SIGMAS * math.sqrt((worst + SIGMAS / cells) / cells), digits=2), 0.5
    )
    # Further readings repeat the same cells, and so say little more of the bias.
    spread = SIGMAS * 0.5 / math.sqrt(cells)
    side = decimal.ROUND_FLOOR if ones < 0.5 else decimal.ROUND_CEILING
    safe = min(max(ones + math.copysign(spread, ones - 0.5), 0), 1)
    p1 = rounded(safe, side) if abs(ones - 0.5) > spread else 0.5
    notes = []
    if worst > 0.35:
        notes.append(
            f"a reading differs from the first in {worst:.0%} of its cells; is it another source's?"
        )
    if worst == 0:
        notes.append("the readings are all the same; take each from a fresh start")
    if abs(correlation) > threshold:
        notes.append(
            f"cells {lag} apart correlate by {correlation:.3f}, but the proof assumes independent "
            "cells; ask for a shorter key with bits=, or give an entropy= that you can justify"
        )
    return {
        "readings": count,
        "cells": cells,
        "noise": float(differing.mean()),
        "worst_noise": worst,
        "p1": ones,
        "bias": ones - 0.5,
        "correlation": correlation,
        "correlation_lag": lag,
        "correlation_by_chance": threshold,
        "suggested": {"bob": f"bsc:{noise:g}", "p1": p1},
        "notes": notes,
    }


def dependence(reading: Bits, spare_bits: int, chance: float) -> str | None:
    """A warning, if correlations that beat `chance` seem to take more than the spare bits."""
    correlations, threshold = _correlations(reading.astype(float), len(reading), chance)
    plain = correlations[abs(correlations) > threshold]
    if len(reading) * -np.log2(1 - plain**2).sum() / 2 <= spare_bits:
        return None
    lag = int(abs(correlations).argmax())
    return (
        f"cells {lag} apart correlate by {correlations[lag]:.3f}, but the leakage figure assumes "
        "independent cells; see that the file is one reading and no more, and ask for a shorter "
        "key with bits="
    )


def _correlations(cells: Floats, most: int, chance: float) -> tuple[Floats, float]:
    """The correlation at each distance, with 0 for the first; and what chance seldom passes."""
    from scipy.special import ndtri

    centred, lags = cells - cells.mean(), min(most, len(cells) // 2)
    size = 1 << (len(cells) + lags).bit_length()
    sums = np.fft.irfft(abs(np.fft.rfft(centred, size)) ** 2, size)[: lags + 1]
    threshold = float(-ndtri(chance / 2 / max(lags, 1)) / math.sqrt(len(cells)))
    return np.append(0, sums[1:] / max(sums[0], 1e-9)), threshold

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
    from scipy.special import ndtri

    count, cells = readings.shape
    differing = (readings[1:] != readings[0]).mean(axis=1)
    worst, ones = float(differing.max()), float(readings.mean())
    lag, correlation, lags = _strongest_lag(readings.mean(axis=0))
    threshold = float(-ndtri(CHANCE / 2 / max(lags, 1)) / math.sqrt(cells))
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


def _strongest_lag(cells: Floats) -> tuple[int, float, int]:
    """The distance at which the cells correlate most, that correlation, and the distances tried."""
    centred, lags = cells - cells.mean(), min(MOST_LAGS, len(cells) // 2)
    size = 1 << (len(cells) + lags).bit_length()
    sums = np.fft.irfft(abs(np.fft.rfft(centred, size)) ** 2, size)[: lags + 1]
    if lags == 0 or sums[0] < 1e-9:
        return 0, 0.0, lags
    lag = 1 + int(abs(sums[1:]).argmax())
    return lag, float(sums[lag] / sums[0]), lags

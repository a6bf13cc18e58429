"""The tails of a fading gain's power, whose mean is 1. Each result errs on the safe side.

With the Rician factor K, the power times 1 + K has a gamma law whose shape is 1 plus a Poisson
count of mean K. Rayleigh fading has K = 0. SciPy's `ncx2` has this law, but overflows at a large K.
"""

import math
from collections.abc import Callable

import numpy as np

from polarfw.typing import Floats

_MARGIN = 1e-9
"""Covers the relative error of a computed chance."""
_LEAST_POWER = 1e-40


def power_below(k_factor: float, chance: float) -> float:
    """A power under which the gain's falls with at most this chance."""
    from scipy.special import gammainc

    if k_factor == 0:
        return -math.log1p(-chance * (1 - _MARGIN))
    return _edge(gammainc, k_factor, chance, safe=_LEAST_POWER, unsafe=_highest_power(k_factor))


def power_above(k_factor: float, chance: float) -> float:
    """A power over which the gain's rises with at most this chance."""
    from scipy.special import gammaincc

    if k_factor == 0:
        return -math.log(chance * (1 - _MARGIN))
    return _edge(gammaincc, k_factor, chance, safe=_highest_power(k_factor), unsafe=_LEAST_POWER)


def _highest_power(k_factor: float) -> float:
    """The gain is within 10 deviations of its steady part, but for a chance of e^-100."""
    return (math.sqrt(k_factor) + 10) ** 2 / (1 + k_factor)


def _edge(
    gamma_tail: Callable[[Floats, float], Floats],
    k_factor: float,
    chance: float,
    *,
    safe: float,
    unsafe: float,
) -> float:
    """Bisect between a power whose tail is within the chance, and one whose tail is not."""
    from scipy.special import gammaln

    reach = 20 * math.sqrt(k_factor) + 60  # the counts beyond it have a chance under 1e-70
    counts = np.arange(max(math.floor(k_factor - reach), 0), k_factor + reach, dtype=np.float64)
    weights = np.exp(counts * math.log(k_factor) - k_factor - gammaln(counts + 1))
    for _ in range(40):
        middle = math.sqrt(safe * unsafe)
        if weights @ gamma_tail(counts + 1, middle * (1 + k_factor)) <= chance * (1 - _MARGIN):
            safe = middle
        else:
            unsafe = middle
    return safe

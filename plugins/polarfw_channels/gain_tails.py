"""The tails of a fading gain's power, whose mean is 1. Each result errs on the safe side.

With the Rician factor K, the power times 2 + 2K is noncentral chi-squared, with two degrees of
freedom and the noncentrality 2K. Rayleigh fading has K = 0.
"""

import math
from collections.abc import Callable

_MARGIN = 1e-9
"""Covers the relative error of a computed chance."""


def power_below(k_factor: float, chance: float) -> float:
    """A power under which the gain's falls with at most this chance."""
    if k_factor == 0:
        return -math.log1p(-chance * (1 - _MARGIN))
    from scipy.stats import ncx2

    scale = 2 + 2 * k_factor
    return _edge(lambda power: ncx2.cdf(power * scale, 2, 2 * k_factor), chance, 1e-40, 1e3)


def power_above(k_factor: float, chance: float) -> float:
    """A power over which the gain's rises with at most this chance."""
    if k_factor == 0:
        return -math.log(chance * (1 - _MARGIN))
    from scipy.stats import ncx2

    scale = 2 + 2 * k_factor
    # The gain is within 10 deviations of its steady part, but for a chance of e^-100.
    highest = (math.sqrt(k_factor) + 10) ** 2 / (1 + k_factor)
    return _edge(lambda power: ncx2.sf(power * scale, 2, 2 * k_factor), chance, highest, 1e-40)


def _edge(tail: Callable[[float], float], chance: float, safe: float, unsafe: float) -> float:
    """Bisect between a power whose tail is within the chance, and one whose tail is not."""
    for _ in range(40):
        middle = math.sqrt(safe * unsafe)
        if tail(middle) <= chance * (1 - _MARGIN):
            safe = middle
        else:
            unsafe = middle
    return safe

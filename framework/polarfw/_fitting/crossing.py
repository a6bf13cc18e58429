"""Where a measured error rate crosses a level, as a code's boldness grows.

The *boldness* x of a design is the logarithm of the factor by which it overspends its error budget.
The error rate is modelled as the normal tail of a straight line in x. Counts far from the level
weigh less, since the true curve bends.
"""

import numpy as np

_OFFSETS = np.linspace(-8, 8, 641)[:, None]
_LOG_WIDTHS = np.linspace(-2, 2, 17)
_USUAL_WIDTH = 1.6
"""How much boldness adds one standard deviation. The prior is log-normal around this."""


class Crossing:
    """The counts of one receiver at several values of x."""

    def __init__(self) -> None:
        self._counts: list[tuple[float, int, int]] = []

    def add(self, x: float, errors: int, frames: int) -> None:
        """Enter a measurement."""
        self._counts.append((x, errors, frames))

    def estimate(self, level: float) -> float:
        """The posterior median of the x at which the error rate is `level`."""
        from scipy.special import log_ndtr, ndtri

        places, goal = self._counts[-1][0] + _OFFSETS, ndtri(level)
        logs = np.zeros_like(places) - _LOG_WIDTHS**2
        for x, errors, frames in self._counts:
            z = goal + (x - places) / (_USUAL_WIDTH * np.exp(_LOG_WIDTHS))
            distance = ndtri((errors + 0.5) / (frames + 1)) - goal
            weight = 1 / (1 + (errors + 1) * (0.4 * distance) ** 2) if errors else 1
            logs += weight * (errors * log_ndtr(z) + (frames - errors) * log_ndtr(-z))
        masses = np.exp(logs - logs.max()).sum(axis=1).cumsum()
        return float(places[np.searchsorted(masses, masses[-1] / 2), 0])

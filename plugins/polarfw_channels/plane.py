"""The two tables of points on a line or in the plane, in Gaussian noise."""

import functools
import math

import numpy as np

from polarfw.typing import Floats
from polarfw_channels.gaussian import normal_masses

REACH = 6.0
"""Tables resolve the output to this many deviations beyond the points."""


def point_table(coordinates: Floats, variance: float, size: int, upgrade: bool) -> Floats:
    """For points shaped (symbols, axes), with `size` outputs along each axis."""
    lines = (_line_table(axis, variance, size, upgrade) for axis in coordinates.T)
    return functools.reduce(lambda a, b: (a[:, :, None] * b[:, None]).reshape(len(a), -1), lines)


def _line_table(levels: Floats, variance: float, size: int, upgrade: bool) -> Floats:
    """Bins; or outputs at grid points, and with the probability left over, the level itself.

    Spreading each grid point's mass linearly over its two intervals must give no more than the
    true density, so that the rest can come from the revealed level. A log-concave density lies
    above exp(-g^2 / 8) times its chord, where g is the change in its logarithm across the
    interval (Hoeffding's lemma). So each level's masses are scaled by that.
    """
    revealed = np.asarray(levels[:, None] == np.unique(levels), np.float64)
    if variance < 1e-30:
        return revealed
    sigma = math.sqrt(variance)
    reach = float(abs(levels).max()) + REACH * sigma
    grid, step = np.linspace(-reach, reach, max(size, 3), retstep=True)
    distances = (grid - levels[:, None]) / sigma
    if not upgrade:
        edges = np.pad(distances, ((0, 0), (1, 1)), constant_values=(-np.inf, np.inf))
        return np.maximum(normal_masses(edges), 1e-150)  # never rounded to 0, even in a product
    change = step / sigma * (abs(distances) + step / sigma / 2)
    masses = np.exp(-(distances**2) / 2 - change**2 / 8) * step / sigma / math.sqrt(2 * math.pi)
    masses *= (1 - 1e-12) * np.pad(np.ones(len(grid) - 2), 1, constant_values=0.5)
    return np.hstack([masses, np.maximum(1 - masses.sum(axis=1, keepdims=True), 0) * revealed])

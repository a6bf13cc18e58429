"""The adder: the sum of several users' BPSK signals, in Gaussian noise or none."""

import math
from typing import ClassVar

import attrs
import numpy as np

from polarfw import InputError, param
from polarfw.channels import Component, noisy_levels, real_outputs
from polarfw.typing import Array, Floats
from polarfw_channels.gaussian import normal_masses

MAX_USERS = 6


@attrs.frozen(kw_only=True)
class Adder(Component):
    """The sum of the users' BPSK signals, each with its gain, plus Gaussian noise."""

    name: ClassVar[str] = "adder"
    example: ClassVar[str] = "variance=0.5"
    users: int | None = param(None, "2, or as many as there are gains", low=1)
    variance: float = param(doc="variance of the real noise; may be 0", low=0, high=1e12)
    gains: tuple[float, ...] | None = param(
        None, "each user's amplitude; else 1", low=-1e6, high=1e6
    )

    def validate(self) -> None:
        if max(self.users or 0, len(self.gains or ())) > MAX_USERS:
            raise InputError(f"that is past the limit of {MAX_USERS} users")
        if self.gains is not None and len(self.gains) != len(self.inputs):
            raise InputError(f"there are {len(self.gains)} gains for {len(self.inputs)} users")
        if any(0 < abs(gain) < 1e-6 for gain in self.gains or ()):
            raise InputError("a gain is under 1e-6 but not 0; scale the gains and the noise up")
        # Levels that rounding merged would hide from the bounds what a receiver can tell apart.
        sums = self._sums()
        distinct = 1 + np.count_nonzero(np.diff(np.sort(sums)) > 1e-14 * sums.max())
        if len(np.unique(self.levels)) < distinct:
            raise InputError(
                "some sums of these gains differ too little for single precision; "
                "give gains of like size, with fewer digits"
            )

    @property
    def inputs(self) -> tuple[int, ...]:
        return (2,) * (self.users or len(self.gains or ()) or 2)

    @property
    def levels(self) -> Array:
        """The noiseless output for each symbol, in the precision that it is sent in."""
        return self._sums().round(12).astype(np.float32)

    def sample(self, x: Array, rng: np.random.Generator) -> Array:
        return noisy_levels(self.levels, x, self.variance, rng)

    def log_likelihoods(self, y: Array) -> Array:
        y = np.clip(real_outputs(y, allow_nan=True), -1e9, 1e9)
        logs = y - self.levels.reshape(-1, *[1] * y.ndim)
        logs *= logs
        logs *= np.float32(-0.5 / max(self.variance, 1e-18))
        return np.moveaxis(logs, 0, -1)

    def degraded(self, size: int) -> Floats:
        """Bins of the output."""
        if self.variance == 0:
            return self._noiseless()
        edges = np.concatenate([[-np.inf], self._grid(size - 1), [np.inf]])
        masses = normal_masses((edges - self.levels[:, None]) / math.sqrt(self.variance))
        return np.maximum(masses, 1e-150)  # never rounded to 0, even in a product of two

    def upgraded(self, size: int) -> Floats:
        """Outputs at grid points, and with the probability left over, the level itself.

        Spreading each point's mass over its two neighbouring intervals, linearly, must give no
        more than the true density, so that the rest can come from the revealed level. A log-
        concave density lies above exp(-g^2 / 8) times its chord, where g is the change in its
        logarithm across the interval (Hoeffding's lemma), so the masses are scaled by that.
        """
        if self.variance < 1e-100:
            return self._noiseless()
        grid = self._grid(size)
        logs = -((grid - self.levels[:, None].astype(np.float64)) ** 2) / (2 * self.variance)
        shrink = np.diff(grid) / 2 * np.exp(-(abs(np.diff(logs)).max(axis=0) ** 2) / 8)
        width = np.append(shrink, 0) + np.insert(shrink, 0, 0)
        masses = np.exp(logs) * width * (1 - 1e-12) / math.sqrt(2 * math.pi * self.variance)
        rest = np.maximum(1 - masses.sum(axis=1, keepdims=True), 0)
        return np.hstack([masses, rest * self._noiseless()])

    def _sums(self) -> Floats:
        sums = np.zeros(1)
        for gain in self.gains or (1,) * len(self.inputs):
            sums = (sums[:, None] + [gain, -gain]).ravel()
        return sums

    def _grid(self, count: int) -> Floats:
        reach = float(abs(self.levels).max()) + 5.5 * math.sqrt(self.variance)
        return np.linspace(-reach, reach, max(count, 2))

    def _noiseless(self) -> Floats:
        return np.asarray(self.levels[:, None] == np.unique(self.levels), np.float64)

"""BPSK in additive white Gaussian noise, with or without fading."""

import math
from typing import ClassVar, Literal

import attrs
import numpy as np

from polarfw import Channel, InputError, declares, param
from polarfw.channels import ChannelCapabilities, ContinuousChannel, noisy_levels, real_outputs
from polarfw.typing import Array, Floats, Llrs
from polarfw_channels.gaussian import Gaussian, normal_masses, with_gains

REACH = 8.5
"""Tables resolve the output to this many deviations from each signal."""


@attrs.frozen(kw_only=True)
class Awgn(Gaussian, ContinuousChannel):
    """BPSK (0 is sent as +1) in Gaussian noise, set by one of ebn0, esn0 and variance."""

    name: ClassVar[str] = "awgn"
    example: ClassVar[str] = "esn0=0"
    symmetric: ClassVar[bool] = True

    @declares
    def _capabilities(self) -> ChannelCapabilities:
        return ChannelCapabilities(
            llr=self.llr,
            output_is_scaled_llr=self.output_is_scaled_llr,
            llr_mean=None if self._needs_rate else self.llr_mean,
        )

    @property
    def output_is_scaled_llr(self) -> bool:
        """Whether the output is itself a positive multiple of the LLR."""
        return self.fading is None

    @property
    def llr_mean(self) -> float | None:
        """The mean of the LLR of a 0, where that is normal."""
        is_normal = self.fading is None and 1e-20 < self.noise_variance < 1e20
        return 2 / self.noise_variance if is_normal else None

    def sample(self, x: Array, rng: np.random.Generator) -> Array:
        """Under fading, a last axis holds the sample and the size of its gain."""
        if self.fading is None:
            return noisy_levels((1, -1), x, self.noise_variance, rng)
        signs, sizes = noisy_levels((1, -1), x, 0, rng), abs(self.gains(np.shape(x), rng))
        noise = noisy_levels((0,), np.zeros(signs.shape, np.uint8), self.noise_variance, rng)
        return np.stack([sizes * signs + noise, sizes], axis=-1)

    def llr(self, y: Array) -> Llrs:
        """ln P(y | 0) / P(y | 1). Without noise the factor stays finite, so that 0 gives 0."""
        factor = np.float32(2 / max(self.noise_variance, 1e-37))
        values = real_outputs(y, allow_nan=True)  # a decoder finds NaN at no cost
        with np.errstate(over="ignore", invalid="ignore"):
            return (values if self.fading is None else np.multiply(*with_gains(values))) * factor

    def llr_cdf(self, values: Floats, bit: int) -> Floats:
        """Given the gain h, the LLR is normal. Its variance is twice its mean."""
        from scipy.special import ndtr

        sizes, weights = (np.ones(1), np.ones(1)) if self.fading is None else self.gain_nodes()
        means = 2 * sizes**2 / max(self.noise_variance, 1e-30)
        return np.asarray(
            ndtr((values[:, None] - (1 - 2 * bit) * means) / np.sqrt(2 * means)) @ weights
        )

    def degraded(self, size: int) -> Floats:
        """Bins of the output."""
        self._check_independent_uses()
        if self.noise_variance == 0:
            return np.eye(2)
        if self.fading is not None:
            return super().degraded(size)
        _, right, wrong = self._output_bins(size)
        return _mirrored(right, np.maximum(wrong, 1e-300 * (right > 0)))  # never rounded to 0

    def upgraded(self, size: int) -> Floats:
        """Each bin is split between the BSCs at its two edges, keeping its mean crossover."""
        from scipy.special import expit

        self._check_independent_uses()
        if self.noise_variance == 0:
            return np.eye(2)
        if self.fading is not None:
            return super().upgraded(size)
        edges, right, wrong = self._output_bins(size)
        crossover = expit(-2 * edges / max(self.noise_variance, 1e-300))
        mass = right + wrong
        span = mass * (crossover[:-1] - crossover[1:])
        excess = wrong - mass * crossover[1:]
        inner = np.clip(np.divide(excess, span, out=np.zeros_like(span), where=span > 0), 0, 1)
        weight = np.append(mass * inner, 0) + np.insert(mass * (1 - inner), 0, 0)
        return _mirrored(weight * (1 - crossover), weight * crossover)

    def _steady(self, variance: float) -> Channel:
        return Awgn(variance=variance)

    def _output_bins(self, size: int) -> tuple[Floats, Floats, Floats]:
        """Edges on y >= 0, and each bin's mass when +1 and when -1 is sent."""
        sigma = math.sqrt(self.noise_variance)
        edges = np.append(np.linspace(0, 1 + REACH * sigma, max(size // 2, 2)), np.inf)
        return edges, normal_masses((edges - 1) / sigma), normal_masses((edges + 1) / sigma)


@attrs.frozen(kw_only=True)
class Rayleigh(Awgn):
    """BPSK under Rayleigh fading: a gain for each use or frame, known to the receiver alone."""

    name: ClassVar[str] = "rayleigh"
    example: ClassVar[str] = "esn0=10"
    fading: Literal["rayleigh", "rician"] | None = param("rayleigh", "the law of each use's gain")

    def validate(self) -> None:
        if self.fading != "rayleigh":
            raise InputError("for another law of the gain, use awgn with fading and k_factor")
        super().validate()

    def _steady(self, variance: float) -> Channel:
        return Awgn(variance=variance)


def _mirrored(right: Floats, wrong: Floats) -> Floats:
    return np.array([np.concatenate([right, wrong]), np.concatenate([wrong, right])])

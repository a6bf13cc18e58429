"""BPSK in additive white Gaussian noise."""

import math
from typing import ClassVar, Self

import attrs
import numpy as np

from polarfw import InputError, param
from polarfw.channels import Component, noisy_levels, real_outputs
from polarfw.typing import Array, Floats, Llrs

REACH = 8.5
"""Tables resolve the output to this many deviations from each signal."""


def normal_masses(edges: Floats) -> Floats:
    """The standard normal's mass between neighbouring edges, with full digits in both tails."""
    from scipy.special import ndtr

    left, right = edges[..., :-1], edges[..., 1:]
    masses: Floats = np.where(left > 0, ndtr(-left) - ndtr(-right), ndtr(right) - ndtr(left))
    return masses


@attrs.frozen(kw_only=True)
class Awgn(Component):
    """BPSK (0 is sent as +1) in Gaussian noise, set by one of ebn0, esn0 and variance."""

    name: ClassVar[str] = "awgn"
    example: ClassVar[str] = "esn0=0"
    output_is_scaled_llr: ClassVar[bool] = True
    alternatives: ClassVar[tuple[str, ...]] = ("ebn0", "esn0", "variance", "rate")
    ebn0: float | None = param(None, "Eb/N0 in dB, counting message bits", low=-200, high=200)
    esn0: float | None = param(None, "Es/N0 = 1/(2 variance), in dB", low=-200, high=200)
    variance: float | None = param(None, "variance of the real noise", low=0, high=1e30)
    rate: float | None = param(None, "message bits a use, for ebn0; a code with k sets it", low=0)

    def validate(self) -> None:
        if sum(value is not None for value in (self.ebn0, self.esn0, self.variance)) != 1:
            raise InputError("give exactly one of ebn0, esn0 and variance, as in awgn:esn0=0")
        if self.rate is not None and self.ebn0 is None:
            raise InputError("rate serves ebn0 alone; drop it")
        if self.rate is not None and not 1e-9 <= self.rate <= 8:
            raise InputError("ebn0 needs a positive rate, and so k >= 1; or give esn0")

    def at_rate(self, rate: float) -> Self:
        """This channel for a code of that many message bits a use."""
        unset = self.ebn0 is not None and self.rate is None
        return attrs.evolve(self, rate=rate) if unset else self

    @property
    def inputs(self) -> tuple[int, ...]:
        return (2,)

    @property
    def noise_variance(self) -> float:
        """The variance, however it was given."""
        if self.variance is not None:
            return self.variance
        if self.esn0 is not None:
            return 0.5 * 10 ** (-self.esn0 / 10)
        if self.ebn0 is None or self.rate is None:
            raise InputError(
                "awgn:ebn0 needs k, the number of message bits, before the design; "
                "give k where the scheme has it, or use awgn:esn0 or awgn:variance"
            )
        return 0.5 * 10 ** (-self.ebn0 / 10) / self.rate

    def remark(self, rate: float) -> str:
        """The noise in all three measures, for a code of that rate."""
        variance = self.noise_variance
        if variance == 0:
            return "no noise"
        esn0 = round(-10 * math.log10(2 * variance), 9) + 0.0
        ebn0 = f", Eb/N0 {esn0 - 10 * math.log10(rate):.2f} dB" if rate > 0 else ""
        return f"variance {variance:.4g}, Es/N0 {esn0:.2f} dB{ebn0}"

    def sample(self, x: Array, rng: np.random.Generator) -> Array:
        return noisy_levels((1, -1), x, self.noise_variance, rng)

    def llr(self, y: Array) -> Llrs:
        """ln P(y | 0) / P(y | 1). Without noise the factor stays finite, so that 0 gives 0."""
        factor = np.float32(2 / max(self.noise_variance, 1e-37))
        with np.errstate(over="ignore"):
            return real_outputs(y, allow_nan=True) * factor  # a decoder finds NaN at no cost

    def log_likelihoods(self, y: Array) -> Floats:
        llr = self.llr(real_outputs(y)).astype(np.float64)
        return np.stack([np.minimum(llr, 0), np.minimum(-llr, 0)], axis=-1)

    def degraded(self, size: int) -> Floats:
        """Bins of the output."""
        if self.noise_variance == 0:
            return np.eye(2)
        _, right, wrong = self._bins(size)
        return _mirrored(right, np.maximum(wrong, 1e-300 * (right > 0)))  # never rounded to 0

    def upgraded(self, size: int) -> Floats:
        """Each bin is split between the BSCs at its two edges, keeping its mean crossover."""
        from scipy.special import expit

        if self.noise_variance == 0:
            return np.eye(2)
        edges, right, wrong = self._bins(size)
        crossover = expit(-2 * edges / max(self.noise_variance, 1e-300))
        mass = right + wrong
        span = mass * (crossover[:-1] - crossover[1:])
        excess = wrong - mass * crossover[1:]
        inner = np.clip(np.divide(excess, span, out=np.zeros_like(span), where=span > 0), 0, 1)
        weight = np.append(mass * inner, 0) + np.insert(mass * (1 - inner), 0, 0)
        return _mirrored(weight * (1 - crossover), weight * crossover)

    def _bins(self, size: int) -> tuple[Floats, Floats, Floats]:
        """Edges on y >= 0, and each bin's mass when +1 and when -1 is sent."""
        sigma = math.sqrt(self.noise_variance)
        edges = np.append(np.linspace(0, 1 + REACH * sigma, max(size // 2, 2)), np.inf)
        return edges, normal_masses((edges - 1) / sigma), normal_masses((edges + 1) / sigma)


def _mirrored(right: Floats, wrong: Floats) -> Floats:
    return np.array([np.concatenate([right, wrong]), np.concatenate([wrong, right])])

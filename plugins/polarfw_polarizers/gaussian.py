"""The Gaussian approximation: every LLR is taken to be normal, with variance twice its mean."""

import functools
from collections.abc import Sequence
from typing import ClassVar

import attrs
import numpy as np

from polarfw import Profile, declares
from polarfw.channels import Component, Mixture, PolarizerCapabilities, Source
from polarfw.typing import Array, Floats


@attrs.frozen
class GaussianApproximation(Component):
    """A fast estimate that follows the mean of each LLR; meant for Gaussian noise."""

    name: ClassVar[str] = "gaussian"

    @declares
    def _capabilities(self) -> PolarizerCapabilities:
        return PolarizerCapabilities(polarize_each=self.polarize_each)

    def polarize(self, source: Source, n: int) -> Profile:
        mean = np.array([_initial_mean(source)])
        means, log_phis, _ = _curves()
        while len(mean) < n:
            log_phi = _interpolate(mean, means, log_phis)
            mean_tanh = -np.expm1(-log_phi)
            worse = np.where(
                log_phi < 1,
                -np.log1p(-(np.minimum(mean_tanh, 0.9) ** 2)),
                log_phi - np.log1p(mean_tanh),
            )
            mean = np.stack([_interpolate(worse, log_phis, means), 2 * mean], axis=1).ravel()
        return _profile(mean)

    def polarize_each(self, sources: Sequence[Source], kinds: Array) -> Profile:
        """The same, where position i has the source `sources[kinds[i]]`."""
        mean = np.array([_initial_mean(source) for source in sources])[kinds][None]
        means, log_phis, _ = _curves()
        while mean.shape[1] > 1:
            halves = np.array(np.hsplit(mean, 2))
            low, high = np.sort(_interpolate(halves, means, log_phis), axis=0)
            mean_tanh = np.minimum(np.expm1(-low) * np.expm1(-high), 0.9)
            worse = np.where(
                low < 1, -np.log1p(-mean_tanh), low - np.log1p(-np.exp(low - high) * np.expm1(-low))
            )
            children = [_interpolate(worse, log_phis, means), halves.sum(axis=0)]
            mean = np.stack(children, axis=1).reshape(2 * len(mean), -1)
        return _profile(mean[:, 0])


def _initial_mean(source: Source) -> float:
    """A normal LLR of mean m has the Bhattacharyya parameter exp(-m/4)."""
    weight, p, d = Mixture.of(source.degraded())
    z = 2 * np.sqrt(p * (1 - p))
    rest = float(weight @ (d * d / (1 + z)))
    return float(-4 * (np.log1p(-rest) if rest < 0.5 else np.log(max(weight @ z, 1e-300))))


def _profile(mean: Floats) -> Profile:
    from scipy.special import ndtr

    means, _, entropies = _curves()
    capacity = -np.expm1(-_interpolate(mean, means, entropies))
    return Profile.of(ndtr(-np.sqrt(mean / 2)), np.exp(-mean / 4), capacity, "estimate")


def _interpolate(x: Floats, xs: Floats, ys: Floats) -> Floats:
    """A curve that is nearly proportional to x, interpolated, and extended as proportional."""
    return np.asarray(x * np.interp(np.log(np.maximum(x, 1e-300)), np.log(xs), ys / xs), np.float64)


@functools.cache
def _curves() -> tuple[Floats, Floats, Floats]:
    """Means m, with -ln phi(m) and -ln E[entropy given L] for L ~ N(m, 2m).

    phi(m) is E[1 - tanh(L/2)]. Its negative logarithm is called `log_phi` here.
    Tilting by exp(-L/2) centres L on 0 and takes out a factor exp(-m/4), which would underflow.
    """
    means = np.geomspace(1e-5, 1e12, 3000)[:, None]
    deviation = np.sqrt(2 * means)
    reach = np.minimum(10 * deviation, 90)
    llr = np.linspace(-1, 1, 361) * reach
    density = np.exp(-((llr / deviation) ** 2) / 2) * reach / 180 / (deviation * np.sqrt(2 * np.pi))
    nats = np.logaddexp(0, -abs(llr)) + abs(llr) / (1 + np.exp(abs(llr)))
    phi = (density / np.cosh(llr / 2)).sum(axis=1)
    entropy = (density * np.cosh(llr / 2) * nats).sum(axis=1) / np.log(2)
    return means[:, 0], means[:, 0] / 4 - np.log(phi), means[:, 0] / 4 - np.log(entropy)

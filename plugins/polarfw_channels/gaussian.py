"""What the channels with Gaussian noise share: its three measures, and fading."""

import math
from collections.abc import Callable
from typing import ClassVar, Literal, Self, cast

import attrs
import numpy as np

from polarfw import Channel, InputError, declares, param
from polarfw.channels import ChannelCapabilities, Component, FrameState, complex_normal
from polarfw.typing import Array, Floats
from polarfw_channels.gain_tails import power_above, power_below


def normal_masses(edges: Floats) -> Floats:
    """The standard normal's mass between neighbouring edges, with full digits in both tails."""
    from scipy.special import ndtr

    left, right = edges[..., :-1], edges[..., 1:]
    masses: Floats = np.where(left > 0, ndtr(-left) - ndtr(-right), ndtr(right) - ndtr(left))
    return masses


@attrs.frozen(kw_only=True)
class Gaussian(Component):
    """Signals of unit mean energy in Gaussian noise, perhaps under fading.

    Fading multiplies each use by a gain of unit mean power, which only the receiver knows. It is
    fresh at each use, or with `coherence=frame` in each frame.
    """

    example: ClassVar[str]
    alternatives: ClassVar[tuple[str, ...]] = ("ebn0", "esn0", "variance", "rate")
    ebn0: float | None = param(None, "Eb/N0 in dB, counting message bits", low=-200, high=200)
    esn0: float | None = param(None, "Es/N0 = 1/(2 variance), in dB", low=-200, high=200)
    variance: float | None = param(
        None, "variance of the noise in each real dimension", low=0, high=1e30
    )
    rate: float | None = param(None, "message bits a use, for ebn0; a code with k sets it", low=0)
    fading: Literal["rayleigh", "rician"] | None = param(None, "the law of each use's gain")
    k_factor: float | None = param(
        None, "for rician, the steady part's power over the rest's; a ratio", low=0, high=1e4
    )
    coherence: Literal["use", "frame"] = param("use", "how long a gain lasts: a use, or a frame")

    def validate(self) -> None:
        if self.coherence == "frame" and self.fading is None:
            raise InputError("coherence=frame says how long a gain lasts; add fading=rayleigh")
        if self.coherence == "frame" and "_steady" not in vars(type(self)):
            raise InputError(
                f"coherence=frame is proved for the built-in channels, and {type(self).__name__} "
                "may have other gains or noise; drop it"
            )
        if sum(value is not None for value in (self.ebn0, self.esn0, self.variance)) != 1:
            example = f"{self.name}:{self.example}"
            raise InputError(f"give exactly one of ebn0, esn0 and variance, as in {example}")
        if self.rate is not None and self.ebn0 is None:
            raise InputError("rate serves ebn0 alone; drop it")
        if self.rate is not None and not 1e-9 <= self.rate <= 8:
            raise InputError("ebn0 needs a positive rate, and so k >= 1; or give esn0")
        if (self.fading == "rician") != (self.k_factor is not None):
            raise InputError(
                "fading=rician and k_factor go together, as in fading=rician,k_factor=3"
            )

    @declares
    def _capabilities(self) -> ChannelCapabilities:
        # Every subclass is a `Channel`, though this class is not.
        at_rate = cast(Callable[[float], Channel], self.at_rate)
        state = None
        if self.coherence == "frame":
            state = FrameState(at_least=self._at_least, at_most=self._at_most)
        return ChannelCapabilities(at_rate=at_rate, remark=self._remark, frame_state=state)

    def _steady(self, variance: float) -> Channel:
        """The same signals without fading, in noise of this variance. Each class states its own."""
        raise NotImplementedError

    def _at_least(self, chance: float) -> Channel:
        return self._at_power(power_below(self.k_factor or 0, chance))

    def _at_most(self, chance: float) -> Channel:
        return self._at_power(power_above(self.k_factor or 0, chance))

    def _at_power(self, power: float) -> Channel:
        """A receiver that divides by its gain has the noise divided by the gain's power."""
        return self._steady(min(self.noise_variance / power, 1e30))

    def _check_independent_uses(self) -> None:
        """A table describes one use, and so only a channel whose uses are independent."""
        if self.coherence == "frame":
            raise FrameState.refusal(cast(Channel, self))

    def at_rate(self, rate: float) -> Self:
        """This channel for a code of that many message bits a use."""
        return attrs.evolve(self, rate=rate) if self._needs_rate else self

    @property
    def _needs_rate(self) -> bool:
        """Whether the noise is unknown until a code gives its rate."""
        return self.ebn0 is not None and self.rate is None

    @property
    def noise_variance(self) -> float:
        """The variance, however it was given."""
        if self.variance is not None:
            return self.variance
        if self.esn0 is not None:
            return 0.5 * 10 ** (-self.esn0 / 10)
        if self.ebn0 is None or self.rate is None:
            raise InputError(
                f"{self.name}:ebn0 needs k, the number of message bits, before the design; give "
                f"k to polar or nr, or else use {self.name}:esn0 or {self.name}:variance"
            )
        return 0.5 * 10 ** (-self.ebn0 / 10) / self.rate

    def _remark(self, rate: float) -> str:
        """The noise in all three measures, for a code of that rate."""
        variance = self.noise_variance
        if variance == 0:
            return "no noise"
        esn0 = round(-10 * math.log10(2 * variance), 9) + 0.0
        ebn0 = f", Eb/N0 {esn0 - 10 * math.log10(rate):.2f} dB" if rate > 0 else ""
        return f"variance {variance:.4g}, Es/N0 {esn0:.2f} dB{ebn0}"

    remark = _remark  # the released name, which a subclass may use for something else

    def gains(self, shape: tuple[int, ...], rng: np.random.Generator) -> Array:
        """Complex gains, shaped (frames, uses)."""
        steady = self.k_factor or 0
        drawn = (*shape[:-1], 1) if self.coherence == "frame" else shape
        gains = complex_normal(drawn, rng, 1 / (1 + steady)) + np.float32(
            (steady / (1 + steady)) ** 0.5
        )
        return gains if drawn == shape else gains.repeat(shape[-1], axis=-1)

    def gain_quantiles(self, chances: Floats) -> Floats:
        """The sizes of the gain below which it falls with these chances."""
        from scipy.special import chndtrix

        if not self.k_factor:
            return np.sqrt(-np.log1p(-chances))
        return np.asarray(
            np.sqrt(chndtrix(chances, 2, 2 * self.k_factor) / (2 + 2 * self.k_factor))
        )

    def gain_nodes(self) -> tuple[Floats, Floats]:
        """Sizes of the gain and their weights, for means over it that are good to about 1e-12."""
        from scipy.special import i0e

        steady = self.k_factor or 0
        centre, spread = math.sqrt(steady / (1 + steady)), math.sqrt(0.5 / (1 + steady))
        bulk = np.linspace(max(centre - 12 * spread, 0), centre + 12 * spread, 25)
        edges = np.unique(np.concatenate([[0], np.geomspace(1e-9, 1, 31) * bulk[1], bulk]))
        nodes, weights = np.polynomial.legendre.leggauss(10)
        widths = np.diff(edges)[:, None] / 2
        sizes = (edges[:-1, None] + widths * (1 + nodes)).ravel()
        density = sizes * np.exp(-(((sizes - centre) / spread) ** 2) / 2)
        masses = density * i0e(sizes * centre / spread**2) * (widths * weights).ravel()
        return sizes, masses / masses.sum()


def with_gains(y: Array) -> tuple[Array, Array]:
    """The samples and the gains of a fading channel's output."""
    if y.ndim != 3 or y.shape[2] != 2:
        raise InputError(
            f"the output of a fading channel has shape {y.shape}, but must be (frames, uses, 2): "
            "each sample, and then its gain"
        )
    return y[..., 0], y[..., 1]

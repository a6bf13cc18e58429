"""Multilevel coding with multistage decoding: a polar code on each bit of a 4-ASK symbol."""

from typing import ClassVar

import attrs
import numpy as np

import polarfw
from polarfw import Receiver, Single, param
from polarfw.sets import message_sets, plain_block
from polarfw.typing import Floats


@attrs.frozen
class Ask4(polarfw.FiniteChannel):
    """Four equally spaced levels in Gaussian noise, behind a uniform converter."""

    name: ClassVar[str] = "ask4"
    snr: float = param(doc="mean signal power over noise variance, in dB", low=-30, high=60)
    bits: int = param(5, "the converter's resolution", low=1, high=8)

    @property
    def table(self) -> Floats:
        from scipy.special import ndtr

        levels, sigma = np.array([-3, -1, 1, 3]), np.sqrt(5) * 10 ** (-self.snr / 20)
        edges = np.linspace(-5, 5, 2**self.bits + 1)
        edges[[0, -1]] = -np.inf, np.inf
        return np.diff(ndtr((edges - levels[:, None]) / sigma))


@attrs.frozen(kw_only=True)
class Multilevel(polarfw.LayeredScheme):
    """A polar code for each bit of a four-level symbol, decoded one after the other.

    The low bit is decoded first. Knowing it doubles the distance that the high bit sees, and by
    the chain rule the two rates add up to all that the channel carries.
    """

    name: ClassVar[str] = "multilevel"
    paper: ClassVar[str] = 'Seidl, Schenk, Stierstorfer and Huber, "Polar-Coded Modulation"'

    channel: polarfw.Channel = param("ask4:10", "a channel with four inputs, in ascending order")
    fer: float = param(1e-2, "budget for the frame error rate", low=0, high=1)

    def law(self) -> polarfw.Law:
        law = polarfw.Law().draw("high", [0.5, 0.5]).draw("low", [0.5, 0.5])
        return law.draw("x", np.eye(4), given=("high", "low")).observe("bob", self.channel, "x")

    def receivers(self) -> list[Receiver]:
        return [Receiver("bob", ("w1", "w2"), [Single("low"), Single("high", given="low")])]

    def asymptotic_rates(self) -> dict[str, float]:
        law = self.joint_law
        return {"w1": law.information("low", "bob"), "w2": law.information("high", "bob", "low")}

    def choose(self) -> polarfw.Sets:
        """The two levels share one budget, so the best indices of either are taken first."""
        readers = {"low": self.profile("low", "bob"), "high": self.profile("high", ("bob", "low"))}
        freedoms = {name: self.uniform_bit_cost(name) for name in readers}
        chosen = message_sets(readers, freedoms, self.fer)
        return {
            name: polarfw.Chain([plain_block(chosen[name], freedoms[name], message)])
            for name, message in (("low", "w1"), ("high", "w2"))
        }


@polarfw.hookimpl
def polarfw_schemes() -> list[type]:
    return [Multilevel]


@polarfw.hookimpl
def polarfw_channels() -> list[type]:
    return [Ask4]

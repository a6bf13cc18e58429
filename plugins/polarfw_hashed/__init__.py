"""A wiretap code that leaves Eve's side to a hash, where polarization is slow."""

import contextlib
from collections.abc import Sequence
from typing import ClassVar

import attrs

import polarfw
from polarfw import Channel, DesignError, Polarizer, Receiver, Single, param
from polarfw.coding import Figures, HashedCode
from polarfw.information import Curve, Density, random_coding_bits, secrecy_capacity, with_benchmark
from polarfw.sets import (
    checked_chain,
    convolution_taps,
    convolved_chain,
    crc_width,
    hashed_sets,
    noise_sizes,
)
from polarfw.typing import Array

LAYERS = {"x": "w"}
LONGEST_TRIAL = 1 << 17


@attrs.frozen(kw_only=True)
class WiretapHashed(polarfw.BudgetScheme):
    """More secret bits than wiretap at the same length, with no chain and no key.

    A polar code for Bob alone carries r private random bits R, and the message XORed with a
    public random Toeplitz hash of R. The leftover-hash lemma bounds what any Eve learns.
    """

    name: ClassVar[str] = "wiretap-hashed"

    n: int = param(4096, "block length, a power of two")
    bob: Channel = param("bsc:0.02", "the channel to bob")
    eve: Channel = param("bsc:0.2", "the channel to eve")
    fer: float | None = param(None, "frame error budget; 0.001 unless k is given", low=0, high=1)
    k: int | None = param(None, "inner bits, random and secret together, in place of fer", low=0)
    leakage: float = param(0.01, "budget in bits a frame", low=0)
    crc: int | str | None = param(None, "a CRC beside the k bits: a width, a name or a polynomial")
    polarizer: Polarizer = param("tal-vardy", "how Bob's indices are rated")
    convolution: int | str | None = param(None, "the taps of a PAC code, such as 1011011")

    def validate(self) -> None:
        if self.convolution is not None:
            convolution_taps(self.convolution)
        if self.k is not None and self.fer is not None:
            raise polarfw.InputError("k and fer both set the inner size; give one of them")
        if self.k is None and self.fer is None:
            self.settle(fer=1e-3)
        if (self.k or 0) > (room := self.n - crc_width(self.polynomial)):
            raise polarfw.InputError(
                f"k={self.k or 0} does not fit; n={self.n} has room for {room}"
            )

    def law(self) -> polarfw.Law:
        law = polarfw.Law().draw("x", [0.5, 0.5])
        return law.observe("bob", self.bob, "x").observe("eve", self.eve, "x")

    def receivers(self) -> list[Receiver]:
        reads = [Single("x")]
        return [Receiver("bob", "w", reads), Receiver("eve", "w", reads, eavesdrops=True)]

    def asymptotic_rates(self) -> dict[str, float]:
        law = self.joint_law
        return {"w": max(law.information("x", "bob") - law.information("x", "eve"), 0.0)}

    def choose(self) -> polarfw.Sets:
        inner, noise = self._sizes()
        if len(inner) - crc_width(self.polynomial) <= noise:
            raise DesignError(self._refusal(len(inner) - crc_width(self.polynomial), noise))
        chain = hashed_sets({"x": inner}, LAYERS, {"w": noise}, self.n)["x"]
        return {"x": convolved_chain(checked_chain(chain, self.polynomial), self.convolution)}

    def build(self, sets: polarfw.Sets) -> polarfw.Code:
        return HashedCode(self, sets)

    def remarks(self, figures: Figures) -> Sequence[str]:
        value = figures.leakage["eve"].value
        over = f"the leakage to eve is up to {value:.4g} bits, over leakage={self.leakage:g}"
        return [over] * (value > self.leakage)

    def limits(self) -> polarfw.Limits:
        sources = [self.joint_law.source("x", name) for name in ("bob", "eve")]

        def benchmark(n: int) -> int:
            return random_coding_bits(sources[0], sources[1], n, self.fer or 1e-3, self.leakage)

        best, bits = secrecy_capacity(self.bob, self.eve), benchmark(self.n)
        curves = [
            Curve("random coding", [[e, benchmark(1 << e) / 2**e] for e in range(6, 19)]),
            Curve("secrecy capacity", [[6, best.capacity], [18, best.capacity]]),
        ]
        axes = ("log2 n", "secret bits a use")
        limits = polarfw.Limits(self.asymptotic_rates(), best.capacity, {}, axes, curves)
        return with_benchmark(limits, self.n, bits)

    def density(self) -> Density:
        """The law of Eve's information density over a block."""
        return Density.of(self.joint_law.source("x", "eve"), self.n)

    def _sizes(self) -> tuple[Array, int]:
        """The inner code's indices, best first and with the CRC's, and how many must be random."""
        profile = self.profile("x", "bob")
        if self.k is None:
            count = int(profile.decodable(self.fer or 0).sum())
        else:
            count = self.k + crc_width(self.polynomial)
        return profile.ranking[:count], noise_sizes(self, LAYERS, self.leakage)["w"]

    def _refusal(self, inner: int, noise: int) -> str:
        if self.asymptotic_rates()["w"] <= 1e-9:
            return (
                "eve's channel is as good as bob's, so no length has a secret bit; change a channel"
            )
        cause = (
            f"no secret bit is left: the code has {max(inner, 0)} bits, and {noise} must be random"
        )
        if self.k is not None:
            return f"{cause}; give k={noise + 1} or more"
        for n in (
            self.n << e for e in range(1, 18) if self.n << e <= max(LONGEST_TRIAL, 2 * self.n)
        ):
            with contextlib.suppress(polarfw.InputError):
                indices, noise = attrs.evolve(self, n=n)._sizes()
                if len(indices) - crc_width(self.polynomial) > noise:
                    return f"{cause}; the shortest length that would do is n={n}"
        return f"{cause}; no n up to {max(LONGEST_TRIAL, 2 * self.n)} would do, so try a longer one"


@polarfw.hookimpl
def polarfw_schemes() -> list[type]:
    return [WiretapHashed]

"""A wiretap code that leaves Eve's side to a hash, where polarization is slow."""

import contextlib
from collections.abc import Sequence
from typing import ClassVar

import attrs

import polarfw
from polarfw import Channel, DesignError, Polarizer, Receiver, param
from polarfw.channels import input_law, level_names
from polarfw.coding import Figures, HashedCode
from polarfw.information import (
    Curve,
    Density,
    decodable_bits,
    hiding_bits,
    secrecy_capacity,
    symbol_secrecy_capacity,
    with_benchmark,
)
from polarfw.multiuser import level_reading
from polarfw.sets import (
    Pattern,
    checked_chain,
    convolution_taps,
    convolved_chain,
    crc_width,
    hashed_sets,
    level_indices,
    noise_sizes,
)
from polarfw.typing import Array

LONGEST_TRIAL = 1 << 17


@attrs.frozen(kw_only=True)
class WiretapHashed(polarfw.BudgetScheme):
    """More secret bits than wiretap at the same length, with no chain and no key.

    A polar code for Bob alone carries r private random bits R, and the message XORed with a
    public random Toeplitz hash of R. The leftover-hash lemma bounds what any Eve learns.
    """

    name: ClassVar[str] = "wiretap-hashed"
    any_length: ClassVar[bool] = True

    n: int = param(4096, "channel uses of a block")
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
            self.set_defaults(fer=1e-3)
        levels = len(self._layers)
        most = min(self.n, self.rate_matching.length)
        if (self.k or 0) > (room := (most - crc_width(self.polynomial)) * levels):
            raise polarfw.InputError(
                f"k={self.k or 0} does not fit; n={self.n} has room for {room}"
            )

    def law(self) -> polarfw.Law:
        return input_law("x", self.bob).observe("bob", self.bob, "x").observe("eve", self.eve, "x")

    def receivers(self) -> list[Receiver]:
        reads = [level_reading("x", self.bob)]
        return [Receiver("bob", "w", reads), Receiver("eve", "w", reads, eavesdrops=True)]

    def asymptotic_rates(self) -> dict[str, float]:
        heard, overheard = (
            self.joint_law.information(tuple(self._layers), k) for k in ("bob", "eve")
        )
        return {"w": max(heard - overheard, 0.0)}

    def patterns(self) -> list[Pattern]:
        fits = (self.k or 0) + crc_width(self.polynomial) <= self.rate_matching.length // 2
        return [pattern for pattern in super().patterns() if pattern != "repeat" or fits]

    def choose(self) -> polarfw.Sets:
        (inner, size, noise), crc = self._sizes(), self.polynomial
        if size <= noise:
            raise DesignError(self._refusal(size, noise))
        length = self.rate_matching.length
        sets = hashed_sets(inner, self._layers, {"w": noise}, length, crc=crc_width(crc))
        return {
            k: convolved_chain(checked_chain(c, crc), self.convolution) for k, c in sets.items()
        }

    def build(self, sets: polarfw.Sets) -> polarfw.Code:
        return HashedCode(self, sets)

    def remarks(self, figures: Figures) -> Sequence[str]:
        value = figures.leakage["eve"].value
        over = f"the leakage to eve is up to {value:.4g} bits, over leakage={self.leakage:g}"
        return [over] * (value > self.leakage)

    def limits(self) -> polarfw.Limits:
        law, levels, rates = self.joint_law, tuple(self._layers), self.asymptotic_rates()

        def benchmark(n: int) -> int:
            bits = decodable_bits(law, levels, "bob", n, self.fer or 1e-3)
            return max(bits - hiding_bits(law, levels, "eve", n, self.leakage), 0)

        if len(levels) == 1:
            best: float | None = secrecy_capacity(self.bob, self.eve).capacity
        else:
            best = symbol_secrecy_capacity(self.bob, self.eve)
        label, top = ("limit", rates["w"]) if best is None else ("secrecy capacity", best)
        curves = [
            Curve("random coding", [[e, benchmark(1 << e) / 2**e] for e in range(6, 19)]),
            Curve(label, [[6, top], [18, top]]),
        ]
        limits = polarfw.Limits(rates, best, {}, ("log2 n", "secret bits a use"), curves)
        return with_benchmark(limits, self.n, benchmark(self.n))

    def density(self) -> Density:
        """The law of Eve's information density over n uses, none of them a repetition."""
        letters = self.joint_law.letters(tuple(self._layers), "eve", upgraded=True)
        return Density.of_tables((table, self.n, factor) for table, factor in letters)

    @property
    def _layers(self) -> dict[str, str]:
        return dict.fromkeys(level_names("x", self.bob), "w")

    def _sizes(self) -> tuple[dict[str, Array], int, int]:
        """Each level's indices; the bits that they hold beside the CRCs; the random bits needed."""
        profiles, crc = (
            self.profiles("bob", level_reading("x", self.bob)),
            crc_width(self.polynomial),
        )
        inner = level_indices(profiles, self.fer, self.k, crc)
        size = sum(max(len(own) - crc, 0) for own in inner.values())
        return inner, size, noise_sizes(self, self._layers, self.leakage)["w"]

    def _refusal(self, inner: int, noise: int) -> str:
        if self.asymptotic_rates()["w"] <= 1e-9:
            return (
                "at a uniform input eve's channel is as good as bob's, so no length has a secret "
                "bit; change a channel"
            )
        cause = (
            f"no secret bit is left: the code has {max(inner, 0)} bits, and {noise} must be random"
        )
        if self.k is not None:
            return f"{cause}; give k={noise + 1} or more"
        if self.n & (self.n - 1):
            return f"{cause}; try a larger n"
        for n in (self.n << e for e in range(1, 18)):
            with contextlib.suppress(polarfw.InputError):
                if n <= max(LONGEST_TRIAL, 2 * self.n):
                    _, size, noise = self.variant(n=n)._sizes()
                    if size > noise:
                        return f"{cause}; the shortest power of two that would do is n={n}"
        return f"{cause}; no n up to {max(LONGEST_TRIAL, 2 * self.n)} would do, so try a longer one"


@polarfw.hookimpl
def polarfw_schemes() -> list[type]:
    return [WiretapHashed]

"""A wiretap code that leaves Eve's side to a hash, where polarization is slow."""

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
    limits_against_set,
    secrecy_capacity,
    symbol_secrecy_capacity,
    with_benchmark,
    with_wiretap_bounds,
)
from polarfw.multiuser import level_reading
from polarfw.sets import (
    Pattern,
    checked_chain,
    choose_hashed_sets,
    convolution_taps,
    convolved_chain,
    crc_width,
    find_changes,
)
from polarfw.typing import Record

LONGEST_TRIAL = 1 << 17
LONGEST_FADING_TRIAL = 1 << 13
"""Under one gain for a frame, each trial rates many gains."""


@attrs.frozen(kw_only=True)
class WiretapHashed(polarfw.BudgetScheme):
    """More secret bits than wiretap at the same length, with no chain and no key.

    A polar code for Bob alone carries r private random bits R, and the message XORed with a
    public random Toeplitz hash of R. The leftover-hash lemma bounds what any Eve learns.
    """

    name: ClassVar[str] = "wiretap-hashed"
    any_length: ClassVar[bool] = True
    takes_frame_state: ClassVar[bool] = True

    n: int = param(4096, "channel uses of a block")
    bob: Channel = param("bsc:0.02", "the channel to bob")
    eve: Channel = param("bsc:0.2", "the channel to eve, or a set: any:...", takes_set=True)
    fer: float | None = param(None, "frame error budget; 0.001 unless k is given", low=0, high=1)
    k: int | None = param(None, "a block's bits, random and secret, in place of fer", low=0)
    leakage: float | None = param(
        0.01, "budget in bits a frame; advantage alone replaces it", low=0
    )
    advantage: float | None = param(
        None, "budget for telling two messages apart, such as 2^-64", low=0, high=1
    )
    crc: int | str | None = param(None, "a CRC beside the k bits: a width, a name or a polynomial")
    polarizer: Polarizer = param("tal-vardy", "how Bob's indices are rated")
    convolution: int | str | None = param(None, "the taps of a PAC code, such as 1011011")
    blocks: int = param(1, "blocks in a frame, which share one hash", low=1)
    outage: float | None = param(
        None, "under coherence=frame, budget for eve's gain being too high; 0.001", low=0, high=1
    )

    def validate(self) -> None:
        if self.leakage is None and self.advantage is None:
            self.set_defaults(leakage=0.01)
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
        if polarfw.SchemeCapabilities.of(self).has_frame_state:
            self.settle_outage()

    def parameters(self) -> Record:
        # Stored results are found by a hash of these, which an unused option must not change.
        values = super().parameters()
        if self.blocks == 1:
            del values["blocks"]
        if self.outage is None:
            del values["outage"]
        return values

    def capabilities(self) -> polarfw.SchemeCapabilities:
        return attrs.evolve(super().capabilities(), proves_advantage=True)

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
        return {
            name: convolved_chain(checked_chain(chain, self.polynomial), self.convolution)
            for name, chain in choose_hashed_sets(self, self._layers).items()
        }

    def design(self) -> polarfw.Code:
        try:
            return super().design()
        except DesignError as error:
            raise self._with_advice(error) from None

    def build(self, sets: polarfw.Sets) -> polarfw.Code:
        return HashedCode(self, sets)

    def remarks(self, figures: Figures) -> Sequence[str]:
        return polarfw.SchemeCapabilities.of(self).budget.secrecy_warnings(figures)

    def limits(self) -> polarfw.Limits:
        if polarfw.SchemeCapabilities.of(self).has_frame_state:
            return self.limits_under_state()
        law, levels, uses = self.joint_law, tuple(self._layers), self.n * self.blocks
        fer = 1e-3 if self.fer is None else self.fer
        budget = attrs.evolve(polarfw.SchemeCapabilities.of(self).budget, fer=fer)
        if law.channel_sets:
            limits = limits_against_set(law, levels, uses, budget)
        else:
            limits = self._limits_against_one(fer)
        if self.fer is None:
            note = f"k sets no error budget, so the figures at this n are for fer={fer:g}"
            limits = attrs.evolve(limits, notes=[*limits.notes, note])
        return with_wiretap_bounds(limits, self.real_law, levels, uses, budget)

    def density(self) -> Density:
        """The law of Eve's information density over n uses, none of them a repetition."""
        letters = self.joint_law.letters(tuple(self._layers), "eve", upgraded=True)
        return Density.of_tables((table, self.n, factor) for table, factor in letters)

    @property
    def _layers(self) -> dict[str, str]:
        return dict.fromkeys(level_names("x", self.bob), "w")

    def _limits_against_one(self, fer: float) -> polarfw.Limits:
        law, levels, rates = self.joint_law, tuple(self._layers), self.asymptotic_rates()

        def benchmark(n: int) -> int:
            bits = decodable_bits(law, levels, "bob", n, fer)
            return max(
                bits
                - hiding_bits(law, levels, "eve", n, polarfw.SchemeCapabilities.of(self).budget),
                0,
            )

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
        uses = self.n * self.blocks
        return with_benchmark(limits, uses, benchmark(uses))

    def _with_advice(self, error: DesignError) -> DesignError:
        if self.asymptotic_rates()["w"] <= 1e-9:
            if polarfw.SchemeCapabilities.of(self).has_frame_state:
                return DesignError(
                    "at the gains that fer and outage allow for, eve's channel is as good as "
                    "bob's, so no length has a secret bit",
                    advice="raise fer or outage, or change a channel",
                )
            return DesignError(
                "at a uniform input eve's channel is as good as bob's, so no length has a secret "
                "bit",
                advice="change a channel",
            )
        if error.advice:
            return error
        if self.n.bit_count() > 1:
            return DesignError(error.cause, advice="try a larger n")
        has_state = polarfw.SchemeCapabilities.of(self).has_frame_state
        longest = max(LONGEST_FADING_TRIAL if has_state else LONGEST_TRIAL, 2 * self.n)
        lengths = [{"n": 1 << e} for e in range(self.n.bit_length(), longest.bit_length())]
        found = find_changes([lengths], lambda changes: self.variant(**changes).choose())
        if found:
            advice = f"the shortest power of two that would do is n={found[0]['n']}"
        else:
            advice = f"no n up to {longest} would do, so try a longer one"
        return DesignError(error.cause, advice=advice, changes=found)


@polarfw.hookimpl
def polarfw_schemes() -> list[type]:
    return [WiretapHashed]

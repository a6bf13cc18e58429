"""The general wiretap channel."""

from typing import ClassVar, Literal

import attrs
import numpy as np

import polarfw
from polarfw import Channel, Receiver, param
from polarfw.channels import ChannelSet, input_law, level_names
from polarfw.information import (
    Curve,
    compare,
    decodable_bits,
    hiding_bits,
    information_curve,
    limits_against_set,
    secrecy_capacity,
    symbol_secrecy_capacity,
    with_benchmark,
    with_wiretap_bounds,
)
from polarfw.multiuser import level_reading
from polarfw.typing import Floats, Record


@attrs.frozen(kw_only=True)
class Wiretap(polarfw.SecrecyScheme):
    """A message for Bob that Eve learns almost nothing of, over any two channels.

    The message goes where Bob can decode and Eve is blind, and private random bits fill the
    indices that both could read. Those that suit only Eve repeat bits that the block before
    carried in secret. V is the polar codeword, and X is V after the prefix channel.
    """

    name: ClassVar[str] = "wiretap"
    paper: ClassVar[str] = (
        'Wei and Ulukus, "Polar Coding for the General Wiretap Channel With Extensions to '
        'Multiuser Scenarios", V'
    )
    takes_frame_state: ClassVar[bool] = True

    bob: Channel = param("bsc:0.02", "the channel to bob")
    eve: Channel = param(
        "bsc:0.2", "the channel to eve; under rule=hash also a set: any:...", takes_set=True
    )
    p1: float = param(0.5, "P(V=1)", low=0, high=1)
    prefix: Channel | None = param(None, "a channel from V to X, applied by the sender")
    input: Literal["given", "optimal"] = param(
        "given", "given, or optimal: the p1 and prefix that reach the secrecy capacity"
    )
    outage: float | None = param(
        None, "under coherence=frame, budget for eve's gain being too high; 0.001", low=0, high=1
    )

    def validate(self) -> None:
        super().validate()
        if polarfw.SchemeCapabilities.of(self).has_frame_state:
            if self.rule != "hash" or self.input == "optimal":
                raise polarfw.InputError(
                    "coherence=frame is proved only for a hash and a uniform input; "
                    "give rule=hash, and leave input as it is"
                )
            self.settle_outage()
        if self.input == "optimal":
            if self.p1 != 0.5 or self.prefix is not None:
                raise polarfw.InputError("input=optimal chooses p1 and prefix; drop them, or it")
            if isinstance(self.eve, ChannelSet):
                raise polarfw.InputError(
                    "input=optimal is found for one channel to eve, and this is a set; drop it"
                )
            self.law()  # refuses, by name, a channel whose inputs do not fit
            if self.bob.inputs != (2,):
                raise polarfw.InputError("input=optimal is for a binary input; drop it")
            best = secrecy_capacity(self.bob, self.eve)
            if self.rule == "hash" and abs(best.p1 - 0.5) > 1e-15:
                raise polarfw.InputError(
                    f"input=optimal has p1={best.p1:.4g}, which is not uniform as rule=hash needs; "
                    "drop one of them"
                )
            prefix = None if best.prefix is None else polarfw.channel(best.prefix)
            # The law becomes part of the code, so that it stays when a channel changes.
            self.set_defaults(input="given", p1=best.p1, prefix=prefix)

    def parameters(self) -> Record:
        # Stored results are found by a hash of these, which an unused option must not change.
        values = super().parameters()
        if self.outage is None:
            del values["outage"]
        return values

    def law(self) -> polarfw.Law:
        law = input_law("v", self._first_channel, self.p1).prefix("x", self.prefix, "v")
        return law.observe("bob", self.bob, "x").observe("eve", self.eve, "x")

    def layers(self) -> dict[str, str]:
        return dict.fromkeys(level_names("v", self._first_channel), "w")

    def receivers(self) -> list[Receiver]:
        reads = [level_reading("v", self._first_channel)]
        return [Receiver("bob", "w", reads), Receiver("eve", "w", reads, eavesdrops=True)]

    def asymptotic_rates(self) -> dict[str, float]:
        to_bob, to_eve = self._mutual_informations()
        return {"w": max(to_bob - to_eve, 0.0)}

    def zero_rate_message(self, message: str) -> str:
        to_bob, to_eve = self._mutual_informations()
        cause = f"eve's channel is as good as bob's ({to_eve:.4f} bits a use to {to_bob:.4f})"
        if polarfw.SchemeCapabilities.of(self).has_frame_state:
            return (
                f"{cause} at the gains that fer and outage allow for; raise those, "
                "or change a channel"
            )
        if isinstance(self.eve, ChannelSet):
            return f"for a member of her set, {cause}; narrow the set, or change bob"
        if self.bob.inputs == (2,):
            if (best := secrecy_capacity(self.bob, self.eve).capacity) > 1e-9:
                return f"{cause} at this input law; input=optimal has a secret rate of {best:.4g}"
            cause += ", and the secrecy capacity is zero at every input law"
        return f"{cause}; give bob a better channel, or eve a worse one"

    def limits(self) -> polarfw.Limits:
        if polarfw.SchemeCapabilities.of(self).has_frame_state:
            return self.limits_under_state()
        law, levels, uses = self.joint_law, tuple(self.layers()), self.n * self.blocks
        budget = polarfw.SchemeCapabilities.of(self).budget
        if law.channel_sets:
            limits = limits_against_set(law, levels, uses, budget)
            return with_wiretap_bounds(limits, self.real_law, levels, uses, budget)
        bits = decodable_bits(law, levels, "bob", uses, self.fer)
        bits -= hiding_bits(law, levels, "eve", uses, budget)
        if self.bob.inputs == (2,):
            limits = self._binary_limits()
        else:
            best = symbol_secrecy_capacity(self.bob, self.eve)
            limits = polarfw.Limits(self.asymptotic_rates(), best)
        limits = with_benchmark(limits, uses, bits)
        return with_wiretap_bounds(limits, self.real_law, levels, uses, budget)

    @property
    def _first_channel(self) -> Channel:
        """The channel that V enters."""
        return self.prefix or self.bob

    def _mutual_informations(self) -> list[float]:
        """I(V;Y) and I(V;Z)."""
        return [self.joint_law.information(tuple(self.layers()), name) for name in ("bob", "eve")]

    def _binary_limits(self) -> polarfw.Limits:
        rates, best = self.asymptotic_rates(), secrecy_capacity(self.bob, self.eve)
        facts = {"input": {"p1": best.p1, "prefix": best.prefix}, **compare(self.bob, self.eve)}
        to_bob, to_eve = information_curve(self.bob), information_curve(self.eve)

        def points(q: Floats) -> Floats:
            return np.stack([q, to_bob(q) - to_eve(q)], axis=1)

        ends = points(np.array(best.prefix or [[1, 0], [0, 1]], np.float64)[:, 1])
        below = np.array([1 - best.p1, best.p1]) @ ends
        curves = [
            Curve("I(X;Y) - I(X;Z)", points(np.linspace(0, 1, 401))),
            Curve("chord between the prefix's rows", ends),
            Curve(f"secrecy capacity {best.capacity:.4f}", [below, points(below[:1])[0]]),
        ]
        return polarfw.Limits(rates, best.capacity, facts, ("P(X=1)", "bits a use"), curves)


@polarfw.hookimpl
def polarfw_schemes() -> list[type]:
    return [Wiretap]

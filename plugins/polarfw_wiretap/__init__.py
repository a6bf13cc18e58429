"""The general wiretap channel."""

from typing import ClassVar, Literal

import attrs
import numpy as np

import polarfw
from polarfw import Channel, Receiver, Single, param
from polarfw.information import (
    Curve,
    compare,
    information_curve,
    random_coding_bits,
    secrecy_capacity,
)
from polarfw.typing import Floats


@attrs.frozen(kw_only=True)
class Wiretap(polarfw.SecrecyScheme):
    """A message for Bob that Eve learns almost nothing of, over any two binary-input channels.

    The message goes where Bob can decode and Eve is blind, and private random bits fill the
    indices that both could read. Those that suit only Eve repeat bits that the block before
    carried in secret. V is the polar codeword, and X is V after the prefix channel.
    """

    name: ClassVar[str] = "wiretap"
    paper: ClassVar[str] = (
        'Wei and Ulukus, "Polar Coding for the General Wiretap Channel With Extensions to '
        'Multiuser Scenarios", V'
    )

    bob: Channel = param("bsc:0.02", "the channel to bob")
    eve: Channel = param("bsc:0.2", "the channel to eve")
    p1: float = param(0.5, "P(V=1)", low=0, high=1)
    prefix: Channel | None = param(None, "a channel from V to X, applied by the sender")
    input: Literal["given", "optimal"] = param(
        "given", "optimal sets p1 and prefix to reach the secrecy capacity"
    )

    def validate(self) -> None:
        super().validate()
        if self.input == "optimal":
            if self.p1 != 0.5 or self.prefix is not None:
                raise polarfw.InputError("input=optimal chooses p1 and prefix; drop them, or it")
            self.law()  # names a channel whose inputs do not fit
            best = secrecy_capacity(self.bob, self.eve)
            prefix = None if best.prefix is None else polarfw.channel(best.prefix)
            # The law becomes part of the code, so that it stays when a channel changes.
            self.settle(input="given", p1=best.p1, prefix=prefix)

    def law(self) -> polarfw.Law:
        law = polarfw.Law().draw("v", [1 - self.p1, self.p1]).prefix("x", self.prefix, "v")
        return law.observe("bob", self.bob, "x").observe("eve", self.eve, "x")

    def layers(self) -> dict[str, str]:
        return {"v": "w"}

    def receivers(self) -> list[Receiver]:
        reads = [Single("v")]
        return [Receiver("bob", "w", reads), Receiver("eve", "w", reads, eavesdrops=True)]

    def asymptotic_rates(self) -> dict[str, float]:
        law = self.joint_law
        return {"w": max(law.information("v", "bob") - law.information("v", "eve"), 0.0)}

    def hopeless(self, message: str) -> str:
        heard, overheard = (self.joint_law.information("v", name) for name in ("bob", "eve"))
        cause = f"eve's channel is as good as bob's ({overheard:.4f} bits a use to {heard:.4f})"
        if self.bob.inputs == (2,):
            if (best := secrecy_capacity(self.bob, self.eve).capacity) > 1e-9:
                return f"{cause} at this input law; input=optimal has a secret rate of {best:.4g}"
            cause += ", and the secrecy capacity is zero at every input law"
        return f"{cause}; give bob a better channel, or eve a worse one"

    def limits(self) -> polarfw.Limits:
        rates, best = (
            self.asymptotic_rates(),
            secrecy_capacity(self.bob, self.eve),
        )
        sources = self.joint_law.source("v", "bob"), self.joint_law.source("v", "eve")
        uses = self.n * self.blocks
        bits = random_coding_bits(*sources, uses, self.fer, self.leakage)
        facts = {
            "random_coding": {"bits": bits, "rate": bits / uses},
            "input": {"p1": best.p1, "prefix": best.prefix},
            **compare(self.bob, self.eve),
        }
        heard, overheard = (
            information_curve(self.bob),
            information_curve(self.eve),
        )

        def points(q: Floats) -> Floats:
            return np.stack([q, heard(q) - overheard(q)], axis=1)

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

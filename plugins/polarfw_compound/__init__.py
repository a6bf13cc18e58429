"""Universal polar codes: one message over either of two channels."""

from typing import ClassVar

import attrs

import polarfw
from polarfw import Channel, Receiver, Single, param
from polarfw.information import capacity_limits, decodable_bits, with_benchmark
from polarfw.sets import two_way_chain


@attrs.frozen(kw_only=True)
class Compound(polarfw.BudgetScheme):
    """One message that two receivers decode, though their good indices differ.

    Indices good for rx1 alone are repeated in the next block, at indices good for rx2 alone.
    rx1 reads the chain forwards and rx2 backwards.
    """

    name: ClassVar[str] = "compound"
    paper: ClassVar[str] = (
        'Wei and Ulukus, "Polar Coding for the General Wiretap Channel With Extensions to '
        'Multiuser Scenarios", IV-B, after Hassani and Urbanke'
    )

    n: int = param(4096, "block length, a power of two")
    rx1: Channel = param("bsc:0.11", "the channel to rx1")
    rx2: Channel = param("bec:0.54", "the channel to rx2")
    fer: float = param(1e-3, "budget for the two frame error rates, summed", low=0, high=1)
    blocks: int = param(1, "blocks chained in a frame", low=1)

    def law(self) -> polarfw.Law:
        law = polarfw.Law().draw("x", [0.5, 0.5])
        return law.observe("rx1", self.rx1, "x").observe("rx2", self.rx2, "x")

    def receivers(self) -> list[Receiver]:
        reads = [Single("x")]
        return [Receiver("rx1", "w", reads), Receiver("rx2", "w", reads, backward=True)]

    def asymptotic_rates(self) -> dict[str, float]:
        return {"w": min(self.joint_law.information("x", name) for name in ("rx1", "rx2"))}

    def choose(self) -> polarfw.Sets:
        first, second = self.profile("x", "rx1"), self.profile("x", "rx2")
        return {"x": two_way_chain(first, second, self.fer, self.blocks)}

    def limits(self) -> polarfw.Limits:
        limits = capacity_limits(self.asymptotic_rates(), rx1=self.rx1, rx2=self.rx2)
        uses = self.n * self.blocks
        each = (decodable_bits(self.joint_law, "x", k, uses, self.fer / 2) for k in ("rx1", "rx2"))
        return with_benchmark(limits, uses, min(each))


@polarfw.hookimpl
def polarfw_schemes() -> list[type]:
    return [Compound]

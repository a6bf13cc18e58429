"""Universal polar codes: one message over either of two channels."""

from typing import ClassVar

import attrs

import polarfw
from polarfw import Channel, Receiver, param
from polarfw.channels import input_law, level_names
from polarfw.information import capacity_limits, decodable_bits, with_benchmark
from polarfw.multiuser import level_reading
from polarfw.sets import two_way_chain

RECEIVERS = ("rx1", "rx2")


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
    any_length: ClassVar[bool] = True

    n: int = param(4096, "channel uses of a block")
    rx1: Channel = param("bsc:0.11", "the channel to rx1")
    rx2: Channel = param("bec:0.54", "the channel to rx2")
    fer: float = param(1e-3, "budget for the two frame error rates, summed", low=0, high=1)
    blocks: int = param(1, "blocks chained in a frame", low=1)

    def law(self) -> polarfw.Law:
        return input_law("x", self.rx1).observe("rx1", self.rx1, "x").observe("rx2", self.rx2, "x")

    def receivers(self) -> list[Receiver]:
        reads = [level_reading("x", self.rx1)]
        return [Receiver("rx1", "w", reads), Receiver("rx2", "w", reads, backward=True)]

    def asymptotic_rates(self) -> dict[str, float]:
        """Both receivers decode every level, so each level has the lesser of their two rates."""
        law, levels = self.joint_law, level_names("x", self.rx1)
        rates = [
            min(law.information(level, name, levels[:place]) for name in RECEIVERS)
            for place, level in enumerate(levels)
        ]
        return {"w": sum(rates)}

    def choose(self) -> polarfw.Sets:
        first, second = (self.profiles(name, level_reading("x", self.rx1)) for name in RECEIVERS)
        share = self.fer / len(first)
        return {
            name: two_way_chain(first[name], second[name], share, self.blocks) for name in first
        }

    def limits(self) -> polarfw.Limits:
        limits = capacity_limits(self.asymptotic_rates(), rx1=self.rx1, rx2=self.rx2)
        uses, levels = self.n * self.blocks, level_names("x", self.rx1)
        bits = min(
            decodable_bits(self.joint_law, levels, name, uses, self.fer / 2) for name in RECEIVERS
        )
        return with_benchmark(limits, uses, bits)


@polarfw.hookimpl
def polarfw_schemes() -> list[type]:
    return [Compound]

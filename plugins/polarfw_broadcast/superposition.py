"""Cover's superposition coding."""

from typing import ClassVar

import attrs

import polarfw
from polarfw import Chain, Channel, Receiver, Single, param
from polarfw.information import decodable_bits, with_benchmark
from polarfw.sets import MARGIN, message_sets, plain_block, two_way_chain, usual_divergence
from polarfw_broadcast import laws


@attrs.frozen(kw_only=True)
class BcSuperposition(polarfw.BudgetScheme):
    """A cloud centre V for rx2, and around it a satellite X for rx1.

    rx1 must decode the cloud too. Where the channels are not degraded their good indices differ,
    and with more than one block the cloud is chained so that few are lost.
    """

    name: ClassVar[str] = "bc-superposition"
    paper: ClassVar[str] = f"{laws.GOELA}, III"
    any_length: ClassVar[bool] = True

    n: int = param(4096, "channel uses of a block")
    rx1: Channel = param("bsc:0.01", "the channel to rx1, which decodes both layers")
    rx2: Channel = param("bsc:0.1", "the channel to rx2")
    alpha: float | None = param(None, "P(X != V) with V uniform; 0.1 if unset", low=0, high=1)
    joint: laws.Joint | None = param(None, "the table P(V, X), in place of alpha")
    fer: float = param(1e-3, "budget for the two frame error rates, summed", low=0, high=1)
    blocks: int = param(1, "blocks chained in a frame", low=1)
    divergence: float | None = param(
        None, "bits by which a shaped block may leave the law; min(n/4096, 1) if unset", low=0
    )

    def validate(self) -> None:
        if self.joint is None:
            self.set_defaults(alpha=0.1 if self.alpha is None else self.alpha)
        elif self.alpha is None:
            self.set_defaults(joint=laws.checked_joint(self.joint))
        else:
            raise polarfw.InputError("alpha and joint both set the law; give one of them")

    def law(self, joint: laws.Joint | None = None) -> polarfw.Law:
        law = laws.pair("v", "x", joint or self._joint)
        return law.observe("rx1", self.rx1, "x").observe("rx2", self.rx2, "x")

    def receivers(self) -> list[Receiver]:
        return [
            Receiver("rx1", "w1", [Single("v"), Single("x", given="v")]),
            Receiver("rx2", "w2", [Single("v")], backward=True),
        ]

    def asymptotic_rates(self) -> dict[str, float]:
        return dict(zip(("w1", "w2"), _corner(self.joint_law), strict=True))

    def choose(self) -> polarfw.Sets:
        causes = {"w1": "I(X;Y1|V) is 0", "w2": "a receiver learns nothing of V"}
        laws.require_positive_rates(self.asymptotic_rates(), causes)
        divergence = usual_divergence(self.n) if self.divergence is None else self.divergence
        half = self.fer / 2
        cloud, satellite = self.uniform_bit_cost("v"), self.uniform_bit_cost("x")
        # A failure of the encoder is an error at both receivers, so it counts twice.
        doubled = attrs.evolve(satellite, failure=2 * satellite.failure)
        reader = {"x": self.profile("x", ("rx1", "v"))}
        chosen = message_sets(reader, {"x": doubled}, half / self.blocks, divergence)["x"]
        free = cloud.affordable(0.0, half / 20 / self.blocks, divergence)
        readers = self.profile("v", "rx1"), self.profile("v", "rx2")
        return {
            "v": two_way_chain(*readers, MARGIN * half, self.blocks, "w2", cloud, free),
            "x": Chain([plain_block(chosen, satellite, "w1")] * self.blocks),
        }

    def limits(self) -> polarfw.Limits:
        rates = self.asymptotic_rates()
        limits = laws.swept_limits(self._joint, rates, lambda joint: [_corner(self.law(joint))])
        law, uses, half = self.joint_law, self.n * self.blocks, self.fer / 2
        cloud = min(decodable_bits(law, "v", name, uses, half) for name in ("rx1", "rx2"))
        bits = {"w1": decodable_bits(law, "x", "rx1", uses, half, given="v"), "w2": cloud}
        return with_benchmark(limits, uses, bits)

    @property
    def _joint(self) -> laws.Joint:
        return self.joint or laws.symmetric(self.alpha or 0)


def _corner(law: polarfw.Law) -> list[float]:
    cloud = min(law.information("v", "rx1"), law.information("v", "rx2"))
    return [law.information("x", "rx1", given="v"), cloud]

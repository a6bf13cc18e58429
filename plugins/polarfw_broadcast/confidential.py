"""Two messages from one sender, each secret from the other's receiver."""

from typing import ClassVar, Literal

import attrs

import polarfw
from polarfw import Channel, Receiver, param
from polarfw.information import with_benchmark
from polarfw.multiuser import confidential_bits, confidential_rates, mutual_eavesdroppers
from polarfw_broadcast import laws


@attrs.frozen(kw_only=True)
class BcConfidential(polarfw.SecrecyScheme):
    """One sender and two receivers, each message secret from the other receiver.

    The double chain repeats two sets that the second user's receiver cannot decode: D, which the
    first codeword forces, and E, which the other receiver would read. Both are read backwards.
    """

    name: ClassVar[str] = "bc-confidential"
    paper: ClassVar[str] = f"{laws.WEI}, VII-B"

    rx1: Channel = param("bsc:0.01+bec:0.8", "the channel to rx1")
    rx2: Channel = param("bec:0.8+bsc:0.01", "the channel to rx2")
    joint: laws.Joint = param(laws.symmetric(0.3), "the table P(V1, V2)")
    map: laws.Map | None = param(None, "the channel input map[v1][v2]; else the pair itself")
    prefix: Channel | None = param(None, "a channel from (V1, V2) to X, in place of map")
    first: Literal[1, 2] = param(1, "the user that is encoded first")

    def validate(self) -> None:
        super().validate()
        if self.map is not None and self.prefix is not None:
            raise polarfw.InputError("map and prefix both make the channel input; give one of them")
        self.set_defaults(joint=laws.checked_joint(self.joint))

    def law(self, joint: laws.Joint | None = None) -> polarfw.Law:
        return laws.two_user_law(
            joint or self.joint, self.first, self.map, self.prefix, self.rx1, self.rx2
        )

    def layers(self) -> dict[str, str]:
        return {"v1": "w1", "v2": "w2"}

    def receivers(self) -> list[Receiver]:
        return mutual_eavesdroppers(backward=True)

    def asymptotic_rates(self) -> dict[str, float]:
        return confidential_rates(self.joint_law)

    def uniform_input(self) -> dict[str, str]:
        return laws.INDEPENDENT

    def choose(self) -> polarfw.Sets:
        return {name: chain.reversed() for name, chain in super().choose().items()}

    def limits(self) -> polarfw.Limits:
        def corners(joint: laws.Joint) -> list[list[float]]:
            return [list(confidential_rates(self.law(joint)).values())]

        limits = laws.swept_limits(self.joint, self.asymptotic_rates(), corners)
        uses = self.n * self.blocks
        bits = confidential_bits(
            self.joint_law, uses, self.fer, polarfw.SchemeCapabilities.of(self).budget
        )
        return with_benchmark(limits, uses, bits)

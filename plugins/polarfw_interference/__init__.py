"""The interference channel with confidential messages."""

import itertools
from typing import ClassVar

import attrs
import numpy as np

import polarfw
from polarfw import Channel, Receiver, param
from polarfw.information import Curve, with_benchmark
from polarfw.multiuser import (
    confidential_bits,
    confidential_rates,
    independent_users,
    mutual_eavesdroppers,
)


@attrs.frozen(kw_only=True)
class IcConfidential(polarfw.SecrecyScheme):
    """Two senders and two receivers, each message secret from the other receiver.

    Each pair runs a wiretap code. Its receiver takes the other sender's signal as noise, and its
    eavesdropper is the other receiver, which is granted the codeword meant for itself.
    """

    name: ClassVar[str] = "ic-confidential"
    paper: ClassVar[str] = (
        'Wei and Ulukus, "Polar Coding for the General Wiretap Channel With Extensions to '
        'Multiuser Scenarios", VIII'
    )

    rx1: Channel = param("bsc:0.01+bec:0.8", "the channel from (x1, x2) to rx1")
    rx2: Channel = param("bec:0.8+bsc:0.01", "the channel from (x1, x2) to rx2")
    p1: tuple[float, ...] = param(0.5, "P(V=1), for both users or for each", low=0, high=1)
    prefix: tuple[Channel | None, ...] = param(None, "a channel from V to X, for both or for each")

    def validate(self) -> None:
        super().validate()
        self.for_each(2, "p1", "prefix")

    def law(self) -> polarfw.Law:
        law = independent_users(self.p1, self.prefix)
        return law.observe("rx1", self.rx1, ("x1", "x2")).observe("rx2", self.rx2, ("x1", "x2"))

    def layers(self) -> dict[str, str]:
        return {"v1": "w1", "v2": "w2"}

    def receivers(self) -> list[Receiver]:
        return mutual_eavesdroppers()

    def asymptotic_rates(self) -> dict[str, float]:
        return confidential_rates(self.joint_law)

    def limits(self) -> polarfw.Limits:
        """The rectangle (11) at this law, and the hull of those at other priors."""
        priors = itertools.product(np.linspace(0, 1, 21), repeat=2)
        swept = {
            p1: list(confidential_rates(attrs.evolve(self, p1=p1).law()).values()) for p1 in priors
        }
        curves = [
            Curve("over all priors", list(swept.values()), "region"),
            Curve("at this law", list(self.asymptotic_rates().values()), "region"),
        ]
        best = max(swept, key=lambda p1: sum(swept[p1]))
        facts = {"input": {"p1": np.round(best, 2)}, "sum_rate": sum(swept[best])}
        limits = polarfw.Limits(self.asymptotic_rates(), None, facts, ("w1", "w2"), curves)
        uses = self.n * self.blocks
        bits = confidential_bits(
            self.joint_law, uses, self.fer, polarfw.SchemeCapabilities.of(self).budget
        )
        return with_benchmark(limits, uses, bits)


@polarfw.hookimpl
def polarfw_schemes() -> list[type]:
    return [IcConfidential]

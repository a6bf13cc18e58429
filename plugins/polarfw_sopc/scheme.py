"""The design and the limits that the single-antenna and the multi-antenna scheme share."""

import attrs
import numpy as np

import polarfw
from polarfw import Chain, IndexSet, Partition, Role
from polarfw.information import Curve
from polarfw.typing import Mask
from polarfw_sopc.code import SopcCode
from polarfw_sopc.link import FadingLink


@attrs.frozen(kw_only=True)
class Sopc(FadingLink):
    """Frozen bits as a key that Alice and Bob both read off their fading channel."""

    def design(self) -> polarfw.Code:
        def chain(mask: Mask) -> Chain:
            sets = [IndexSet("message", mask, Role.MESSAGE), IndexSet("pattern", ~mask, Role.FIXED)]
            return Chain([Partition(self.n, sets)])

        return self.build(
            {f"interval {p + 1}": chain(m) for p, m in enumerate(self.information_sets())}
        )

    def build(self, sets: polarfw.Sets) -> polarfw.Code:
        return SopcCode(self, sets)

    def limits(self) -> polarfw.Limits:
        sets, grid = self.information_sets(), np.arange(-10, 21, 2.0)
        sizes = [int(mask.sum()) for mask in sets]
        patterns = sum(len(np.unique(self.frozen_patterns(mask), axis=0)) for mask in sets)
        facts = {
            "secrecy": "none that is information-theoretic",
            "key_bits": float(np.log2(patterns)),
            "interval_edges": self.edges(),
            "sizes": sizes,
            "average_code_rate": float(np.mean(sizes)) / self.n,
        }
        curve = [[snr, attrs.evolve(self, snr=snr).ergodic_rate()] for snr in grid]
        curves = [Curve("Bob's ergodic rate, with no secrecy", curve)]
        return polarfw.Limits(
            {"w": self.ergodic_rate()}, None, facts, ("SNR (dB)", "bits a use"), curves
        )

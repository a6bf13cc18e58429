"""Proved bounds on every index (Tal and Vardy, "How to Construct Polar Codes")."""

from typing import ClassVar

import attrs
import numpy as np

from polarfw import Profile, param
from polarfw.channels import Component, Mixture, Source
from polarfw.typing import Floats
from polarfw_polarizers.erasure import Erasure

LONG = 1 << 12
"""Past this length, subtrees are closed as soon as no budget could tell the difference."""


@attrs.frozen
class TalVardy(Component):
    """Lower and upper bounds by degrading and upgrading merges; exact for erasures."""

    name: ClassVar[str] = "tal-vardy"
    components: int = param(16, "BSCs kept at each node, of two outputs each", low=2, high=256)

    def polarize(self, source: Source, n: int) -> Profile:
        degraded = source.degraded()
        if Mixture.of(degraded).is_erasure and np.array_equal(degraded, source.upgraded()):
            return Erasure().polarize(source, n)
        return Profile(
            n,
            "bound",
            lambda: self._side(source.degraded(), n, upgrade=False),
            lambda: self._side(source.upgraded(), n, upgrade=True),
        )

    def _side(self, table: Floats, n: int, *, upgrade: bool) -> Floats:
        # Error budgets read the good end of the degraded side, and leakage budgets the bad end of
        # the upgraded side; the far ends may close much sooner.
        near, far = (1e-40, 1e-40) if n <= LONG else (1e-13, 1e-4)
        good, bad = (far, near) if upgrade else (near, far)
        return Mixture.of(table).merged_figures(n, self.components, upgrade, good, bad)

"""Proved bounds on every index (Tal and Vardy, "How to Construct Polar Codes")."""

from collections.abc import Sequence
from typing import ClassVar

import attrs
import numpy as np

from polarfw import Profile, declares, param
from polarfw.channels import Component, Mixture, PolarizerCapabilities, Source, uneven_figures
from polarfw.typing import Array, Floats
from polarfw_polarizers.erasure import Erasure

LONG = 1 << 12
"""Past this length, subtrees are closed as soon as no budget could tell the difference."""


@attrs.frozen
class TalVardy(Component):
    """Lower and upper bounds by degrading and upgrading merges; exact for erasures."""

    name: ClassVar[str] = "tal-vardy"
    components: int = param(16, "BSCs kept at each node, of two outputs each", low=2, high=256)

    @declares
    def _capabilities(self) -> PolarizerCapabilities:
        return PolarizerCapabilities(
            polarize_each=self.polarize_each,
            effort=max(1, (self.components / 16) ** 2),
            is_slow=True,
        )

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

    def polarize_each(self, sources: Sequence[Source], kinds: Array) -> Profile:
        """The same, where position i has the source `sources[kinds[i]]`."""

        def side(upgrade: bool) -> Floats:
            mixtures = [Mixture.of(s.upgraded() if upgrade else s.degraded()) for s in sources]
            closing = _closing_thresholds(len(kinds), upgrade)
            return uneven_figures(mixtures, kinds, self.components, upgrade, *closing)

        return Profile(len(kinds), "bound", lambda: side(upgrade=False), lambda: side(upgrade=True))

    def _side(self, table: Floats, n: int, *, upgrade: bool) -> Floats:
        good, bad = _closing_thresholds(n, upgrade)
        return Mixture.of(table).merged_figures(n, self.components, upgrade, good, bad)


def _closing_thresholds(n: int, upgrade: bool) -> tuple[float, float]:
    """When a good subtree is closed, and when a bad one.

    Error budgets read the good end of the degraded side, and leakage budgets the bad end of the
    upgraded side. The far ends may close much sooner.
    """
    near, far = (1e-40, 1e-40) if n <= LONG else (1e-13, 1e-4)
    return (far, near) if upgrade else (near, far)

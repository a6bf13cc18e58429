"""The exact recursion for erasure channels."""

import functools
from collections.abc import Sequence
from typing import ClassVar

import attrs
import numpy as np

from polarfw import InputError, Profile, declares
from polarfw.channels import Component, Mixture, PolarizerCapabilities, Source, uneven_figures
from polarfw.typing import Array


@attrs.frozen
class Erasure(Component):
    """The exact recursion, for sources that either show the bit or say nothing."""

    name: ClassVar[str] = "erasure"

    @declares
    def _capabilities(self) -> PolarizerCapabilities:
        return PolarizerCapabilities(polarize_each=self.polarize_each, erasures_only=True)

    def polarize(self, source: Source, n: int) -> Profile:
        rows = _erasures(source).erasure_figures(n)
        return Profile(n, "exact", lambda: rows, lambda: rows)

    def polarize_each(self, sources: Sequence[Source], kinds: Array) -> Profile:
        """The same, where position i has the source `sources[kinds[i]]`, rounded to both sides."""
        figures = functools.partial(uneven_figures, list(map(_erasures, sources)), kinds)
        return Profile(len(kinds), "bound", figures, lambda: figures(upgrade=True))


def _erasures(source: Source) -> Mixture:
    table = source.degraded()
    mixture = Mixture.of(table)
    if not mixture.is_erasure or not np.array_equal(table, source.upgraded()):
        raise InputError(
            "polarizer=erasure needs an erasure channel with a uniform input; "
            "use polarizer=tal-vardy"
        )
    return mixture

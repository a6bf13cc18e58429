"""The polarizer new-polarizer."""

from typing import ClassVar

import attrs
import numpy as np

import polarfw
from polarfw.channels import Component, Source
from polarfw.typing import Floats


@attrs.frozen
class NewPolarizer(Component):
    """Bounds from the Bhattacharyya parameter Z. This line is what `polarfw list` shows."""

    name: ClassVar[str] = "new-polarizer"

    def polarize(self, source: Source, n: int) -> polarfw.Profile:
        """Each step turns Z into Z^2, and into a value from Z sqrt(2 - Z^2) to 2Z - Z^2."""
        high, low = bhattacharyya(source.degraded()), bhattacharyya(source.upgraded())
        while len(high) < n:
            high = np.stack([2 * high - high**2, high**2], axis=1).ravel()
            low = np.stack([low * np.sqrt(2 - low**2), low**2], axis=1).ravel()
        # The rows are each index's error probability, Z and capacity.
        worse = np.array([high / 2, high, 1 - high])
        better = np.array([low**2 / 4, low, 1 - low**2])
        # Give the kind "estimate" unless both sides are proved: a code's figures inherit it.
        return polarfw.Profile(n, "bound", lambda: worse, lambda: better)


def bhattacharyya(table: Floats) -> Floats:
    """Z for a table of P(bit, what is seen)."""
    return np.minimum(2 * np.sqrt(table.prod(axis=0)).sum(keepdims=True), 1)


@polarfw.hookimpl
def polarfw_polarizers() -> list[type]:
    return [NewPolarizer]

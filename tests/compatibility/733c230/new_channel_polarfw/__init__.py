"""The channel new-channel."""

from typing import ClassVar

import attrs
import numpy as np

import polarfw
from polarfw import param
from polarfw.typing import Floats


@attrs.frozen
class NewChannel(polarfw.FiniteChannel):
    """Erases some bits and flips others. This line is what `polarfw list` shows."""

    name: ClassVar[str] = "new-channel"

    erase: float = param(0.1, "the chance of an erasure", low=0, high=1)
    flip: float = param(0.02, "the chance that a bit which is not erased is flipped", low=0, high=1)

    @property
    def table(self) -> Floats:
        """P(output | input), a row for each input. For a real output, see help(polarfw.Channel)."""
        right, wrong = (1 - self.erase) * (1 - self.flip), (1 - self.erase) * self.flip
        return np.array([[right, wrong, self.erase], [wrong, right, self.erase]])


@polarfw.hookimpl
def polarfw_channels() -> list[type]:
    return [NewChannel]

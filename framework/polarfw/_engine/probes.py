"""What a code offers so that its leakage can be measured. Both ways are optional."""

from collections.abc import Callable, Mapping
from typing import NamedTuple, Protocol, runtime_checkable

import attrs
import numpy as np

from polarfw.core.arrays import Array, Bits, Floats
from polarfw.core.parties import Receiver, State
from polarfw.core.randomness import Private, Public


class Draw(NamedTuple):
    """The random inputs of a batch of frames."""

    first_frame: int
    messages: dict[str, Bits]
    keys: dict[str, Bits]
    state: State
    rng: np.random.Generator


@attrs.frozen(eq=False)
class Exposure:
    """An eavesdropper who sees, at each use, some XORs of the codewords' bits and nothing else."""

    words: Callable[[Mapping[str, Bits], Mapping[str, Bits], Public, Private], list[Bits]]
    """The real encoder: the codewords, from the messages, keys and randomness."""
    chances: Floats
    """The probability of each outcome."""
    parities: Array
    """For each outcome, the XORs seen, each as a mask over the codewords (first highest)."""
    fresh: bool = False
    """Whether the public randomness changes the code's linear part from frame to frame."""


@runtime_checkable
class LeakageProbe(Protocol):
    """A code whose leakage `measure_leakage` can measure."""

    def leakage_samples(self, receiver: Receiver, draw: Draw) -> Floats:
        """For each frame of a draw, a sample whose mean is an upper estimate of the leakage."""

    def erasures(self, receiver: Receiver) -> Exposure | None:
        """What an eavesdropper sees, if that is erasures of a code that is linear over GF(2)."""

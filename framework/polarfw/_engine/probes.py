"""What a code offers so that its leakage can be measured. Both ways are optional."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import NamedTuple, Protocol, runtime_checkable

import attrs
import numpy as np

from polarfw._base.arrays import Array, Bits, Floats
from polarfw._base.errors import short_repr
from polarfw.core.parties import Receiver, State
from polarfw.core.randomness import Private, Public


class Draw(NamedTuple):
    """The random inputs of a batch of frames.

    Args:
        first_frame: The number of the first frame.
        messages: Each message's bits by name, shaped (frames, bits).
        keys: The pre-shared key bits of each message that has some, shaped (frames, key bits).
        state: The channel's state, or None.
        rng: The generator for the private bits and the noise.

    Example:
        >>> import numpy as np
        >>> import polarfw
        >>> from polarfw.coding import Draw
        >>> code, rng = polarfw.design("wiretap", n=1024), np.random.default_rng(0)
        >>> draw = Draw(0, {"w": np.zeros((3, code.k), np.uint8)}, {}, None, rng)
        >>> code.leakage_samples(code.receivers["eve"], draw).shape
        (3,)
    """

    first_frame: int
    messages: dict[str, Bits]
    keys: dict[str, Bits]
    state: State
    rng: np.random.Generator

    def __repr__(self) -> str:
        return f"<Draw of {list(self.messages)}, from frame {self.first_frame}>"


@attrs.frozen(eq=False)
class Exposure:
    """An eavesdropper who sees, at each use, some XORs of the codewords' bits and nothing else.

    Args:
        words: The real encoder: the codewords, from the messages, keys and randomness.
        chances: The probability of each outcome.
        parities: For each outcome, the XORs seen, each as a mask over the codewords (first
            highest).
        fresh: Whether the public randomness changes the code's linear part from frame to frame.

    Example:
        >>> import polarfw
        >>> code = polarfw.design("wiretap", n=256, bob="bec:0.1", eve="bec:0.75")
        >>> sorted(code.erasures(code.receivers["eve"]).chances.tolist())
        [0.25, 0.75]
    """

    words: Callable[[Mapping[str, Bits], Mapping[str, Bits], Public, Private], list[Bits]]
    chances: Floats
    parities: Array
    fresh: bool = False
    __repr__ = short_repr


@runtime_checkable
class LeakageProbe(Protocol):
    """A code whose leakage `measure_leakage` can measure.

    Example:
        >>> import polarfw
        >>> from polarfw.coding import LeakageProbe
        >>> isinstance(polarfw.design("wiretap", n=1024), LeakageProbe)
        True
    """

    def leakage_samples(self, receiver: Receiver, draw: Draw) -> Floats:
        """Take samples whose mean is an upper estimate of the leakage.

        Returns:
            A sample for each frame, in bits.
        """

    def erasures(self, receiver: Receiver) -> Exposure | None:
        """What an eavesdropper sees, if that is erasures of a code that is linear over GF(2).

        Returns:
            What she sees, or None for any other channel or code.
        """

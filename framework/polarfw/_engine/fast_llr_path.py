"""Calls of `decode_llr` that go straight to the kernel.

The checks take ten times as long as a short frame does, so a repeated call skips them.
"""

import functools
from collections.abc import Callable

import numpy as np

from polarfw._base.arrays import Bits
from polarfw._information.source import LetterSource
from polarfw.core import specs
from polarfw.core.block import Block
from polarfw.core.capabilities import DecoderCapabilities
from polarfw.core.parties import Decoded, Heard, Receiver
from polarfw.core.protocols import Decoder

_FLOAT = np.dtype(np.float32)


def is_usual(receiver: object, llr: object, first_frame: object, decoder: object) -> bool:
    """Whether the arguments are names, a frame number, and an array of single floats."""
    if type(receiver) is not str or type(decoder) is not str or type(first_frame) is not int:
        return False
    return type(llr) is np.ndarray and llr.dtype == _FLOAT and 0 <= first_frame < 1 << 64


class QuickCalls:
    """The message and the kernel's call, for each receiver and decoder that is plain SC."""

    def __init__(self) -> None:
        self._calls: dict[tuple[str, object], tuple[str, Callable[[object], Bits]]] = {}

    def decode(self, receiver: str, llr: object, decoder: object) -> Decoded | None:
        """The message, or None if the call must take the checked way."""
        if (known := self._calls.get((receiver, decoder))) is None:
            return None
        try:
            return Decoded({known[0]: known[1](llr)})
        except (ValueError, TypeError):
            return None  # the checks will name the cause

    def learn(
        self, party: Receiver, spec: str | Decoder, block: Block, source: LetterSource
    ) -> None:
        """Note a call that has passed the checks, on a block with no CRC and only zeros known."""
        offers = DecoderCapabilities.of(specs.decoder(spec))
        if offers.first_pass is None:
            return
        exact, step = offers.first_pass
        is_sc = step is None and offers.joint_list_sizes == (1,)
        if is_sc and source.is_proportional(Heard(np.empty((0, 0)), soft=True)):
            plan = block.plan
            run = functools.partial(plan.schedule.run, exact=exact, systematic=plan.systematic)
            self._calls[party.name, spec] = party.messages[0], run

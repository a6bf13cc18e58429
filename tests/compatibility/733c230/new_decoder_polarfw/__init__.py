"""The decoder new-decoder."""

from typing import ClassVar

import attrs
import numpy as np

import polarfw
from polarfw import param
from polarfw.channels import Component
from polarfw.coding import Block, Decision, list_decoding, successive_cancellation
from polarfw.typing import Llrs


@attrs.frozen
class NewDecoder(Component):
    """SC, and a list where the CRC fails. This line is what `polarfw list` shows."""

    name: ClassVar[str] = "new-decoder"
    handles: ClassVar[tuple[str, ...]] = ("systematic", "shaped")
    # The error bound proved for exact SC holds for it too: it errs, in any decided bit, CRC
    # included, no more often. Claim this only with a proof. Here, a word that SC gets wholly right
    # passes its CRC and is kept.
    keeps_bounds: ClassVar[bool] = True

    size: int = param(8, "paths in the list", low=1, high=256)

    def decode(self, block: Block, llr: Llrs) -> Decision:
        """`llr` is shaped (frames, n). The answer has a column for each index that is not known."""
        bits = successive_cancellation(block, llr)
        if (ok := block.passes(bits)) is None:
            raise polarfw.InputError("new-decoder needs a code with a CRC; add one, as in crc=16")
        failed = np.flatnonzero(~ok)
        bits[failed] = list_decoding(block.frames(failed), llr[failed], self.size)
        return Decision(bits)


@polarfw.hookimpl
def polarfw_decoders() -> list[type]:
    return [NewDecoder]

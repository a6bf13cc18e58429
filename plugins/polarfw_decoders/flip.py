"""SC-flip: where the CRC fails, decode again with one doubtful decision turned round."""

from typing import ClassVar, Literal

import attrs
import numpy as np

from polarfw import InputError, declares, param
from polarfw.channels import Component
from polarfw.coding import (
    Block,
    BlockPlan,
    Decision,
    DecoderCapabilities,
    bit_llrs,
    inputs_of,
    shortfalls,
    successive_cancellation,
)
from polarfw.typing import Array, Bits, Llrs

DECIDE = 2
ALPHA = 0.4
"""The factor alpha on the LLRs in the metric. After a wrong bit they are too confident."""


@attrs.frozen
class Flip(Component):
    """SC, and then further tries that each flip one decision, until the CRC holds.

    The decisions are tried in the order of their chance of being the first wrong one.
    """

    name: ClassVar[str] = "flip"
    paper: ClassVar[str] = (
        'Afisiadis, Balatsoukas-Stimming and Burg, "A Low-Complexity Improved Successive '
        'Cancellation Decoder for Polar Codes", with the metric of Chandesris, Savin and Declercq, '
        '"An Improved SCFlip Decoder for Polar Codes"'
    )
    handles: ClassVar[tuple[str, ...]] = ("systematic", "shaped", "parity")
    tries: int = param(32, "further tries for a frame that fails its CRC", low=1, high=4096)
    rule: Literal["exact", "minsum"] = param("exact", "the check-node rule")

    @declares
    def _capabilities(self) -> DecoderCapabilities:
        return DecoderCapabilities(
            handles=self.handles,
            keeps_bounds=self.keeps_bounds,
            rule=self.rule,
            first_pass=self.first_pass,
        )

    @property
    def keeps_bounds(self) -> bool:
        """A word that SC gets right passes its CRC, and is kept."""
        return self.rule == "exact"

    @property
    def first_pass(self) -> tuple[bool, None]:
        """It starts with SC by this rule, in floats."""
        return self.rule == "exact", None

    def decode(self, block: Block, llr: Llrs) -> Decision:
        exact = self.rule == "exact"
        bits = successive_cancellation(block, llr, exact=exact)
        if (ok := block.passes(bits)) is None:
            raise InputError(
                "flip needs a code with a CRC on each block that it decodes; "
                "add one, as in crc=16, or use sc or scl"
            )
        if ok.all():
            return Decision(bits, shortfalls=np.zeros(len(bits)))
        failed, first = np.flatnonzero(~ok), bits.copy()
        candidates = self._candidates(block.frames(failed), llr[failed], bits[failed])
        while len(failed) and candidates.size:
            own, flips = block.frames(failed), np.zeros((len(failed), bits.shape[1]), np.uint8)
            np.put_along_axis(flips, candidates[:, :1], 1, axis=1)
            tried = successive_cancellation(own, llr[failed], exact=exact, flips=flips)
            ok = np.asarray(own.passes(tried))
            bits[failed[ok]] = tried[ok]
            failed, candidates = failed[~ok], candidates[~ok, 1:]
        return Decision(bits, shortfalls=shortfalls(block, bits, first, llr))

    def _candidates(self, block: Block, llr: Llrs, bits: Bits) -> Array:
        """For each frame, the columns to flip, the likeliest first error first."""
        plan, exact = block.plan, self.rule == "exact"
        if plan.systematic:  # the decisions were on the transform's input
            block = attrs.evolve(block, plan=BlockPlan(plan.actions))
            bits = successive_cancellation(block, llr, exact=exact)
        columns = np.flatnonzero(plan.actions[plan.columns[1]] == DECIDE)
        seen = bit_llrs(llr, inputs_of(block, bits), exact=exact)[:, plan.columns[1][columns]]
        strength = ALPHA * abs(seen).astype(np.float64)
        metric = strength + np.log1p(np.exp(-strength)).cumsum(axis=1)
        return columns[np.argsort(metric, axis=1, kind="stable")[:, : self.tries]]

"""Belief propagation decoding."""

from typing import ClassVar, Literal

import attrs

from polarfw import InputError, declares, param
from polarfw.channels import Component
from polarfw.coding import Block, Decision, DecoderCapabilities, belief_propagation
from polarfw.typing import Llrs

MAX_LENGTH = 1 << 18


@attrs.frozen
class BeliefPropagation(Component):
    """Belief propagation on the transform's graph, until both of its ends agree."""

    name: ClassVar[str] = "bp"
    paper: ClassVar[str] = 'Arikan, "A Performance Comparison of Polar Codes and Reed-Muller Codes"'
    handles: ClassVar[tuple[str, ...]] = ("systematic",)
    keeps_bounds: ClassVar[bool] = False
    iterations: int = param(60, "the most passes to and fro", low=1, high=100_000)
    rule: Literal["exact", "minsum"] = param("exact", "the check-node rule; minsum is damped")

    @declares
    def _capabilities(self) -> DecoderCapabilities:
        return DecoderCapabilities(
            handles=self.handles,
            keeps_bounds=self.keeps_bounds,
            rule=self.rule,
            check_length=self.check_length,
        )

    def check_length(self, n: int) -> None:
        """Refuse a block whose graph would not fit in memory."""
        if n > MAX_LENGTH:
            raise InputError(f"n={n} is past the limit of 2^18 for bp; use sc or scl")

    def decode(self, block: Block, llr: Llrs) -> Decision:
        self.check_length(len(block.plan.actions))
        return Decision(belief_propagation(block, llr, self.iterations, exact=self.rule == "exact"))

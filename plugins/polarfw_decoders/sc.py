"""Successive cancellation decoding."""

from typing import ClassVar, Literal

import attrs
import numpy as np

from polarfw import InputError, declares, param
from polarfw.channels import Component
from polarfw.coding import Block, Decision, DecoderCapabilities, Heard, successive_cancellation
from polarfw.typing import Llrs


@attrs.frozen(kw_only=True)
class SuccessiveCancellation(Component):
    """Successive cancellation, vectorised across frames."""

    name: ClassVar[str] = "sc"
    handles: ClassVar[tuple[str, ...]] = ("systematic", "shaped", "parity", "joint")
    rule: Literal["exact", "minsum"] = param("exact", "the check-node rule")
    bits: Literal[32, 8] = param(32, "8 rounds the LLRs to integers, for speed; needs rule=minsum")
    step: float = param(
        0.375, "with bits=8, the LLR of one step; 63 is the most", low=1e-9, high=1e9
    )

    def validate(self) -> None:
        if self.bits == 8 and self.rule != "minsum":
            raise InputError("bits=8 needs rule=minsum; add it")

    @declares
    def _capabilities(self) -> DecoderCapabilities:
        return DecoderCapabilities(
            handles=self.handles,
            keeps_bounds=self.keeps_bounds,
            rule=self.rule,
            first_pass=self.first_pass,
            takes_raw=self.takes_raw,
        )

    @property
    def keeps_bounds(self) -> bool:
        return self.rule == "exact"

    @property
    def first_pass(self) -> tuple[bool, float | None]:
        """Whether the rule is exact, and the step of 8-bit LLRs."""
        return self.rule == "exact", self.step if self.bits == 8 else None

    def takes_raw(self, heard: Heard) -> bool:
        """Whether it can read BPSK samples, or a caller's LLRs, without a pass to convert them."""
        if heard.values.dtype != np.float32:
            return self.bits == 8 and heard.soft and heard.values.dtype == np.int8
        return heard.soft or (self.rule == "minsum" and self.bits == 32)  # that ignores the scale

    def decode(self, block: Block, llr: Llrs) -> Decision:
        if self.bits == 8 and (block.plan.shapes or block.plan.precoder is not None):
            kind = "a shaped code" if block.plan.shapes else "a code with parity bits"
            raise InputError(f"{kind} is decoded in floats; drop bits=8")
        exact, step = self.first_pass
        bits = successive_cancellation(block, llr, exact=exact, step=step)
        return Decision(bits, shortfalls=None if block.plan.checks is None else np.zeros(len(bits)))

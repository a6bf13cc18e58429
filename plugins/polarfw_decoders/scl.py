"""Successive cancellation list decoding."""

from typing import ClassVar, Literal, Self

import attrs
import numpy as np

from polarfw import InputError, declares, param
from polarfw.channels import Component
from polarfw.coding import (
    Block,
    Decision,
    DecoderCapabilities,
    list_decision,
    successive_cancellation,
)
from polarfw.typing import Llrs

MAX_LIST = 4096
MAX_LIST_CELLS = 1 << 27


@attrs.frozen
class ListDecoder(Component):
    """Successive cancellation with a list of paths, of which a CRC picks one."""

    name: ClassVar[str] = "scl"
    handles: ClassVar[tuple[str, ...]] = ("systematic", "shaped", "parity", "joint")
    example: ClassVar[str] = "8"
    size: int = param(doc=f"paths kept, up to the limit of {MAX_LIST}", low=1, high=MAX_LIST)
    rule: Literal["exact", "minsum"] = param("exact", "the check-node rule and the path metric")
    adaptive: bool = param(False, "try sc, and then longer and longer lists where the CRC fails")

    @declares
    def _capabilities(self) -> DecoderCapabilities:
        return DecoderCapabilities(
            handles=self.handles,
            keeps_bounds=self.keeps_bounds,
            rule=self.rule,
            list_sizes=self.list_sizes,
            first_pass=self.first_pass,
            check_length=self.check_length,
            with_list=self._with_list,
        )

    @property
    def keeps_bounds(self) -> bool:
        return self.size == 1 and self.rule == "exact"

    @property
    def list_sizes(self) -> tuple[int, ...]:
        """The lists that are tried in turn, while the CRC fails."""
        longer = (self.size >> shift for shift in range(10, -1, -2))
        return (1, *(size for size in longer if size > 1)) if self.adaptive else (self.size,)

    @property
    def first_pass(self) -> tuple[bool, None] | None:
        """An adaptive list starts with SC by this rule, in floats."""
        return (self.rule == "exact", None) if self.list_sizes[0] == 1 else None

    def check_length(self, n: int) -> None:
        """Refuse a block length at which the list would not fit in memory."""
        if self.size * n > MAX_LIST_CELLS:
            raise InputError(
                f"n={n} times the list size {self.size} is past the limit of 2^27; "
                f"use a shorter list, such as scl:{MAX_LIST_CELLS // n}"
            )

    def decode(self, block: Block, llr: Llrs) -> Decision:
        if self.adaptive and block.plan.checks is None:
            raise InputError("adaptive=true needs a code with a CRC; add one, or drop adaptive")
        if self.size > 1 and not self.adaptive:
            return self._listed(block, llr, self.size)
        bits = successive_cancellation(block, llr, exact=self.rule == "exact")
        shortfalls = np.zeros(len(bits))
        for size in self.list_sizes[1:]:
            if (ok := block.passes(bits)) is not None and not ok.all():
                failed = np.flatnonzero(~ok)
                found = self._listed(block.frames(failed), llr[failed], size)
                bits[failed], shortfalls[failed] = found.bits, found.shortfalls
        return Decision(bits, shortfalls=shortfalls)

    def _with_list(self, size: int, adaptive: bool) -> Self:
        return attrs.evolve(self, size=size, adaptive=self.adaptive or adaptive)

    def _listed(self, block: Block, llr: Llrs, size: int) -> Decision:
        self.check_length(len(block.plan.actions))
        return list_decision(block, llr, size, exact=self.rule == "exact")

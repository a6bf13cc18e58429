"""How a receiver works through the coded variables of a block."""

from collections.abc import Mapping
from typing import Protocol

import attrs

from polarfw._engine.decoding import run_decoder
from polarfw._model.law import Law
from polarfw.core.arrays import Bits, Llrs
from polarfw.core.block import Block, Decision
from polarfw.core.parties import Heard, as_names
from polarfw.core.profile import Profile
from polarfw.core.protocols import Decoder, Polarizer
from polarfw_kernels import genie_margins


@attrs.frozen(eq=False)
class View:
    """What a receiver has for one block: a channel output, and the variables it already knows."""

    law: Law
    output: str
    heard: Heard
    known: Mapping[str, Bits]

    def llr(self, name: str, given: tuple[str, ...]) -> Llrs:
        """The LLRs of a variable given the output and some of the known variables."""
        frames, uses = self.heard.values.shape[:2]
        source = self.law.source(name, (self.output, *given))
        return source.llr((frames, uses), self.heard, self.law.state(given, self.known))


class Reading(Protocol):
    """An order in which to decide the bits of one or more coded variables, block by block."""

    @property
    def layers(self) -> tuple[str, ...]:
        """The variables decided."""

    @property
    def given(self) -> tuple[str, ...]:
        """The variables used as side information. Earlier readings supply them."""

    def profiles(self, law: Law, output: str, n: int, polarizer: Polarizer) -> dict[str, Profile]:
        """Each variable's bits, given the output and all bits before them in this order."""

    def decide(
        self, view: View, blocks: Mapping[str, Block], decoder: Decoder
    ) -> dict[str, Decision]:
        """Decode one block of each variable."""

    def margins(self, view: View, codewords: Mapping[str, Bits]) -> dict[str, Llrs]:
        """Each bit's LLR given the true earlier bits, positive where it points the right way."""


@attrs.frozen
class Single:
    """Read one variable, with whatever else is sent as noise, except the variables `given`."""

    layer: str
    given: tuple[str, ...] = attrs.field(default=(), converter=as_names)

    @property
    def layers(self) -> tuple[str, ...]:
        return (self.layer,)

    def profiles(self, law: Law, output: str, n: int, polarizer: Polarizer) -> dict[str, Profile]:
        return {self.layer: law.profile(self.layer, (output, *self.given), n, polarizer)}

    def decide(
        self, view: View, blocks: Mapping[str, Block], decoder: Decoder
    ) -> dict[str, Decision]:
        raw = (
            hasattr(decoder, "takes_raw")
            and decoder.takes_raw(view.heard)
            and view.law.source(self.layer, (view.output, *self.given)).is_proportional(view.heard)
        )
        llr = view.heard.values if raw else view.llr(self.layer, self.given)
        return {self.layer: run_decoder(decoder, blocks[self.layer], llr)}

    def margins(self, view: View, codewords: Mapping[str, Bits]) -> dict[str, Llrs]:
        llr = view.llr(self.layer, self.given)
        return {self.layer: genie_margins(llr, codewords[self.layer])}

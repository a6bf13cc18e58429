"""How a receiver works through the coded variables of a block."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Protocol

import attrs
import numpy as np

from polarfw._base.arrays import Bits, Llrs
from polarfw._base.errors import short_repr
from polarfw._coding.rate_matching import RateMatching
from polarfw._engine.decoding import inputs_of, run_decoder
from polarfw._information.law import Law
from polarfw._information.levels import level_names
from polarfw._information.source import TupleSource
from polarfw.core.block import Block, Decision
from polarfw.core.capabilities import DecoderCapabilities
from polarfw.core.parties import Heard, as_names
from polarfw.core.profile import Profile
from polarfw.core.protocols import Channel, Decoder, Polarizer
from polarfw_kernels import genie_margins, transform


@attrs.frozen(eq=False)
class View:
    """What a receiver has for one block: a channel output, and the codewords it already knows.

    Args:
        law: The joint law of one channel use.
        output: The name of the receiver's channel output in the law.
        heard: That output.
        known: The codewords that are already decoded, each shaped (frames, n).
        matching: Which position of the codewords each use carries, if not each one in turn.

    Example:
        >>> import numpy as np
        >>> import polarfw
        >>> from polarfw.coding import Heard
        >>> from polarfw.multiuser import View
        >>> law = polarfw.Law().draw("x", [0.5, 0.5]).observe("y", polarfw.channel("bec:0.5"), "x")
        >>> View(law, "y", Heard(np.array([[0, 2]])), {}).llr("x", ()).tolist()
        [[inf, 0.0]]
    """

    law: Law
    output: str
    heard: Heard
    known: Mapping[str, Bits]
    matching: RateMatching | None = None
    __repr__ = short_repr

    @property
    def shape(self) -> tuple[int, int]:
        """The frames, and the length of a codeword."""
        frames, uses = self.heard.values.shape[:2]
        return frames, uses if self.matching is None else self.matching.length

    def llr(self, name: str, given: tuple[str, ...]) -> Llrs:
        """The LLRs of a codeword given the output and some of the known ones.

        Args:
            name: The codeword's variable.
            given: The known variables to use.

        Returns:
            The LLRs, shaped (frames, n).
        """
        (frames, uses), matching = self.heard.values.shape[:2], self.matching
        known = {k: matching.gather(self.known[k]) for k in given} if matching else self.known
        source = self.law.source(name, (self.output, *given))
        llr = source.llr((frames, uses), self.heard, self.law.state(given, known))
        return matching.spread(llr) if matching else llr

    def weights(self, layers: tuple[str, ...]) -> Llrs:
        """P(the layers' bits, output) up to a factor, shaped (tuples, frames, positions).

        Returns:
            The probabilities. A tuple's number has the first variable as its highest bit.
        """
        weights = TupleSource.of(*self.law.weights(layers, self.output)).weights_of(self.heard)
        if self.matching is None:
            return weights
        spread = np.ones((len(weights), *self.shape), np.float32)  # such a code is only punctured
        spread[:, :, self.matching.sent] = weights
        return spread


class DecodingStep(Protocol):
    """One step of a receiver: an order in which to decide the bits of one or more coded variables.

    `Single`, `Levels`, `Monotone` and `Ordered` follow this protocol.

    Example:
        >>> import polarfw
        >>> [
        ...     step.layers
        ...     for step in polarfw.design("bc-superposition", n=256).receivers["rx1"].readings
        ... ]
        [('v',), ('x',)]
    """

    @property
    def layers(self) -> tuple[str, ...]:
        """The variables decided."""

    @property
    def given(self) -> tuple[str, ...]:
        """The variables used as side information. Earlier steps supply them."""

    def profiles(self, law: Law, output: str, n: int, polarizer: Polarizer) -> dict[str, Profile]:
        """Rate each variable's bits, given the output and all the bits before them in this order.

        Args:
            output: The name of the receiver's channel output in the law.
        """

    def decide(
        self, view: View, blocks: Mapping[str, Block], decoder: Decoder
    ) -> dict[str, Decision]:
        """Decode one block of each variable."""

    def margins(self, view: View, codewords: Mapping[str, Bits]) -> dict[str, Llrs]:
        """Find each bit's LLR given the true earlier bits, positive where it is right.

        Args:
            codewords: The true codeword of each variable, shaped (frames, n).

        Returns:
            An array shaped (frames, n) for each variable.
        """


@attrs.frozen
class Single:
    """A `DecodingStep` of one coded variable. Whatever else is sent counts as noise.

    Args:
        layer: The variable to decode.
        given: Variables that are known, from earlier steps.

    Example:
        >>> import polarfw
        >>> polarfw.Single("high", given="low").given
        ('low',)
    """

    layer: str
    given: tuple[str, ...] = attrs.field(default=(), converter=as_names)

    @property
    def layers(self) -> tuple[str, ...]:
        return (self.layer,)

    def profiles(self, law: Law, output: str, n: int, polarizer: Polarizer) -> dict[str, Profile]:
        """As `DecodingStep.profiles`."""
        return {self.layer: law.profile(self.layer, (output, *self.given), n, polarizer)}

    def decide(
        self, view: View, blocks: Mapping[str, Block], decoder: Decoder
    ) -> dict[str, Decision]:
        """As `DecodingStep.decide`."""
        takes_raw = DecoderCapabilities.of(decoder).takes_raw
        raw = (
            view.matching is None
            and takes_raw is not None
            and takes_raw(view.heard)
            and view.law.source(self.layer, (view.output, *self.given)).is_proportional(view.heard)
        )
        llr = view.heard.values if raw else view.llr(self.layer, self.given)
        return {self.layer: run_decoder(decoder, blocks[self.layer], llr)}

    def margins(self, view: View, codewords: Mapping[str, Bits]) -> dict[str, Llrs]:
        """As `DecodingStep.margins`."""
        llr = view.llr(self.layer, self.given)
        return {self.layer: genie_margins(llr, codewords[self.layer])}


@attrs.frozen
class Levels:
    """A `DecodingStep` of several variables, each given those before it: multistage decoding.

    Args:
        layers: The variables, in order.

    Example:
        >>> from polarfw.multiuser import Levels
        >>> Levels(("low", "high")).stages
        [Single(layer='low', given=()), Single(layer='high', given=('low',))]
    """

    layers: tuple[str, ...] = attrs.field(converter=as_names)
    given: tuple[str, ...] = attrs.field(default=(), init=False)

    @property
    def stages(self) -> list[Single]:
        """The step of each variable."""
        return [Single(name, self.layers[:place]) for place, name in enumerate(self.layers)]

    def profiles(self, law: Law, output: str, n: int, polarizer: Polarizer) -> dict[str, Profile]:
        """As `DecodingStep.profiles`."""
        return {s.layer: s.profiles(law, output, n, polarizer)[s.layer] for s in self.stages}

    def decide(
        self, view: View, blocks: Mapping[str, Block], decoder: Decoder
    ) -> dict[str, Decision]:
        """As `DecodingStep.decide`."""
        found: dict[str, Decision] = {}
        for stage in self.stages:
            if stage.given:
                word = transform(inputs_of(blocks[stage.given[-1]], found[stage.given[-1]].bits))
                view = attrs.evolve(view, known={**view.known, stage.given[-1]: word})
            found.update(stage.decide(view, blocks, decoder))
        return found

    def margins(self, view: View, codewords: Mapping[str, Bits]) -> dict[str, Llrs]:
        """As `DecodingStep.margins`."""
        view = attrs.evolve(view, known=codewords)
        return {s.layer: s.margins(view, codewords)[s.layer] for s in self.stages}


def level_reading(name: str, channel: Channel) -> Single | Levels:
    """Make the decoding step of a channel's one input: of the bit itself, or of each of its levels.

    Returns:
        A `Single` for a binary input, and else `Levels`.

    Example:
        >>> import polarfw
        >>> from polarfw.multiuser import level_reading
        >>> level_reading("x", polarfw.channel("pam:4,esn0=10"))
        Levels(layers=('x_0', 'x_1'), given=())
    """
    levels = level_names(name, channel)
    return Single(name) if len(levels) == 1 else Levels(levels)

"""The layers of a code, and how a sender makes them."""

from __future__ import annotations

import functools
from collections.abc import Callable, Collection, Mapping

import attrs
import numpy as np

from polarfw._base.arrays import Array, Bits, Llrs, Mask
from polarfw._coding.rate_matching import RateMatching
from polarfw._engine.encoder import ChainEncoder
from polarfw._engine.frame_bits import FrameBits
from polarfw._engine.layout import FrameLayout
from polarfw._engine.own_parts import CheckedEncoder
from polarfw._engine.steps import View
from polarfw._information.law import Law, Variable
from polarfw.core.parties import Heard, Message, Receiver
from polarfw.core.protocols import Encoder
from polarfw.core.randomness import Private, Public
from polarfw.core.roles import Role
from polarfw_kernels import pick, transform

GENIE = "genie"


@attrs.frozen(eq=False)
class Layers:
    """What the sender and the receivers of a layered code both know of it."""

    law: Law
    matching: RateMatching
    layouts: Mapping[str, FrameLayout]
    standard_encoders: Mapping[str, ChainEncoder]
    """The encoders that the sets imply. A receiver knows only these."""
    prior: Callable[[str, Mapping[str, Array], int], Llrs | None]
    """The code's method `prior`, which a subclass may have replaced."""
    view: Callable[[Receiver, Heard, Mapping[str, Bits]], View]
    """The code's method `view`, likewise."""

    @functools.cached_property
    def uses(self) -> int:
        """The channel uses of a frame."""
        return len(self.matching.sent) * next(iter(self.layouts.values())).blocks

    def encode(
        self,
        encoders: Mapping[str, Encoder],
        messages: Mapping[str, Bits],
        keys: Mapping[str, Bits],
        public: Public,
        private: Private,
    ) -> tuple[dict[str, Array], dict[str, Bits]]:
        """Every variable that a sender with these messages can make, and each layer's codeword."""
        values: dict[str, Array] = {}
        words: dict[str, Bits] = {}
        for name, variable in self.law.variables.items():
            if set(variable.parents) - set(values) or self._messages_in(name) - set(messages):
                continue
            if name not in self.layouts:
                values[name] = self._draw(variable, values, private)
                continue
            encoder = encoders[name]
            if encoder is not self.standard_encoders[name]:
                encoder = CheckedEncoder(name, encoder, self.layouts[name].size)
            words[name] = encoder.encode(
                shares(self.layouts, name, messages),
                shares(self.layouts, name, keys, keys=True),
                public.within(name),
                private,
                self.prior(name, values, public.frames),
            )
            values[name] = self.matching.gather(words[name])
            if self.layouts[name].genies:
                values[GENIE] = genie_bits(self.layouts[name], words[name])
        return values, words

    def known(self, name: str, found: Mapping[str, FrameBits], public: Public) -> Bits:
        """A layer as decoded. Of one that was not, only the wholly public blocks are right."""
        if name in found:
            return found[name].codewords()
        layout = self.layouts.get(name)
        if layout is None or not self._public_blocks(name).any():
            return np.zeros((public.frames, next(iter(self.layouts.values())).size), np.uint8)
        shared, blank = public.within(name), Private(public.frames, np.random.default_rng(0))
        zeros = {
            m: np.zeros((public.frames, len(at)), np.uint8) for m, at in layout.messages.items()
        }
        return self.standard_encoders[name].encode(
            zeros, {}, shared, blank, self.prior(name, {}, public.frames)
        )

    def has_prior(self, layer: str, decoded: Collection[str]) -> Mask:
        """In which blocks a receiver that has decoded some layers has this one's prior."""
        known = np.ones(self.layouts[layer].blocks, np.bool_)
        for parent in self.law.variables[layer].parents:
            if parent not in decoded:
                known &= self._public_blocks(parent)
        return known

    def _draw(self, variable: Variable, values: Mapping[str, Array], private: Private) -> Array:
        """A variable that is not coded, use by use, from the values of its parents."""
        rows = variable.table.reshape(-1, variable.table.shape[-1])
        state = self.law.state(variable.parents, values)
        if state is None:
            state = np.zeros((private.frames, self.uses), np.uint8)
        equals_state = (rows.diagonal() == 1).sum() == len(rows)
        if equals_state:
            return state
        is_function_of_state = (rows.max(axis=1) == 1).all()
        if is_function_of_state:
            return np.asarray(rows.argmax(axis=1).astype(np.uint8).take(state))
        return pick(rows, state, private.words(self.uses))

    def _public_blocks(self, name: str) -> Mask:
        layout = self.layouts.get(name)
        if layout is None or self.law.variables[name].parents:
            return np.zeros(next(iter(self.layouts.values())).blocks, np.bool_)
        open_to_all = layout.where(Role.PUBLIC, Role.FIXED, Role.ARGMAX, Role.SAMPLED)
        return np.asarray(open_to_all.reshape(layout.blocks, -1).all(axis=1))

    def _messages_in(self, name: str) -> set[str]:
        layout = self.layouts.get(name)
        return set() if layout is None else layout.owners


def message_of(layouts: Mapping[str, FrameLayout], name: str, limit: float | None) -> Message:
    """A message's size, over all the layers."""
    return Message(
        bits=sum(len(layout.messages.get(name, ())) for layout in layouts.values()),
        key_bits=sum(layout.key_bits(name) for layout in layouts.values()),
        limit=limit,
        genie_bits=sum(len(layout.genies.get(name, ())) for layout in layouts.values()),
    )


def shares(
    layouts: Mapping[str, FrameLayout],
    layer: str,
    arrays: Mapping[str, Bits],
    *,
    keys: bool = False,
) -> dict[str, Bits]:
    """A layer's part of each message, or key. One that spans layers fills them in turn."""
    parts = {}
    for name in arrays.keys() & layouts[layer].owners:
        start = 0
        for other, layout in layouts.items():
            size = layout.key_bits(name) if keys else len(layout.messages.get(name, ()))
            if other == layer and size:
                parts[name] = arrays[name][:, start : start + size]
            start += size
    return parts


def genie_bits(layout: FrameLayout, words: Bits) -> Bits:
    """The bits that a genie hands over, read off the codewords. The transform undoes itself."""
    (positions,) = layout.genies.values()
    inputs = transform(words.reshape(-1, layout.n)).reshape(words.shape)
    return inputs.take(positions, axis=1)

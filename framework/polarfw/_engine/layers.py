"""The layers of a code, and how a sender makes them."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping

import attrs
import numpy as np

from polarfw._base.arrays import Array, Bits, Llrs, Mask
from polarfw._coding.rate_matching import RateMatching
from polarfw._engine.encoder import ChainEncoder
from polarfw._engine.frame_bits import FrameBits
from polarfw._engine.layout import FrameLayout
from polarfw._information.law import Law
from polarfw.core.randomness import Private, Public
from polarfw.core.roles import Role
from polarfw_kernels import pick

GENIE = "genie"


@attrs.frozen(eq=False)
class Layers:
    """What the sender and the receivers of a layered code both know of it."""

    law: Law
    matching: RateMatching
    encoders: Mapping[str, ChainEncoder]
    layouts: Mapping[str, FrameLayout]
    prior: Callable[[str, Mapping[str, Array], int], Llrs | None]
    """The LLRs that shape a layer, from its parents' values and the number of frames."""

    @property
    def uses(self) -> int:
        """The channel uses of a frame."""
        return len(self.matching.sent) * next(iter(self.layouts.values())).blocks

    def made(
        self,
        messages: Mapping[str, Bits],
        keys: Mapping[str, Bits],
        public: Public,
        private: Private,
    ) -> tuple[dict[str, Array], dict[str, Bits]]:
        """Every variable that a sender with these messages can make, and each layer's codeword."""
        values: dict[str, Array] = {}
        words: dict[str, Bits] = {}
        shape = (public.frames, self.uses)
        for name, variable in self.law.variables.items():
            needed = self._messages_in(name)
            if not (set(variable.parents) <= set(values) and needed <= set(messages)):
                continue
            if name in self.layouts:
                prior = self.prior(name, values, public.frames)
                own = self.shares(name, messages), self.shares(name, keys, keys=True)
                frame = self.encoders[name].fill(*own, public.within(name), private, prior)
                words[name] = frame.codewords()
                values[name] = self.matching.gather(words[name])
                for positions in frame.layout.genies.values():
                    values[GENIE] = frame.read(positions)
                continue
            rows = variable.table.reshape(-1, variable.table.shape[-1])
            state = self.law.state(variable.parents, values)
            state = np.zeros(shape, np.uint8) if state is None else state
            if (rows.diagonal() == 1).sum() == len(rows):
                values[name] = state
            elif (rows.max(axis=1) == 1).all():
                values[name] = rows.argmax(axis=1).astype(np.uint8).take(state)
            else:
                values[name] = pick(rows, state, private.words(self.uses))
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
        return self.encoders[name].encode(
            zeros, {}, shared, blank, self.prior(name, {}, public.frames)
        )

    def has_prior(self, layer: str, decoded: Collection[str]) -> Mask:
        """In which blocks a receiver that has decoded some layers has this one's prior."""
        known = np.ones(self.layouts[layer].blocks, np.bool_)
        for parent in self.law.variables[layer].parents:
            if parent not in decoded:
                known &= self._public_blocks(parent)
        return known

    def shares(
        self, layer: str, arrays: Mapping[str, Bits], *, keys: bool = False
    ) -> dict[str, Bits]:
        """A layer's part of each message, or key. One that spans layers fills them in turn."""
        shares = {}
        for name in arrays.keys() & self.layouts[layer].owners:
            start = 0
            for other, layout in self.layouts.items():
                size = layout.key_bits(name) if keys else len(layout.messages.get(name, ()))
                if other == layer and size:
                    shares[name] = arrays[name][:, start : start + size]
                start += size
        return shares

    def _public_blocks(self, name: str) -> Mask:
        layout = self.layouts.get(name)
        if layout is None or self.law.variables[name].parents:
            return np.zeros(next(iter(self.layouts.values())).blocks, np.bool_)
        open_to_all = layout.where(Role.PUBLIC, Role.FIXED, Role.ARGMAX, Role.SAMPLED)
        return np.asarray(open_to_all.reshape(layout.blocks, -1).all(axis=1))

    def _messages_in(self, name: str) -> set[str]:
        layout = self.layouts.get(name)
        return set() if layout is None else layout.owners

"""Decoding several users through a polarization base, in any order of its bits."""

from __future__ import annotations

from collections.abc import Mapping

import attrs
import numpy as np

from polarfw._base.arrays import Bits, Floats, Llrs
from polarfw._base.errors import InputError
from polarfw._engine.decoding import inputs_of, run_decoder
from polarfw._engine.joint.bases import Base
from polarfw._engine.joint.lists import Blocks, Paths, decide_jointly
from polarfw._engine.steps import View
from polarfw._information.law import Law
from polarfw.core.block import Block, Decision
from polarfw.core.capabilities import DecoderCapabilities
from polarfw.core.profile import Profile
from polarfw.core.protocols import Decoder, Polarizer
from polarfw_kernels import genie_margins, transform


@attrs.frozen
class Ordered:
    """A `DecodingStep` of several users, whose decisions take turns in a given order.

    Each user's block is cut into L equal parts, and each part is decoded as a code of its own. L is
    the length of the *base*.

    Args:
        layers: The users' coded variables.
        order: The parts, in the order of decoding. User j, from 0, has the parts jL to jL + L - 1.

    Example:
        >>> import polarfw
        >>> from polarfw.multiuser import Ordered, independent_users
        >>> law = independent_users([0.5, 0.5]).observe(
        ...     "y", polarfw.channel("adder:variance=0.5"), ("x1", "x2")
        ... )
        >>> Ordered(("v1", "v2"), (0, 2, 3, 1)).rates(law, "y").round(3)
        array([0.534, 0.577])
    """

    layers: tuple[str, ...]
    order: tuple[int, ...]
    given: tuple[str, ...] = attrs.field(default=(), init=False)

    def __attrs_post_init__(self) -> None:
        count, users = len(self.order), len(self.layers)
        if sorted(self.order) != list(range(count)):
            raise InputError(
                f"order={list(self.order)} is no permutation; list each of 0 to {count - 1} once"
            )
        if count % users or self.length.bit_count() != 1:
            raise InputError(
                f"order has {count} entries, but {users} users need {users} times a power of two"
            )

    @property
    def length(self) -> int:
        """The length L of the base."""
        return len(self.order) // len(self.layers)

    def base(self, law: Law, output: str) -> Base:
        """The base that this order belongs to.

        Args:
            output: The name of the receiver's channel output in the law.

        Returns:
            The joint law of the L uses that the first steps of the transform combine.
        """
        return Base.of(law, output, self.layers, self.length)

    def rates(self, law: Law, output: str) -> Floats:
        """Each user's asymptotic rate with uniform inputs. They sum to the channel's sum rate.

        Args:
            output: The name of the receiver's channel output in the law.

        Returns:
            Bits for each channel use, shaped (users,).
        """
        rates = np.maximum(self.base(law, output).rates(self.order), 0)
        return rates * law.information(self.layers, output) / max(rates.sum(), 1e-300)

    def profiles(self, law: Law, output: str, n: int, polarizer: Polarizer) -> dict[str, Profile]:
        """As `DecodingStep.profiles`."""
        base, length = self.base(law, output), self.length
        parts = [
            base.profile(bit, self.order[: self.order.index(bit)], n // length, polarizer)
            for bit in range(base.bits)
        ]
        return {
            name: Profile.join(parts[user * length : (user + 1) * length])
            for user, name in enumerate(self.layers)
        }

    def decide(
        self, view: View, blocks: Mapping[str, Block], decoder: Decoder
    ) -> dict[str, Decision]:
        """As `DecodingStep.decide`. With a CRC, one list runs through all the parts."""
        plans = [block.plan for block in blocks.values()]
        if self.length > 1 and any(plan.shapes or plan.precoder is not None for plan in plans):
            raise InputError("a base longer than 1 takes no shaped or parity bits")
        has_joint_form = "joint" in DecoderCapabilities.of(decoder).handles
        if self.length > 1 and has_joint_form and any(p.checks is not None for p in plans):
            return decide_jointly(view, blocks, decoder, self._successive, self._listed)
        if self.length == 1:
            parts = self._decided_parts(view, blocks, decoder)
            return {name: parts[user] for user, name in enumerate(self.layers)}
        try:
            found = self._successive(view, blocks, decoder)
        except InputError as error:
            if all(plan.checks is None for plan in plans):
                raise
            raise InputError(
                f"a base of {self.length} gives the decoder parts of a block, which have no CRC "
                f"of their own; use base=1, or sc or scl ({error})"
            ) from None
        return {name: Decision(bits) for name, bits in found.items()}

    def margins(self, view: View, codewords: Mapping[str, Bits]) -> dict[str, Llrs]:
        """As `DecodingStep.margins`."""
        base, length = self.base(view.law, view.output), self.length
        weights = view.weights(self.layers)
        known = np.zeros(weights.shape[1:], np.uint8)
        inputs = [u for name in self.layers for u in np.hsplit(transform(codewords[name]), length)]
        found = {}
        for place, bit in enumerate(self.order):
            values = transform(inputs[bit])
            found[bit] = genie_margins(base.llrs(weights, known, bit, self.order[:place]), values)
            base.add(known, bit, values)
        return {
            name: np.hstack([found[user * length + slot] for slot in range(length)])
            for user, name in enumerate(self.layers)
        }

    def _successive(self, view: View, blocks: Blocks, decoder: Decoder) -> dict[str, Bits]:
        parts, length = self._decided_parts(view, blocks, decoder), self.length
        return {
            name: np.hstack([parts[user * length + slot].bits for slot in range(length)])
            for user, name in enumerate(self.layers)
        }

    def _decided_parts(self, view: View, blocks: Blocks, decoder: Decoder) -> dict[int, Decision]:
        """The decision on the part of each base bit."""
        base, weights = self.base(view.law, view.output), view.weights(self.layers)
        known, found = np.zeros(weights.shape[1:], np.uint8), {}
        for place, bit in enumerate(self.order):
            block, llr = self._part(blocks, bit), base.llrs(weights, known, bit, self.order[:place])
            found[bit] = run_decoder(decoder, block, llr)
            if place + 1 < base.bits:
                base.add(known, bit, transform(inputs_of(block, found[bit].bits)))
        return found

    def _listed(self, view: View, blocks: Blocks, paths: Paths) -> None:
        base, length = self.base(view.law, view.output), self.length
        weights = view.weights(self.layers)[:, paths.frames]
        known = np.zeros(weights.shape[1:], np.uint8)
        for place, bit in enumerate(self.order):
            block, llr = self._part(blocks, bit), base.llrs(weights, known, bit, self.order[:place])
            word = transform(block.merged(paths.extend(str(bit), block, llr)))
            known = known[paths.origins]
            base.add(known, bit, word)
            own = [str(bit - bit % length + slot) for slot in range(length)]
            if paths.found.keys() >= set(own):
                name = self.layers[bit // length]
                paths.found[name] = np.hstack([paths.found.pop(part) for part in own])
                paths.check(name, blocks[name])

    def _part(self, blocks: Blocks, bit: int) -> Block:
        """The indices that a base bit stands for."""
        user, slot = divmod(bit, self.length)
        block = blocks[self.layers[user]]
        size = len(block.plan.actions) // self.length
        return block if self.length == 1 else block.part(slot * size, (slot + 1) * size)

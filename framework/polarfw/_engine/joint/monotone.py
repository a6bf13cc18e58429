"""Decoding two users along the monotone chain (U1[:split], U2, U1[split:])."""

from __future__ import annotations

import functools
import math
from collections.abc import Mapping

import attrs
import numpy as np

from polarfw._base import defaults
from polarfw._base.arrays import Array, Bits, Floats, Llrs
from polarfw._engine.decoding import inputs_of, run_decoder
from polarfw._engine.joint.bases import Base
from polarfw._engine.joint.lists import Blocks, Paths, decide_jointly
from polarfw._engine.steps import View
from polarfw._information.law import Law
from polarfw._information.source import TupleSource, polarize_samples
from polarfw.core import specs
from polarfw.core.block import Block, BlockPlan, Decision
from polarfw.core.capabilities import DecoderCapabilities, PolarizerCapabilities
from polarfw.core.parties import Heard
from polarfw.core.profile import Profile
from polarfw.core.protocols import Channel, Decoder, Polarizer
from polarfw_kernels import genie_margins, pair_successive, transform

SAMPLED_BASE = 32
"""Where no table reaches the split, user 2 is rated by sampling a base of this length."""


@attrs.frozen
class Monotone:
    """A `DecodingStep` of two users: user 1's first bits, all of user 2's, and then the rest.

    It takes O(n log n) time for any split. User 1's bit-channels always have bounds. User 2's have
    tight ones only at the `proved_splits`. Elsewhere they are sampled, for an estimate.

    Args:
        layers: The two users' coded variables.
        split: How many of user 1's bits come first, from 0 to n.
        n: The block length.
        proved: In place of sampling, take the looser bound that the two nearest proved splits give.

    Example:
        >>> import polarfw
        >>> from polarfw.multiuser import Monotone, independent_users
        >>> law = independent_users([0.5, 0.5]).observe(
        ...     "y", polarfw.channel("adder:variance=0"), ("x1", "x2")
        ... )
        >>> Monotone(("v1", "v2"), split=64, n=64).rates(law, "y").round(3)
        array([0.5, 1. ])
    """

    layers: tuple[str, str]
    split: int
    n: int
    proved: bool = False
    given: tuple[str, ...] = attrs.field(default=(), init=False)

    def proved_splits(self, law: Law, output: str) -> range:
        """Find the splits at which both users' bit-channels have tables, and so tight bounds.

        Args:
            output: The name of the receiver's channel output in the law.

        Returns:
            The splits, from 0 to n.
        """
        length = 1
        while length < min(self.n, 4) and Base.of(law, output, self.layers, 2 * length).has_table:
            length *= 2
        return range(0, self.n + 1, self.n // length)

    def rates(self, law: Law, output: str) -> Floats:
        """Each user's rate, by (34) of Wei and Ulukus.

        Args:
            output: The name of the receiver's channel output in the law.

        Returns:
            Bits for each channel use, shaped (2,).
        """
        first, second = self.layers
        length = min(self.n // math.gcd(self.split, self.n), 256)

        fine = specs.polarizer(defaults.FINE_POLARIZER)

        def reached(given: tuple[str, ...]) -> float:
            """The information in user 1's bits before the split, for each use."""
            if length == 1:
                return law.information(first, given) * self.split / self.n
            sides = (law.profile(first, g, length, fine).capacity for g in (given, ()))
            gain = np.subtract(*((side.lower + side.upper) / 2 for side in sides))
            totals = np.append(0, gain.cumsum()) / length
            return float(np.interp(self.split / self.n * length, range(length + 1), totals))

        known = (output, second)
        own = reached((output,)) + law.information(first, known) - reached(known)
        return np.maximum([own, law.information(self.layers, output) - own], 0)

    def profiles(self, law: Law, output: str, n: int, polarizer: Polarizer) -> dict[str, Profile]:
        """As `DecodingStep.profiles`."""
        first, second = self.layers
        spans = [((output,), 0, self.split), ((output, second), self.split, n)]
        parts = [law.profile(first, g, n, polarizer).part(a, b) for g, a, b in spans if a < b]
        return {first: Profile.join(parts), second: self._second_profile(law, output, polarizer)}

    def decide(
        self, view: View, blocks: Mapping[str, Block], decoder: Decoder
    ) -> dict[str, Decision]:
        """As `DecodingStep.decide`."""
        if self.split not in (0, self.n):
            return decide_jointly(view, blocks, decoder, self._successive, self._listed)
        first, second = self.layers if self.split else self.layers[::-1]
        early = run_decoder(decoder, blocks[first], view.llr(first, ()))
        view = attrs.evolve(view, known={first: transform(inputs_of(blocks[first], early.bits))})
        late = run_decoder(decoder, blocks[second], view.llr(second, (first,)))
        return {first: early, second: late}

    def margins(self, view: View, codewords: Mapping[str, Bits]) -> dict[str, Llrs]:
        """As `DecodingStep.margins`."""
        first, second = self.layers
        view = attrs.evolve(view, known=codewords)
        early, late = (genie_margins(view.llr(first, g), codewords[first]) for g in ((), (second,)))
        if self.split == self.n:
            middle = genie_margins(view.llr(second, (first,)), codewords[second])
        else:
            words = codewords[first], codewords[second]
            middle = _second_margins(view.weights(self.layers), *words, self.split)
        return {first: np.hstack([early[:, : self.split], late[:, self.split :]]), second: middle}

    def _successive(self, view: View, blocks: Blocks, decoder: Decoder) -> dict[str, Bits]:
        (first, second), split = self.layers, self.split
        one, two, view = blocks[first], blocks[second], _remembering(view)
        head = one.up_to(split, len(view.heard.values))
        early = run_decoder(decoder, head, view.llr(first, ())).bits
        exact = DecoderCapabilities.of(decoder).rule == "exact"
        middle = pair_successive(
            two.plan.schedule,
            view.weights(self.layers),
            first=self._head_word(head, early),
            split=split,
            known=two.known,
            prior=two.prior,
            dither=two.dither,
            exact=exact,
        )
        view = attrs.evolve(view, known={second: transform(inputs_of(two, middle))})
        tail = one.after(head.merged(early)[:, :split])
        late = run_decoder(decoder, tail, view.llr(first, (second,))).bits
        return {first: np.hstack([early, late]), second: middle}

    def _listed(self, view: View, blocks: Blocks, paths: Paths) -> None:
        (first, second), split, rows = self.layers, self.split, paths.frames
        one, two, view = blocks[first], blocks[second], _remembering(view)
        head = one.up_to(split, len(rows))
        early = paths.extend(first, head, view.llr(first, ())[rows], span=(0, split))
        weights, word = view.weights(self.layers)[:, rows], self._head_word(head, early)
        middle = paths.extend(second, two, weights, first=word, split=split)
        paths.check(second, two)
        if_zero, if_one = (
            attrs.evolve(view, known={second: np.full(view.shape, bit, np.uint8)}).llr(
                first, (second,)
            )
            for bit in (0, 1)
        )
        llr = np.where(transform(inputs_of(two, middle)), if_one[rows], if_zero[rows])
        tail = one.after(head.merged(paths.found[first])[:, :split])
        paths.extend(first, tail, llr, span=(split, self.n))
        paths.check(first, one)

    def _head_word(self, head: Block, bits: Bits) -> Bits:
        """The codeword of user 1's bits before the split, followed by zeros."""
        inputs = inputs_of(head, bits)
        inputs[:, self.split :] = 0
        return transform(inputs)

    def _second_profile(self, law: Law, output: str, polarizer: Polarizer) -> Profile:
        (first, second), n, split = self.layers, self.n, self.split
        if split in (0, n):
            return law.profile(second, (output, first) if split else output, n, polarizer)
        letter = TupleSource.of(*law.weights(self.layers, output))
        if (average := PolarizerCapabilities.of(polarizer).average) is not None:
            return average(functools.partial(_sample, letter, n, split), n)
        step = self.proved_splits(law, output).step
        if split % step == 0:
            length = n // math.gcd(split, n)
            base, known = Base.of(law, output, self.layers, length), range(split * length // n)
            steps = (
                (length + slot, [*known, *range(length, length + slot)]) for slot in range(length)
            )
            return Profile.join([base.profile(*each, n // length, polarizer) for each in steps])
        if self.proved:
            ends = (attrs.evolve(self, split=(split // step + up) * step) for up in (0, 1))
            return Profile.between(*(end._second_profile(law, output, polarizer) for end in ends))
        length = min(n // math.gcd(split, n), SAMPLED_BASE)
        frames = (1 << 22) // max(length, 16)
        llrs = _sample(letter, length, split * length // n, frames, np.random.default_rng(0))
        return Profile.join([polarize_samples(own, n // length, polarizer) for own in llrs.T])


def _sample(letter: TupleSource, n: int, split: int, frames: int, rng: np.random.Generator) -> Llrs:
    tuples, heard = letter.sample((frames, n), rng)
    return _second_margins(letter.weights_of(heard), tuples >> 1, tuples & 1, split)


def _second_margins(weights: Llrs, first: Array, second: Array, split: int) -> Llrs:
    inputs = transform(first)
    inputs[:, split:] = 0
    schedule = BlockPlan.deciding(np.zeros(first.shape[1], np.bool_)).schedule
    return pair_successive(
        schedule, weights, transform(inputs), split, transform(second), margins=True
    )


@attrs.frozen(eq=False)
class _Remembered(Heard):
    """The output of one channel, whose likelihoods are worked out once."""

    _found: list[Llrs] = attrs.field(factory=list, init=False)

    def likelihoods(self, channel: Channel) -> Llrs:
        if not self._found:
            self._found.append(super().likelihoods(channel))
        return self._found[0]


def _remembering(view: View) -> View:
    heard = view.heard
    return attrs.evolve(view, heard=_Remembered(heard.values, heard.soft, heard.genie))

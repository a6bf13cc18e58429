"""The checks of a scheme's own `Encoder` and `SetPartition`. They can refute, and never prove."""

import attrs
import numpy as np

from polarfw._base.arrays import Bits, Llrs, Mask
from polarfw._engine.decoding import successive_cancellation
from polarfw._engine.frame_bits import FrameBits
from polarfw._engine.frame_plan import FramePlan
from polarfw._engine.layered import LayeredCode
from polarfw._engine.layers import genie_bits, shares
from polarfw._engine.layout import FrameLayout
from polarfw._engine.own_parts import partition_fault
from polarfw._engine.wrapped import has_own_encoder, layered_parts
from polarfw._kit.exchange import FIRST_FRAME
from polarfw._kit.outcomes import CHANCE, BreachError, Outcome, attempt
from polarfw.core.code import Code
from polarfw.core.randomness import Private, Public
from polarfw_kernels import pivot_columns

MOST_USES = 1 << 24
MOST_PRIVATE_BITS = 2048
"""How many of a layer's private bits are tested for uniformity, the first and the last half."""
SPARE_FRAMES = 64
"""With this many more frames than bits, chance makes a linear equation with probability 2^-64."""


def own_part_outcomes(code: Code) -> list[Outcome]:
    """An outcome for each kind of part that the scheme supplies itself."""
    parts, outcomes = layered_parts(code), []
    if has_own_encoder(code):
        mend = "fill each index as its role says, most easily by calling the standard encoder"
        outcomes.append(attempt("encoder", lambda: _check_encoders(parts), mend))
    if any(map(_has_own_partition, parts)):
        mend = "let `sets` give the same sets whenever it is read"
        outcomes.append(attempt("partition", lambda: _check_partitions(parts), mend))
    return outcomes


def _has_own_partition(code: LayeredCode) -> bool:
    return any(
        type(own) is not type(block)
        for name, chain in code.sets.items()
        for own, block in zip(code.partitions[name], chain.blocks, strict=True)
    )


def _check_partitions(codes: list[LayeredCode]) -> str:
    for code in codes:
        for name, chain in code.sets.items():
            for own, block in zip(code.partitions[name], chain.blocks, strict=True):
                if fault := partition_fault(own, block):
                    raise BreachError(f"a partition of {name} changes once it is used: {fault}")
    return "the scheme's own partitions keep the sets that the figures are for"


def _check_encoders(codes: list[LayeredCode]) -> str:
    seen = "the scheme's own codewords follow their sets"
    for code in codes:
        has_spies = any(party.eavesdrops for party in code.receivers.values())
        for layer in code.own_encoder_layers:
            _check_roles(code, layer)
            if has_spies and len(code.layouts[layer].private):
                _check_private_bits(code, layer)
                seen = "the scheme's own codewords follow their sets, with random private bits"
    return seen


def _check_roles(code: LayeredCode, layer: str) -> None:
    frames = min(max(MOST_USES // 16 // code.channel_uses, 16), 1024)
    _, follows = _Batch.of(code, layer, frames, seed=1, alike=False).read_back()
    if not follows.all():
        raise BreachError(
            f"in {(~follows).sum()} of {frames} frames, the encoder of {layer} gives a word in "
            "which a message, frozen, key, copied, check or shaped bit is wrong"
        )


def _check_private_bits(code: LayeredCode, layer: str) -> None:
    """With all else held still, the private bits must be unbiased, and obey no linear equation."""
    from scipy.special import bdtr

    positions, half = code.layouts[layer].private, MOST_PRIVATE_BITS // 2
    positions = np.union1d(positions[:half], positions[-half:])
    frames = max(len(positions) + SPARE_FRAMES, 1024)
    size = min(max(MOST_USES // 4 // code.channel_uses, 1), frames)
    rows = []
    for seed in range(-(-frames // size)):
        frame, _ = _Batch.of(code, layer, size, seed=seed, alike=True).read_back()
        rows.append(frame.origins.read(positions))
    bits = np.vstack(rows)
    mend = "take each private bit from `private`, since only uniform ones hide a message"
    ones = bits.sum(axis=0, dtype=np.int64)
    rarer = int(np.minimum(ones, len(bits) - ones).min())
    if 2 * len(positions) * bdtr(rarer, len(bits), 0.5) < CHANCE:
        share = 1 - rarer / len(bits)
        raise BreachError(f"a private bit of {layer} has one value in {share:.0%} of frames", mend)
    differences = np.packbits(bits[1:] ^ bits[0], axis=1, bitorder="little")
    if (rank := len(pivot_columns(differences))) < len(positions):
        raise BreachError(
            f"only {rank} of {len(positions)} private bits of {layer} are independent", mend
        )


@attrs.frozen(eq=False)
class _Batch:
    """What one layer's encoder was given, and the codewords that it made."""

    layout: FrameLayout
    messages: dict[str, Bits]
    keys: dict[str, Bits]
    public: Public
    prior: Llrs | None
    words: Bits

    @classmethod
    def of(cls, code: LayeredCode, layer: str, frames: int, *, seed: int, alike: bool) -> "_Batch":
        """With `alike`, all frames of all seeds have the same messages, keys and public bits."""
        inputs = Private(1 if alike else frames, np.random.default_rng(0))

        def drawn(count: int) -> Bits:
            return np.repeat(inputs.bits(count), frames // inputs.frames, axis=0)

        messages = {name: drawn(each.bits) for name, each in code.messages.items()}
        keys = {name: drawn(each.key_bits) for name, each in code.messages.items() if each.key_bits}
        public = attrs.evolve(code.public(FIRST_FRAME, frames), one_frame=alike)
        private = Private(frames, np.random.default_rng(seed + 1))
        values, words = code.variables_and_words(messages, keys, public, private)
        return cls(
            layout=code.layouts[layer],
            messages=shares(code.layouts, layer, messages),
            keys=shares(code.layouts, layer, keys, keys=True),
            public=public.within(layer),
            prior=code.prior(layer, values, frames),
            words=words[layer],
        )

    def read_back(self) -> tuple[FrameBits, Mask]:
        """The bits behind the words, and whether each word follows the sets.

        A receiver without noise decides the message, check and private bits, and works out the
        rest. It finds the word itself only if the word has all of the rest right.
        """
        layout, frame = self.layout, FrameBits(self.layout, self.public, self.keys)
        for positions in layout.genies.values():
            frame.write(positions, genie_bits(layout, self.words))
        plan = FramePlan(
            layout,
            backward=layout.encodes_backward,
            keys=layout.owners | layout.genies.keys(),
            prior_known=np.ones(layout.blocks, np.bool_),
        )
        llr = np.where(self.words, np.float32(-30), np.float32(30))
        follows = np.ones(len(llr), np.bool_)
        for planned in plan.steps:
            block = planned.prepare(frame, self.public, self.prior)
            bits = successive_cancellation(block, llr[:, layout.span(planned.block)])
            planned.record(frame, bits)
            if (passed := block.passes(bits)) is not None:
                follows &= passed
        for name, bits in self.messages.items():
            follows &= (frame.message(name) == bits).all(axis=1)
        return frame, follows & (frame.codewords() == self.words).all(axis=1)

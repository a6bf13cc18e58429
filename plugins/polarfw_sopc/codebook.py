"""The codes that the channel chooses among, and the ways to decode them."""

from collections.abc import Iterator

import attrs
import numpy as np

from polarfw import Decoder
from polarfw.coding import Block, BlockPlan, DecoderCapabilities, bit_llrs, run_decoder, transform
from polarfw.typing import Array, Bits, Llrs, Mask


def binary(values: Array, width: int) -> Bits:
    """The paper's B(.): each value in `width` bits, the most significant first."""
    shifts = np.minimum(np.arange(width)[::-1], 62)
    return np.asarray(np.asarray(values, np.int64)[:, None] >> shifts & 1, np.uint8)


@attrs.frozen(eq=False)
class Choice:
    """For each frame, which information set is in use, and which of its frozen patterns."""

    sets: Array
    patterns: Array


class Codebook:
    """Information sets, each with its frozen patterns shaped (patterns, frozen bits)."""

    def __init__(self, sets: list[Mask], patterns: list[Bits]) -> None:
        self.sets, self.patterns = sets, patterns
        self.sizes = np.array([int(mask.sum()) for mask in sets])
        self.n, self._plans = len(sets[0]), [BlockPlan.deciding(mask) for mask in sets]
        self._unfrozen_block = Block(BlockPlan.deciding(np.ones(self.n, np.bool_)))

    def inputs(self, message: Bits, choice: Choice) -> Bits:
        """Each frame's n input bits. Only the first bits of a padded message are sent."""
        u = np.empty((len(message), self.n), np.uint8)
        for which, rows in self._groups(choice):
            block = Block(self._plans[which], self.patterns[which][choice.patterns[rows]])
            u[rows] = block.merged(message[rows, : self.sizes[which]])
        return u

    def message(self, u: Bits, choice: Choice) -> Bits:
        """The bits at each frame's information indices, padded with zeros."""
        message = np.zeros((len(u), self.sizes.max()), np.uint8)
        for which, rows in self._groups(choice):
            message[rows, : self.sizes[which]] = u[rows][:, self.sets[which]]
        return message

    def decode(self, llr: Llrs, choice: Choice, decoder: Decoder) -> Bits:
        """The input bits, for a receiver that takes each frame's set and pattern as given."""
        u = np.empty(llr.shape, np.uint8)
        for which, rows in self._groups(choice):
            block = Block(self._plans[which], self.patterns[which][choice.patterns[rows]])
            u[rows] = block.merged(run_decoder(decoder, block, llr[rows]).bits)
        return u

    def blind(self, llr: Llrs, decoder: Decoder) -> Bits:
        """Decide every bit, frozen or not (II-C-2)."""
        return run_decoder(decoder, self._unfrozen_block, llr).bits

    def search(
        self, llr: Llrs, decoder: Decoder, *, likeliest: bool, exhaustive: bool
    ) -> tuple[Bits, Choice]:
        """Try every pattern. Keep the likeliest word, or the largest sum of |LLR| (III-C)."""
        frames, exact = len(llr), DecoderCapabilities.of(decoder).rule == "exact"
        best, scores = np.zeros(llr.shape, np.uint8), np.full(frames, -np.inf)
        sets, llr = np.zeros(frames, np.intp), np.clip(llr, -1e20, 1e20)
        for which, pattern in self._candidates(exhaustive):
            block = Block(self._plans[which], np.broadcast_to(pattern, (frames, len(pattern))))
            u = block.merged(run_decoder(decoder, block, llr).bits)
            if likeliest:  # The score is ln P(y | word) + ln P(word), with P(word) = 2^-size.
                score = -(llr * transform(u)).sum(axis=1, dtype=np.float64)
                score -= self.sizes[which] * np.log(2)
            else:
                decision_llrs = bit_llrs(llr, u, exact=exact)
                score = (abs(decision_llrs) * self.sets[which]).sum(axis=1, dtype=np.float64)
            better = score > scores
            best[better], scores[better], sets[better] = u[better], score[better], which
        return best, Choice(sets, np.zeros(frames, np.intp))

    def _candidates(self, exhaustive: bool) -> Iterator[tuple[int, Bits]]:
        for which, patterns in enumerate(self.patterns):
            width = patterns.shape[1]
            rows = (
                binary(np.arange(1 << width), width) if exhaustive else np.unique(patterns, axis=0)
            )
            yield from ((which, row) for row in rows)

    def _groups(self, choice: Choice) -> Iterator[tuple[int, Array]]:
        for which in np.unique(choice.sets).tolist():
            yield which, np.flatnonzero(choice.sets == which)

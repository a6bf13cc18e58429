"""What Alice publishes of a reading, how Bob corrects his own by it, and the key of a reading."""

import functools
import itertools

import attrs
import numpy as np

from polarfw import Decoder
from polarfw.coding import Block, BlockPlan, run_decoder, toeplitz_hash, transform
from polarfw.sets import RateMatching
from polarfw.typing import Array, Bits, Llrs, Mask
from polarfw_keys.tag import packed, tag_columns, tag_of


@attrs.frozen(eq=False, slots=False)
class Reconciler:
    """A *word* is the polar transform of a padded reading. Rounds count from 0.

    Attributes:
        matching: Where a reading lies among the zeros that pad it.
        rounds: The indices of the word that each round publishes.
        check: The bits of the tag.
        key_lengths: The key's length if the talk ends with each round.
        hashed: Whether the key is a hash of the reading, or just secret bits of the word.
    """

    matching: RateMatching
    rounds: tuple[Array, ...]
    check: int
    key_lengths: tuple[int, ...]
    hashed: bool

    @functools.cached_property
    def kept(self) -> Array:
        """The indices that the first round keeps secret. The tag covers those."""
        return np.flatnonzero(self._unknown(0))

    @property
    def seed_bits(self) -> tuple[int, int]:
        """The sizes of the tag's seed and of the hash's."""
        tag_bits = len(self.kept) - 1 if self.check else 0
        hash_bits = len(self.matching.sent) + self.key_lengths[0] - 1 if self.hashed else 0
        return tag_bits, hash_bits

    @functools.cached_property
    def disclosed(self) -> Array:
        """The public bits that depend on the reading, by the end of each round."""
        return np.asarray(np.cumsum([len(each) for each in self.rounds]) + self.check)

    def words(self, readings: Bits) -> Bits:
        """The word of each reading."""
        if self.matching.is_plain:
            return transform(readings)
        padded = np.zeros((len(readings), self.matching.length), np.uint8)
        padded[:, self.matching.sent] = readings
        return transform(padded)

    def tags(self, words: Bits, seeds: Bits) -> Bits:
        """The tag of each word."""
        return tag_of(seeds, words.take(self.kept, axis=1), self.check)

    def keys(self, words: Bits, seeds: Bits) -> Bits:
        """The longest key of each word. A later round's key is the start of it."""
        if not self.hashed:
            return words.take(self.kept[: self.key_lengths[0]], axis=1)
        return toeplitz_hash(seeds, self.matching.gather(transform(words)))

    def correct(
        self, llr: Llrs, words: Bits, last: int, tags: Bits, seeds: Bits, decoder: Decoder
    ) -> Mask:
        """Fill in the words, which hold the bits of the rounds up to `last`. Returns which agree.

        The frames that share a seed share a plan, so that a list can pick its path by the tag.
        """
        plan = self._plans[last]
        known, unknown = plan.columns
        words[:, unknown] = 0
        starts = np.flatnonzero((seeds[1:] != seeds[:-1]).any(axis=1)) + 1
        for start, stop in itertools.pairwise([0, *starts, len(words)]):
            rows = slice(start, stop)
            group, soft = words[rows], self.matching.spread(llr[rows])
            block = Block(plan, group.take(known, axis=1))
            if self.check and len(group):
                checks = tag_columns(seeds[rows][0], self.check)[np.isin(self.kept, unknown)]
                targets = packed(tags[rows] ^ self.tags(group, seeds[rows]))
                block = Block(
                    BlockPlan(plan.actions, checks=checks), block.known, syndromes=targets
                )
            group[:] = block.merged(run_decoder(decoder, block, soft).bits)
        return np.asarray((self.tags(words, seeds) == tags).all(axis=1))

    @functools.cached_property
    def _plans(self) -> list[BlockPlan]:
        return [BlockPlan.deciding(self._unknown(last)) for last in range(len(self.rounds))]

    def _unknown(self, last: int) -> Mask:
        unknown = ~self.matching.is_shortened
        unknown[np.concatenate(self.rounds[: last + 1])] = False
        return unknown

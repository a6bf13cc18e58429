"""A list that runs through several users' blocks, in the order of a joint step.

Each *stage* of the order decides a range of one user's bits. A path's metric is the same sum
along any order, by the chain rule, so the list carries over from one stage to the next.
"""

from collections.abc import Callable, Mapping
from typing import TypeAlias

import attrs
import numpy as np

from polarfw._base.arrays import Array, Bits, Llrs
from polarfw._base.errors import InputError
from polarfw._engine.shortfalls import codewords, joint_shortfalls
from polarfw._engine.steps import View
from polarfw._params.parameters import spec_of
from polarfw.core import specs
from polarfw.core.block import Block, Decision
from polarfw.core.capabilities import DecoderCapabilities
from polarfw.core.parties import Heard
from polarfw.core.protocols import Decoder
from polarfw_kernels import list_stage, list_width

MAX_CELLS = 1 << 24
"""The most paths times indices, each of which takes about 100 bytes."""
_USUAL_CELLS = 1 << 18
_NEAR = 2.0
"""A path whose metric is within this of the best may yet overtake it."""
Blocks: TypeAlias = Mapping[str, Block]


class Paths:
    """The paths of some frames. Every array has a row for each path, frame after frame."""

    def __init__(self, frames: int, size: int, exact: bool) -> None:
        self.size, self.exact, self.width = size, exact, list_width(size)
        self.frames = np.arange(frames).repeat(self.width)
        """The frame of each row."""
        self.origins: Array = np.arange(len(self.frames))
        """The row that each path had before the last stage."""
        self.found: dict[str, Bits] = {}
        """Each user's bits so far."""
        self.gaps = np.zeros(frames)
        """By how much the CRCs have raised each frame's best metric."""
        self.contested = np.zeros(frames, np.bool_)
        """Where a CRC dropped an unfinished path that was the best, or might have become so."""
        self._near = np.zeros(frames, np.bool_)
        self._metrics = np.where(self.origins % self.width, np.float32("inf"), np.float32(0))

    def extend(
        self,
        name: str,
        block: Block,
        soft: Llrs,
        span: tuple[int, int] | None = None,
        first: Bits | None = None,
        split: int = 0,
    ) -> Bits:
        """Decide the next bits of a user, and return them. `list_stage` has the arguments."""
        self.contested |= self._near
        bits, self.origins, self._metrics = list_stage(
            block.plan.schedule,
            self.size,
            self._metrics,
            soft,
            known=block.known,
            prior=block.prior,
            dither=block.dither,
            exact=self.exact,
            span=span,
            first=first,
            split=split,
        )
        self.found = {user: own[self.origins] for user, own in self.found.items()}
        self.found[name] = np.hstack([self.found.get(name, bits[:, :0]), bits])
        return bits

    def check(self, name: str, block: Block) -> None:
        """Drop the paths that fail a finished user's CRC, in the frames where any passes."""
        if (passed := block.passes(self.found[name])) is not None:
            passed = (passed & np.isfinite(self._metrics)).reshape(-1, self.width)
            dropped = ~passed & passed.any(axis=1, keepdims=True)
            metrics = self._metrics.reshape(-1, self.width)
            lost = np.where(dropped, metrics, np.inf).min(axis=1)
            self._metrics[dropped.ravel()] = np.inf
            kept = self._metrics.reshape(-1, self.width).min(axis=1)
            self.gaps += np.maximum(kept - lost, 0)
            self._near = lost <= kept + _NEAR

    def best(self) -> dict[str, Bits]:
        """The likeliest path of each frame."""
        rows = self._metrics.reshape(-1, self.width).argmin(axis=1)
        rows += np.arange(len(rows)) * self.width
        return {name: bits[rows] for name, bits in self.found.items()}


def decide_jointly(
    view: View,
    blocks: Blocks,
    decoder: Decoder,
    successive: Callable[[View, Blocks, Decoder], dict[str, Bits]],
    listed: Callable[[View, Blocks, Paths], None],
) -> dict[str, Decision]:
    """Run a step's two forms as a decoder asks: `successive` for one path, and else `listed`."""
    offers = DecoderCapabilities.of(decoder)
    sizes, rule = offers.joint_list_sizes, offers.rule
    frames, n = view.shape
    if not sizes:
        raise InputError(
            f"the decoder {spec_of(decoder)} is for one user, but a chain split inside the "
            "block is decoded jointly; use sc or scl, or a split of 0 or n"
        )
    if sizes[-1] > 1 and list_width(sizes[-1]) * n > MAX_CELLS:
        raise InputError(
            f"n={n} times the list size {sizes[-1]} is past the limit of 2^24 for users that are "
            f"decoded jointly; use a shorter list, such as scl:{max(MAX_CELLS // n, 1)}"
        )
    if len(sizes) > 1 and all(block.plan.checks is None for block in blocks.values()):
        raise InputError("adaptive=true needs a code with a CRC; add one, or drop adaptive")
    found = {k: np.empty((frames, len(b.plan.columns[1])), np.uint8) for k, b in blocks.items()}
    rows, gaps, contested = np.arange(frames), np.zeros(frames), np.zeros(frames, np.bool_)
    for size in sizes:
        if size == 1:
            plain = decoder if len(sizes) == 1 else specs.decoder(f"sc:rule={rule}")
            found = successive(view, blocks, plain)
        else:
            step = max(_USUAL_CELLS // (list_width(size) * n), 1)
            for start in range(0, len(rows), step):
                some = rows[start : start + step]
                paths = Paths(len(some), size, rule == "exact")
                own = attrs.evolve(view, heard=Heard(view.heard.values[some], view.heard.soft))
                listed(
                    own, {k: block.frames(some[paths.frames]) for k, block in blocks.items()}, paths
                )
                for name, bits in paths.best().items():
                    found[name][some] = bits
                gaps[some], contested[some] = paths.gaps, paths.contested
        if size != sizes[-1]:
            passed = (block.passes(found[name]) for name, block in blocks.items())
            rows = np.flatnonzero(~np.all([ok for ok in passed if ok is not None], axis=0))
    shortfalls = np.zeros(frames)
    if len(rows := np.flatnonzero(contested | (gaps > 0))):
        own = attrs.evolve(view, heard=Heard(view.heard.values[rows], view.heard.soft))
        parts = {name: block.frames(rows) for name, block in blocks.items()}
        words = _tuples(parts, {name: bits[rows] for name, bits in found.items()})
        # The word of SC stands in for a dropped path that was never finished.
        rivals = _tuples(parts, successive(own, parts, specs.decoder(f"sc:rule={rule}")))
        shortfalls[rows] = joint_shortfalls(own.weights(tuple(parts)), words, rivals, gaps[rows])
    return {name: Decision(bits, shortfalls=shortfalls) for name, bits in found.items()}


def _tuples(blocks: Blocks, found: Mapping[str, Bits]) -> Array:
    """The users' coded bits at each position as one number, with the first user's highest."""
    words = [codewords(block, found[name]).astype(np.intp) for name, block in blocks.items()]
    return np.asarray(sum(word << place for place, word in enumerate(words[::-1])))

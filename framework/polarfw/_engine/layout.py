"""A chain compiled to flat arrays.

Position b * n + i is index i of block b. Each position takes its bit from an origin: itself,
or for a copy the position that it repeats. A mask may then be XORed on. Encoders and receivers
keep one tape of bits by origin, so a link needs no code of its own in either direction.
"""

import collections

import numpy as np

from polarfw._base.arrays import Indices, Mask
from polarfw._base.errors import InputError
from polarfw._coding.parity import precoder_of
from polarfw.core.chain import Chain
from polarfw.core.roles import SHAPED, Role

_CODES = {role: code for code, role in enumerate(Role)}


class FrameLayout:
    """Where each bit of a frame comes from."""

    def __init__(self, chain: Chain, shortened: Mask | None = None) -> None:
        self.chain, self.n, self.blocks = chain, chain.n, len(chain.blocks)
        self.size = self.n * self.blocks
        self.shortened = np.tile(
            np.zeros(self.n, np.bool_) if shortened is None else shortened, self.blocks
        )
        """The positions that are 0 in every codeword, and are not sent."""
        self.origin: Indices = np.arange(self.size, dtype=np.int32)
        self._roles = np.empty(self.size, np.uint8)
        found: dict[tuple[str, str], list[Indices]] = collections.defaultdict(list)
        shaped_links = set()
        for place, block in enumerate(chain.blocks):
            for each in block.sets:
                positions = each.indices + np.int32(place * self.n)
                self._roles[positions] = _CODES[each.role]
                if each.role in (Role.MESSAGE, Role.KEY):
                    found[each.role, each.message].append(positions)
                if each.genie:
                    found["genie", each.message].append(positions)
                if each.mask is not None:
                    owner = each.message if each.mask == "key" else ""
                    found[f"{each.mask} mask", owner].append(positions)
                if each.source is not None:
                    source = chain.blocks[place + each.offset][each.source]
                    self.origin[positions] = source.indices + (place + each.offset) * self.n
                    if source.role in SHAPED:
                        shaped_links.add(each.offset > 0)
        if len(shaped_links) > 1:
            raise InputError("shaped sets are copied in both directions, so no block comes first")
        self.encodes_backward = shaped_links == {True}

        def named(kind: str) -> dict[str, Indices]:
            return {
                name: np.sort(np.concatenate(parts))
                for (its_kind, name), parts in found.items()
                if its_kind == kind
            }

        self.messages, self.keys = named(Role.MESSAGE), named(Role.KEY)
        self.key_masks, self.genies = named("key mask"), named("genie")
        self.public_mask = named("public mask").get("", np.empty(0, np.int32))
        self.public, self.private = self.positions(Role.PUBLIC), self.positions(Role.PRIVATE)
        self.owners = {*self.messages, *self.keys, *self.key_masks}
        self.linked = bool(self.where(Role.COPY).any())
        self.shaped = bool(self.where(*SHAPED).any())
        self.precoders = {block: precoder_of(chain, block) for block in set(chain.blocks)}
        self.precoded = any(each is not None for each in self.precoders.values())

    def where(self, *roles: Role) -> Mask:
        """Which positions have one of these roles."""
        return np.array([role in roles for role in Role])[self._roles]

    def positions(self, *roles: Role) -> Indices:
        """The positions that have one of these roles, ascending."""
        return np.flatnonzero(self.where(*roles)).astype(np.int32)

    def keyed(self) -> Mask:
        """Which positions are masked by a key."""
        mask = np.zeros(self.size, np.bool_)
        for positions in self.key_masks.values():
            mask[positions] = True
        return mask

    def bare(self) -> Mask:
        """Which positions are not uniform given the earlier ones, though they are not shaped."""
        masked = self.keyed()
        masked[self.public_mask] = True
        settled = self.where(Role.FIXED, Role.CHECK, Role.PARITY) & ~self.shortened
        copies = self.where(Role.COPY) & (settled | self.where(*SHAPED))[self.origin]
        return (settled | copies) & ~masked

    def span(self, block: int) -> slice:
        """The positions of a block."""
        return slice(block * self.n, (block + 1) * self.n)

    def order(self, backward: bool) -> range:
        """The blocks, in one direction."""
        forward = range(self.blocks)
        return forward[::-1] if backward else forward

    def key_bits(self, message: str) -> int:
        """A message's key fills its key sets first, and then its masks."""
        return len(self.keys.get(message, ())) + len(self.key_masks.get(message, ()))

"""The partition of a block into index sets, and the chain of blocks in a frame."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Self

import attrs
import numpy as np

from polarfw._base.arrays import Mask
from polarfw._base.errors import InputError, brief, unknown
from polarfw._base.sizes import check_frame, check_length
from polarfw._params.parameters import Record
from polarfw.core.protocols import SetPartition
from polarfw.core.roles import IndexSet, Role


def crc_width(polynomial: int | None) -> int:
    """How many bits a CRC adds: the degree of its polynomial, which includes the top term.

    Example:
        >>> from polarfw.sets import crc_width
        >>> crc_width(0x11021)
        16
    """
    return 0 if polynomial is None else polynomial.bit_length() - 1


def _nonempty(sets: Iterable[IndexSet]) -> tuple[IndexSet, ...]:
    return tuple(each for each in sets if len(each))


@attrs.frozen(cache_hash=True)
class Partition:
    """The sets of one block. They are checked to be disjoint and to cover it; empty ones go.

    Args:
        n: The number of indices, a power of two.
        sets: The sets. `partition[name]` gives one of them.

    Example:
        >>> import polarfw
        >>> frozen = polarfw.IndexSet("frozen", [0, 1, 2], polarfw.Role.FIXED)
        >>> message = polarfw.IndexSet("message", [3], polarfw.Role.MESSAGE)
        >>> polarfw.Partition(4, [frozen, message]).where(polarfw.Role.MESSAGE)
        array([False, False, False,  True])
    """

    n: int
    sets: tuple[IndexSet, ...] = attrs.field(converter=_nonempty)

    def __attrs_post_init__(self) -> None:
        check_length(self.n)
        owner = np.full(self.n, -1, np.int32)
        for place, each in enumerate(self.sets):
            indices = each.indices
            if indices[-1] >= self.n:
                raise InputError(
                    f"set {each.name!r}: the index {indices[-1]} lies outside a block of {self.n}"
                )
            if (repeats := indices[1:][indices[1:] == indices[:-1]]).size:
                raise InputError(f"set {each.name!r} holds the index {repeats[0]} twice")
            if (taken := indices[owner[indices] >= 0]).size:
                other = self.sets[owner[taken[0]]].name
                raise InputError(f"sets {other!r} and {each.name!r} overlap at index {taken[0]}")
            owner[indices] = place
        if owner.min() < 0:
            raise InputError(f"the sets do not cover the block: index {owner.argmin()} is in none")
        if len({each.name for each in self.sets}) < len(self.sets):
            raise InputError("two sets of a block have the same name; give each its own")

    def __getitem__(self, name: str) -> IndexSet:
        for each in self.sets:
            if each.name == name:
                return each
        raise unknown("set", name, (each.name for each in self.sets))

    def __repr__(self) -> str:
        sizes = ", ".join(f"{each.name} {len(each)}" for each in self.sets)
        return f"<Partition of {self.n}: {brief(sizes, 400)}>"

    def where(self, *roles: Role) -> Mask:
        """A mask, shaped (n,), of the indices that have one of these roles."""
        mask = np.zeros(self.n, np.bool_)
        for each in self.sets:
            mask[each.indices] = each.role in roles
        return mask

    def replacing(self, *sets: IndexSet) -> Self:
        """This partition with the sets of the same names replaced."""
        new = {each.name: each for each in sets}
        return type(self)(self.n, [*(each for each in self.sets if each.name not in new), *sets])


def _partitions(blocks: Iterable[SetPartition]) -> tuple[Partition, ...]:
    return tuple(b if isinstance(b, Partition) else Partition(b.n, b.sets) for b in blocks)


@attrs.frozen
class Chain:
    """The partition of each block of a frame, for one coded variable. Copies link the blocks.

    Args:
        blocks: A partition for each block, in the order in which they are sent.
        systematic: Whether the message stands at its indices in the codeword.
        crc: The polynomial of the sets that have the role `CHECK`.
        convolution: The taps of a PAC code, such as "1011011".

    Example:
        >>> import polarfw
        >>> block = polarfw.Partition(
        ...     2, [polarfw.IndexSet("all", [0, 1], polarfw.Role.MESSAGE)]
        ... )
        >>> polarfw.Chain([block, block])
        <Chain of 2 x 2: message 4>
    """

    blocks: tuple[Partition, ...] = attrs.field(converter=_partitions)
    systematic: bool = attrs.field(default=False, kw_only=True)
    """Whether the message stands at its indices in the codeword, rather than in its input."""
    crc: int | None = attrs.field(default=None, kw_only=True)
    """The generator polynomial of the blocks' check sets. A block with no message needs none."""
    convolution: str | None = attrs.field(default=None, kw_only=True)
    """Taps, as in "1011011". Each bit but a fixed one gains the bit j before it, if tap j is 1."""

    def __attrs_post_init__(self) -> None:
        if not self.blocks or any(block.n != self.n for block in self.blocks):
            raise InputError("a chain needs at least one block, and all of the same length")
        check_frame(self.n, len(self.blocks))
        is_polynomial = type(self.crc) is int and 2 < self.crc < 1 << 33
        if type(self.systematic) is not bool or not (self.crc is None or is_polynomial):
            raise InputError("systematic must be true or false, and crc a polynomial or absent")
        plain = (Role.MESSAGE, Role.CHECK, Role.PUBLIC, Role.FIXED)
        for place, block in enumerate(self.blocks):
            for each in block.sets:
                is_masked = each.mask and each.role is not Role.CHECK
                if self.systematic and (each.role not in plain or is_masked):
                    raise InputError("a systematic code has only message and frozen bits, unmasked")
            checks = [each for each in block.sets if each.role is Role.CHECK]
            width = crc_width(self.crc) if checks or block.where(Role.MESSAGE).any() else 0
            if sum(map(len, checks)) != width or any(s.mask == "key" for s in checks):
                raise InputError(f"block {place} needs {width} check bits, unkeyed")
            links = [each for each in block.sets if each.role is Role.COPY]
            for each in links:
                self._check_link(place, each)
            if len({(each.source, each.offset) for each in links}) < len(links):
                raise InputError(f"block {place} copies one set twice, so its bits are not free")

    @classmethod
    def repeat(
        cls,
        middle: Partition,
        blocks: int,
        first: Iterable[IndexSet] = (),
        last: Iterable[IndexSet] = (),
    ) -> Self:
        """`blocks` times one partition. `first` and `last` replace sets by name at the ends."""
        chain = [middle] * blocks
        chain[0] = chain[0].replacing(*first)
        chain[-1] = chain[-1].replacing(*last)
        return cls(chain)

    @property
    def n(self) -> int:
        """The length of a block."""
        return self.blocks[0].n

    def reversed(self) -> Self:
        """The same chain, running from the last block to the first."""
        turned = {
            block: Partition(block.n, [attrs.evolve(s, offset=-s.offset) for s in block.sets])
            for block in set(self.blocks)
        }
        return attrs.evolve(self, blocks=[turned[block] for block in self.blocks[::-1]])

    def count(self, *roles: Role) -> int:
        """How many indices of a frame have one of these roles."""
        return sum(len(s) for block in self.blocks for s in block.sets if s.role in roles)

    def record(self) -> Record:
        """The chain as a saved code holds it. Equal blocks share one partition."""
        places = {block: place for place, block in enumerate(dict.fromkeys(self.blocks))}
        partitions = [
            [
                {"name": s.name, "role": s.role.value, **_options(s), "indices": s.indices.tolist()}
                for s in block.sets
            ]
            for block in places
        ]
        blocks = [places[block] for block in self.blocks]
        return {"n": self.n, "options": _options(self), "blocks": blocks, "partitions": partitions}

    def __repr__(self) -> str:
        sizes = ", ".join(f"{role} {count}" for role in Role if (count := self.count(role)))
        return f"<Chain of {len(self.blocks)} x {self.n}: {sizes}>"

    def _check_link(self, place: int, copy: IndexSet) -> None:
        what = f"set {copy.name!r} of block {place} copies {copy.source!r}"
        target = place + copy.offset
        if not 0 <= target < len(self.blocks):
            raise InputError(f"{what} of block {target}, which lies outside the chain")
        source = next((s for s in self.blocks[target].sets if s.name == copy.source), None)
        if source is None or len(source) != len(copy):
            raise InputError(f"{what}, but block {target} has no such set of {len(copy)} indices")
        if source.role in (Role.COPY, Role.CHECK):
            raise InputError(f"{what}, which is itself a {source.role}; link it to the original")


def _options(value: IndexSet | Chain) -> Record:
    """The keyword-only fields that are not at their defaults."""
    fields = (field for field in attrs.fields(type(value)) if field.kw_only)
    return {f.name: getattr(value, f.name) for f in fields if getattr(value, f.name) != f.default}


Sets = Mapping[str, Chain]
"""What a design decides: a chain for each coded variable."""

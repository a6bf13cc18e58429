"""The chain of a secrecy code, from the class that each index falls in."""

from __future__ import annotations

from typing import Literal, TypeAlias

import attrs
import numpy as np

from polarfw._base.arrays import Mask
from polarfw._base.errors import DesignError, short_repr
from polarfw.core.chain import Chain, Partition
from polarfw.core.roles import IndexSet, Role

Opening: TypeAlias = Literal["public", "key", "block"]
"""What the first block's links hold, having nothing to copy: public bits, or key bits. A shaped
link cannot hold a key, so `block` gives up the first block to carry it under the key."""


@attrs.frozen(eq=False, kw_only=True)
class SecrecyClasses:
    """The indices of a block, sorted by who can learn them, as disjoint masks shaped (n,).

    An index is *good* if the receiver can decode it, and *blind* if the eavesdropper learns almost
    nothing of it. It is *free* if the input law lets it take a uniform bit.

    Args:
        secret: Good and blind: the message, and the carriers of the links.
        random: Good, not blind, and filled with uniform private bits.
        drawn: Good, and drawn privately from the prior.
        link: Neither good nor blind, but free: it repeats the carrier of the block before.
        shaped_link: Neither good nor free: it is drawn privately, and the block before carries a
            copy.
        frozen: Blind but not good: public uniform bits.
        sampled: Shaped bits that public randomness draws.
        argmax: Shaped bits that take their likelier value.

    Example:
        >>> import numpy as np
        >>> from polarfw.sets import SecrecyClasses
        >>> names = "frozen link random secret drawn shaped_link sampled argmax".split()
        >>> block = SecrecyClasses(**{name: np.arange(4) == i for i, name in enumerate(names)})
        >>> block.public_block()
        <Partition of 4: frozen 4>
    """

    secret: Mask
    random: Mask
    drawn: Mask
    link: Mask
    shaped_link: Mask
    frozen: Mask
    sampled: Mask
    argmax: Mask
    __repr__ = short_repr

    def public_block(self, shaped: Role = Role.SAMPLED) -> Partition:
        """A block that holds nothing secret, and that anyone can recompute.

        `shaped` is the role of the bits that are not uniform.
        """
        uniform = self.secret | self.link | self.frozen
        sets = [IndexSet("frozen", uniform | self.random, Role.PUBLIC)]
        rest = self.drawn | self.shaped_link | self.sampled
        sets += [IndexSet("shaped", rest, shaped), IndexSet("argmax", self.argmax, Role.ARGMAX)]
        return Partition(len(uniform), sets)


def secret_chain(
    cells: SecrecyClasses, message: str, blocks: int, opening: Opening, *, as_printed: bool = False
) -> Chain:
    """Link some blocks into a chain that hides a message. Its receiver starts at the first block.

    A *link* is an index that the receiver cannot decode, but that the eavesdropper might. It
    repeats a private bit of the block before, its *carrier*. The last block needs no carriers, so
    those indices take message bits. Public bits mask the message, so that the leakage bound holds
    for any data.

    Args:
        cells: The indices of a block, sorted by who can learn them.
        message: The message's name.
        blocks: The number of blocks in a frame.
        opening: What fills the first block's links: "public" bits or a "key". With "block", the
            first block carries no message, and passes the shaped links on under the key.
        as_printed: Follow Wei and Ulukus to the letter: no mask, and no message in the last
            carriers.

    Example:
        >>> import numpy as np
        >>> from polarfw.sets import SecrecyClasses, secret_chain
        >>> names = "frozen link random secret drawn shaped_link sampled argmax".split()
        >>> kinds = np.array([0, 0, 0, 1, 3, 3, 2, 2])
        >>> cells = SecrecyClasses(**{name: kinds == place for place, name in enumerate(names)})
        >>> secret_chain(cells, "w", 3, "key")
        <Chain of 3 x 8: message 4, private 8, public 9, key 1, copy 2>
    """
    links, shaped_links = int(cells.link.sum()), int(cells.shaped_link.sum())
    secret = np.flatnonzero(cells.secret)
    if blocks == 1 and not as_printed:
        links = shaped_links = 0
    if links + shaped_links > len(secret):
        raise DesignError(
            f"the chain of {message} needs {links + shaped_links} carrier bits a block, "
            f"but only {len(secret)} indices are both reliable and secret"
        )
    mask: Literal["public"] | None = None if as_printed else "public"
    carrier = IndexSet("carrier", secret[:links], Role.PRIVATE, message=message)
    shaped_carrier = IndexSet(
        "shaped carrier",
        secret[links : links + shaped_links],
        Role.COPY,
        message=message,
        source="shaped link",
        offset=1,
        mask=mask,
    )
    link = IndexSet("link", cells.link, Role.COPY, message=message, source="carrier", offset=-1)
    shaped_link = IndexSet("shaped link", cells.shaped_link, Role.DRAWN)
    payload = IndexSet(
        "message", secret[links + shaped_links :], Role.MESSAGE, message=message, mask=mask
    )
    middle = Partition(
        len(cells.secret),
        [
            payload,
            carrier,
            shaped_carrier,
            link,
            shaped_link,
            IndexSet("random", cells.random, Role.PRIVATE),
            IndexSet("drawn", cells.drawn, Role.DRAWN),
            IndexSet("frozen", cells.frozen, Role.PUBLIC),
            IndexSet("shaped", cells.sampled, Role.SAMPLED),
            IndexSet("argmax", cells.argmax, Role.ARGMAX),
        ],
    )
    chain = [middle] * blocks
    chain[0] = middle.replacing(
        link.recast(Role.KEY if opening == "key" else Role.PUBLIC), shaped_link.recast(Role.SAMPLED)
    )
    if opening == "block":
        chain[0] = chain[0].replacing(
            payload.recast(Role.PUBLIC),
            carrier.recast(Role.PUBLIC),
            attrs.evolve(shaped_carrier, mask="key"),
        )
        chain[1] = middle.replacing(link.recast(Role.KEY))
    spare = Role.PUBLIC if as_printed else Role.MESSAGE
    chain[-1] = chain[-1].replacing(
        *(s.recast(spare, mask=mask) for s in (carrier, shaped_carrier))
    )
    return Chain(chain)

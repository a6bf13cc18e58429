"""The chain of a secrecy code, from the cell that each index falls in."""

from typing import Literal, TypeAlias

import attrs
import numpy as np

from polarfw.core.arrays import Mask
from polarfw.core.chain import Chain, Partition
from polarfw.core.errors import DesignError
from polarfw.core.roles import IndexSet, Role

Opening: TypeAlias = Literal["public", "key", "block"]
"""What the first block's links hold, having nothing to copy: public bits, or key bits. A shaped
link cannot hold a key, so `block` gives up the first block to carry it under the key."""


@attrs.frozen(eq=False, kw_only=True)
class Cells:
    """Disjoint masks that cover a block. "Good" is for the receiver, "blind" for the spy."""

    secret: Mask
    """Good and blind: the message, and the carriers of the links."""
    random: Mask
    """Good, not blind, and filled with uniform private bits."""
    drawn: Mask
    """Good, and drawn privately from the prior."""
    link: Mask
    """Neither good nor blind, but free: it repeats the carrier of the block before."""
    shaped_link: Mask
    """Neither good nor free: it is drawn privately, and the block before carries a copy."""
    frozen: Mask
    sampled: Mask
    argmax: Mask

    def public_block(self, shaped: Role = Role.SAMPLED) -> Partition:
        """A block that holds nothing secret, and that anyone can recompute."""
        uniform = self.secret | self.link | self.frozen
        sets = [IndexSet("frozen", uniform | self.random, Role.PUBLIC)]
        rest = self.drawn | self.shaped_link | self.sampled
        sets += [IndexSet("shaped", rest, shaped), IndexSet("argmax", self.argmax, Role.ARGMAX)]
        return Partition(len(uniform), sets)


def secret_chain(
    cells: Cells, message: str, blocks: int, opening: Opening, *, as_printed: bool = False
) -> Chain:
    """Lay the cells over `blocks` blocks, to be read from the first.

    The last block's carriers have nothing to carry and take message bits. The message is masked
    by public bits, so that the leakage bound holds for any data. `as_printed` leaves out both.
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
        "shaped carrier", secret[links : links + shaped_links], Role.COPY,
        message=message, source="shaped link", offset=1, mask=mask,
    )  # fmt: skip
    link = IndexSet("link", cells.link, Role.COPY, message=message, source="carrier", offset=-1)
    shaped_link = IndexSet("shaped link", cells.shaped_link, Role.DRAWN)
    payload = IndexSet(
        "message", secret[links + shaped_links :], Role.MESSAGE, message=message, mask=mask
    )
    middle = Partition(
        len(cells.secret),
        [
            *(payload, carrier, shaped_carrier, link, shaped_link),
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

"""Index sets for variables that one receiver decodes, uniform or not."""

from collections.abc import Mapping
from typing import Literal

import attrs
import numpy as np

from polarfw._model.freedom import MARGIN, Freedom, usual_divergence
from polarfw._model.parity import convolution_taps
from polarfw.core.arrays import Mask
from polarfw.core.chain import Chain, Partition, crc_width
from polarfw.core.errors import DesignError
from polarfw.core.profile import Profile, within
from polarfw.core.roles import IndexSet, Role


def message_sets(
    readers: Mapping[str, Profile],
    freedoms: Mapping[str, Freedom],
    fer: float,
    divergence: float | None = None,
) -> dict[str, Mask]:
    """The most message indices over several variables, within one block's shared budgets."""
    joined = Profile.join(list(readers.values()))
    freedom = Freedom.join([freedoms[name] for name in readers])
    if freedom.shift.any():
        if divergence is None:
            divergence = usual_divergence(joined.n // len(readers))
        chosen = freedom.affordable(joined.error.upper, MARGIN * fer, divergence)
    else:
        chosen = joined.decodable(MARGIN * fer if joined.kind == "estimate" else fer)
    return dict(zip(readers, np.split(chosen, len(readers)), strict=True))


def frozen_sets(
    used: Mask, freedom: Freedom, shaping: Literal["sample", "argmax"] = "sample"
) -> list[IndexSet]:
    """Public and shaped sets for the indices not `used`, for a receiver that has the prior."""
    # A sampled bit follows the law exactly, so freezing it instead only saves time. An argmax
    # bit does not, so every index as free as those in use is frozen.
    share = 0.01 if shaping == "sample" else 1
    frozen = within(freedom.shift, share * freedom.shift[used].sum(), ~used)
    frozen &= within(freedom.clash, 0.01 * freedom.clash[used].sum(), frozen)
    shaped = Role.SAMPLED if shaping == "sample" else Role.ARGMAX
    return [IndexSet("frozen", frozen, Role.PUBLIC), IndexSet("shaped", ~used & ~frozen, shaped)]


def with_crc(block: Partition, crc: int | None, masked: bool) -> Partition:
    """Give the last indices of the set "message" to a CRC. A mask keeps the error bound true."""
    if crc is None:
        return block
    message, count = block["message"], len(block["message"]) - crc_width(crc)
    check = IndexSet("crc", message.indices[count:], Role.CHECK, mask="public" if masked else None)
    return block.replacing(attrs.evolve(message, indices=message.indices[:count]), check)


def checked_chain(chain: Chain, crc: int | None) -> Chain:
    """Give the last message indices of each block to a masked CRC, unless the chain has a CRC.

    Args:
        chain: A chain whose blocks hold their message, or most of it, in the set "message".
        crc: The polynomial, from `crc_polynomial`, or None for no CRC.

    Example:
        >>> chain = polarfw.design("compound", n=256).sets["x"]
        >>> checked_chain(chain, 0x61).count(Role.CHECK)
        6
    """
    if crc is None or chain.crc is not None:
        return chain
    checked = {}
    for block in set(chain.blocks):
        own = [s for s in block.sets if s.role is Role.MESSAGE]
        room = sum(len(s) for s in own if s.name == "message")
        if own and room <= crc_width(crc):
            raise DesignError(
                f"a block has {room} bits of {own[-1].message}, too few for the {crc_width(crc)} "
                "of the CRC; try a larger n or fer, or a shorter CRC"
            )
        checked[block] = with_crc(block, crc, masked=True) if own else block
    return attrs.evolve(chain, blocks=[checked[block] for block in chain.blocks], crc=crc)


def convolved_chain(chain: Chain, convolution: int | str | None) -> Chain:
    """The PAC code with a chain's sets: its frozen bits become parities of earlier bits.

    Args:
        chain: A chain with no shaped bits.
        convolution: The taps, such as `1011011`, or None to leave the chain as it is.

    Example:
        >>> chain = polarfw.design("polar", n=128, k=64).sets["x"]
        >>> convolved_chain(chain, 1011011).count(Role.PARITY)
        64
    """
    if convolution is None:
        return chain
    masks = {Role.FIXED: None, Role.PUBLIC: "public"}
    recast = {
        block: block.replacing(
            *(s.recast(Role.PARITY, mask=masks[s.role]) for s in block.sets if s.role in masks)
        )
        for block in set(chain.blocks)
    }
    blocks = [recast[block] for block in chain.blocks]
    return attrs.evolve(chain, blocks=blocks, convolution=convolution_taps(convolution))


def plain_block(
    chosen: Mask,
    freedom: Freedom,
    message: str = "w",
    shaping: Literal["sample", "argmax"] = "sample",
) -> Partition:
    """A message on the chosen indices. Under shaping it is masked, so any data keeps the law."""
    mask: Literal["public"] | None = "public" if freedom.shift.any() else None
    payload = IndexSet("message", chosen, Role.MESSAGE, message=message, mask=mask)
    return Partition(len(chosen), [payload, *frozen_sets(chosen, freedom, shaping)])

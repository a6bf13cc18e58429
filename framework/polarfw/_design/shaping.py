"""Index sets for variables that one receiver decodes, and the CRCs and parities added to them."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Literal

import attrs
import numpy as np

from polarfw._base.arrays import Array, Mask
from polarfw._base.errors import DesignError, InputError
from polarfw._coding.parity import convolution_taps
from polarfw._engine.uniform_bit_cost import MARGIN, UniformBitCost, usual_divergence
from polarfw.core.chain import Chain, Partition, Sets, crc_width
from polarfw.core.cost_scale import any_estimated
from polarfw.core.profile import Profile, select_within_budget
from polarfw.core.roles import IndexSet, Role


def message_sets(
    readers: Mapping[str, Profile],
    freedoms: Mapping[str, UniformBitCost],
    fer: float,
    divergence: float | None = None,
) -> dict[str, Mask]:
    """Choose the most message indices over several variables that share one block's budgets.

    Args:
        readers: Each variable's profile at its receiver.
        freedoms: Each variable's costs of a uniform bit, from `LayeredScheme.uniform_bit_cost`.
        fer: The budget for the frame error rate.
        divergence: How far a shaped block may be from its law, in bits; by default
            `usual_divergence`.

    Returns:
        A mask shaped (n,) for each variable.

    Example:
        >>> import numpy as np
        >>> import polarfw
        >>> from polarfw.sets import UniformBitCost, message_sets
        >>> profile = polarfw.polarize("bec:0.5", 8)
        >>> np.flatnonzero(message_sets({"x": profile}, {"x": UniformBitCost.uniform(8)}, 0.1)["x"])
        array([6, 7])
    """
    joined = Profile.join(list(readers.values()))
    cost = UniformBitCost.join([freedoms[name] for name in readers])
    if cost.divergence.any():
        if divergence is None:
            divergence = usual_divergence(joined.n // len(readers))
        chosen = cost.affordable(joined.error.upper, MARGIN * fer, divergence)
    else:
        chosen = joined.decodable(MARGIN * fer if any_estimated(readers.values()) else fer)
    return dict(zip(readers, np.split(chosen, len(readers)), strict=True))


def frozen_sets(
    used: Mask, cost: UniformBitCost, shaping: Literal["sample", "argmax"] = "sample"
) -> list[IndexSet]:
    """Public and shaped sets for the indices not `used`, for a receiver that has the prior."""
    # A sampled bit follows the law exactly, so freezing it instead only saves time. An argmax
    # bit does not, so every index as free as those in use is frozen.
    share = 0.01 if shaping == "sample" else 1
    frozen = select_within_budget(cost.divergence, share * cost.divergence[used].sum(), ~used)
    frozen = select_within_budget(cost.failure, 0.01 * cost.failure[used].sum(), frozen)
    shaped = Role.SAMPLED if shaping == "sample" else Role.ARGMAX
    return [IndexSet("frozen", frozen, Role.PUBLIC), IndexSet("shaped", ~used & ~frozen, shaped)]


def with_crc(block: Partition, crc: int | None, masked: bool) -> Partition:
    """Give the last indices of the set "message" to a CRC.

    Args:
        crc: The polynomial, from `crc_polynomial`, or None for no CRC.
        masked: Whether public bits are XORed onto the CRC. That keeps the error bound true on any
            channel.

    Returns:
        The block, with a set "crc".

    Example:
        >>> import numpy as np
        >>> from polarfw.sets import UniformBitCost, crc_polynomial, plain_block, with_crc
        >>> block = plain_block(np.arange(32) >= 16, UniformBitCost.uniform(32))
        >>> with_crc(block, crc_polynomial(6), masked=True)
        <Partition of 32: frozen 16, message 10, crc 6>
    """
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

    Returns:
        The chain, with a set "crc" in each block that has message bits.

    Example:
        >>> import polarfw
        >>> from polarfw.sets import checked_chain
        >>> chain = polarfw.design("compound", n=256).sets["x"]
        >>> checked_chain(chain, 0x61).count(polarfw.Role.CHECK)
        6
    """
    if crc is None or chain.crc is not None:
        return chain
    checked = {}
    for block in set(chain.blocks):
        own = [s for s in block.sets if s.role is Role.MESSAGE]
        room = sum(len(s) for s in own if s.name == "message")
        # A block whose only message set is this one must keep a bit of it.
        needed = crc_width(crc) + 1 if len(own) == 1 else crc_width(crc)
        if own and room < needed:
            raise DesignError(
                f"a block has {room} bits of {own[-1].message}, too few for the {crc_width(crc)} "
                "of the CRC",
                advice="try a larger n or fer, or a shorter CRC",
            )
        checked[block] = with_crc(block, crc, masked=True) if own else block
    return attrs.evolve(chain, blocks=[checked[block] for block in chain.blocks], crc=crc)


def without_small_levels(sets: Sets, width: int) -> Sets:
    """Freeze the levels that have no room for a CRC, where their message has other levels."""
    message_sets_of = {
        name: [s for block in set(chain.blocks) for s in block.sets if s.role is Role.MESSAGE]
        for name, chain in sets.items()
        if chain.crc is None
    }
    with_room = {s.message for own in message_sets_of.values() for s in own if len(s) > width}

    def is_dispensable(each: IndexSet) -> bool:
        return each.name == "message" and len(each) <= width and each.message in with_room

    kept = dict(sets)
    for name, own in message_sets_of.items():
        if own and all(map(is_dispensable, own)):
            blocks = [
                block.replacing(*(s.recast(Role.PUBLIC) for s in block.sets if s in own))
                for block in sets[name].blocks
            ]
            kept[name] = attrs.evolve(sets[name], blocks=blocks)
    return kept


def shortened_chain(chain: Chain, shortened: Mask) -> Chain:
    """Move the shortened indices out of each block's frozen sets, into one that is fixed to 0."""
    if not shortened.any():
        return chain
    made = {}
    for block in set(chain.blocks):
        if (used := shortened & ~block.where(Role.PUBLIC, Role.FIXED, Role.PARITY)).any():
            raise DesignError(
                f"the index {used.argmax()} is shortened, and so must be frozen",
                advice="freeze it, or use matching=puncture",
            )
        rest = (attrs.evolve(s, indices=s.indices[~shortened[s.indices]]) for s in block.sets)
        made[block] = Partition(block.n, [*rest, IndexSet("shortened", shortened, Role.FIXED)])
    return attrs.evolve(chain, blocks=[made[block] for block in chain.blocks])


def level_indices(
    profiles: Mapping[str, Profile], fer: float | None, k: int | None = None, crc: int = 0
) -> dict[str, Array]:
    """The best indices over the levels of one message, within a budget or up to a size.

    Args:
        profiles: The receiver's profile of each level.
        fer: The budget for their errors, or None.
        k: In place of that, the number of indices besides those of the CRCs.
        crc: The width of each level's CRC. A level with no room for more is left out.

    Returns:
        The indices of each level, best first.

    Example:
        >>> import polarfw
        >>> from polarfw.sets import level_indices
        >>> profiles = {"a": polarfw.polarize("bec:0.5", 4), "b": polarfw.polarize("bec:0.1", 4)}
        >>> level_indices(profiles, None, k=3)
        {'a': array([], dtype=int64), 'b': array([3, 2, 1])}
    """
    if not all(profile.has_figures for profile in profiles.values()):
        if len(profiles) > 1:
            raise InputError(
                f"this polarizer only ranks the indices within a level, so it cannot share the "
                f"bits among the {len(profiles)} levels of this channel's input; "
                "use polarizer=tal-vardy"
            )
        if k is None:
            raise InputError(
                "this polarizer only ranks the indices, and has no error rates with which to meet "
                "fer; give k in place of fer, or use polarizer=tal-vardy"
            )
    used = dict(profiles)
    while True:
        joined = Profile.join(list(used.values())) if len(used) > 1 else next(iter(used.values()))
        count = int(joined.decodable(fer or 0).sum()) if k is None else k + crc * len(used)
        levels, indices = np.divmod(joined.ranking[:count], joined.n // len(used))
        found = {name: indices[levels == place] for place, name in enumerate(used)}
        smallest = min(found, key=lambda name: len(found[name]))
        if not crc or len(used) == 1 or len(found[smallest]) > crc:
            return {name: found.get(name, indices[:0]) for name in profiles}
        del used[smallest]


def convolved_chain(chain: Chain, convolution: int | str | None) -> Chain:
    """The PAC code with a chain's sets: its frozen bits become parities of earlier bits.

    Args:
        chain: A chain with no shaped bits.
        convolution: The taps, such as `1011011`, or None to leave the chain as it is.

    Example:
        >>> import polarfw
        >>> from polarfw.sets import convolved_chain
        >>> chain = polarfw.design("polar", n=128, k=64).sets["x"]
        >>> convolved_chain(chain, 1011011).count(polarfw.Role.PARITY)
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
    freedom: UniformBitCost,
    message: str = "w",
    shaping: Literal["sample", "argmax"] = "sample",
) -> Partition:
    """Put a message on some indices, and freeze or shape the rest.

    Under shaping, public bits mask the message, so that any data keeps the input law.

    Args:
        chosen: A mask of the message's indices, shaped (n,).
        freedom: The costs of a uniform bit at each index.
        message: The message's name.
        shaping: Whether shaped bits are drawn ("sample"), or take their likelier value ("argmax").

    Example:
        >>> import numpy as np
        >>> from polarfw.sets import UniformBitCost, plain_block
        >>> plain_block(np.arange(8) >= 5, UniformBitCost.uniform(8))
        <Partition of 8: message 3, frozen 5>
    """
    mask: Literal["public"] | None = "public" if freedom.divergence.any() else None
    payload = IndexSet("message", chosen, Role.MESSAGE, message=message, mask=mask)
    return Partition(len(chosen), [payload, *frozen_sets(chosen, freedom, shaping)])

"""The m-chain of Wei and Ulukus's Definition 1: one message for two receivers."""

from __future__ import annotations

from typing import Literal, NamedTuple

import numpy as np

from polarfw._base.arrays import Array, Floats, Mask
from polarfw._design.shaping import frozen_sets
from polarfw._engine.uniform_bit_cost import UniformBitCost
from polarfw.core.chain import Chain, Partition
from polarfw.core.profile import Profile, select_within_budget
from polarfw.core.roles import IndexSet, Role

FIRST_SHARES = (0.5, 0.3, 0.7, 0.1, 0.9, 0.01, 0.99, 1e-4, 1 - 1e-4)
"""The shares of the error budget that the first receiver is tried with."""
GROWTHS = (1.1, 1.25, 1.5, 2, 3, 5, 10)


class _Decodable(NamedTuple):
    """The indices that both receivers decode, and equally many that each decodes alone."""

    both: Mask
    first: Mask
    second: Mask


def two_way_chain(
    forward: Profile,
    backward: Profile,
    fer: float,
    blocks: int,
    message: str = "w",
    freedom: UniformBitCost | None = None,
    free: Mask | None = None,
) -> Chain:
    """Find the longest message that one receiver decodes forwards, and another backwards.

    What only the first can decode is repeated, a block later, where only the second can. Where
    those two sets differ in size, the surplus is frozen.

    Args:
        forward: The profile at the receiver that starts at the first block.
        backward: The profile at the one that starts at the last.
        fer: The budget for their two frame error rates, summed.
        blocks: The number of blocks in a frame.
        message: The message's name.
        freedom: For a variable that is not uniform, the costs of a uniform bit.
        free: For such a variable, a mask of the indices that may take one.

    Example:
        >>> import polarfw
        >>> from polarfw.sets import two_way_chain
        >>> profiles = polarfw.polarize("bec:0.3", 64), polarfw.polarize("bsc:0.05", 64)
        >>> len(two_way_chain(*profiles, 0.01, 3).blocks)
        3
    """
    errors = forward.error.upper, backward.error.upper
    options = [
        _decodable(errors, (share * fer / blocks, (1 - share) * fer / blocks), blocks, free)
        for share in FIRST_SHARES
    ]
    both, first, second = max(
        options, key=lambda each: blocks * each.both.sum() + (blocks - 1) * each.first.sum()
    )
    freedom = freedom or UniformBitCost.uniform(forward.n)
    mask: Literal["public"] | None = "public" if freedom.divergence.any() else None
    original = IndexSet("forward", first, Role.MESSAGE, message=message, mask=mask)
    repeat = IndexSet("backward", second, Role.COPY, source="forward", offset=-1, mask=mask)
    common = IndexSet("message", both, Role.MESSAGE, message=message, mask=mask)
    rest = frozen_sets(both | first | second, freedom)
    return Chain.repeat(
        Partition(forward.n, [common, original, repeat, *rest]),
        blocks,
        first=[repeat.recast(Role.PUBLIC)],
        last=[original.recast(Role.PUBLIC)],
    )


def _decodable(
    errors: tuple[Floats, Floats], budgets: tuple[float, float], blocks: int, free: Mask | None
) -> _Decodable:
    orders = [np.argsort(own, kind="stable") for own in errors]

    def grown_by(growth: float) -> _Decodable:
        first = select_within_budget(errors[0], budgets[0] * growth, free, orders[0])
        second = select_within_budget(errors[1], budgets[1] * growth, free, orders[1])
        only_first, only_second = first & ~second, second & ~first
        count = min(only_first.sum(), only_second.sum()) if blocks > 1 else 0
        return _Decodable(
            first & second,
            _best(only_first, orders[0], count),
            _best(only_second, orders[1], count),
        )

    # The frozen surplus spends no errors, so the sets may grow until the rest fills the budget.
    best = grown_by(1)
    for growth in GROWTHS:
        grown = grown_by(growth)
        spent = (
            errors[0][grown.both | grown.first].sum() + errors[1][grown.both | grown.second].sum()
        )
        if spent >= sum(budgets) * 0.999:
            break
        best = grown
    return best


def _best(among: Mask, order: Array, count: int) -> Mask:
    """The first `count` indices of an order that lie in a mask."""
    chosen = np.zeros_like(among)
    chosen[order[among[order]][:count]] = True
    return chosen

"""The m-chain of Wei and Ulukus's Definition 1: one message for two receivers."""

from __future__ import annotations

from typing import Literal

import numpy as np

from polarfw._base.arrays import Floats, Mask
from polarfw._design.shaping import frozen_sets
from polarfw._engine.freedom import Freedom
from polarfw.core.chain import Chain, Partition
from polarfw.core.profile import Profile, within
from polarfw.core.roles import IndexSet, Role


def two_way_chain(
    forward: Profile,
    backward: Profile,
    fer: float,
    blocks: int,
    message: str = "w",
    freedom: Freedom | None = None,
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

    Returns:
        The chain.

    Example:
        >>> import polarfw
        >>> from polarfw.sets import two_way_chain
        >>> profiles = polarfw.polarize("bec:0.3", 64), polarfw.polarize("bsc:0.05", 64)
        >>> len(two_way_chain(*profiles, 0.01, 3).blocks)
        3
    """
    errors = forward.error.upper, backward.error.upper
    best = None
    for share in (0.5, 0.3, 0.7, 0.1, 0.9, 0.01, 0.99, 1e-4, 1 - 1e-4):
        budgets = share * fer / blocks, (1 - share) * fer / blocks
        cells = _cells(errors, budgets, blocks, free)
        bits = blocks * cells[0].sum() + (blocks - 1) * cells[1].sum()
        if best is None or bits > best[0]:
            best = bits, cells
    assert best is not None
    both, first, second = best[1]
    freedom = freedom or Freedom.uniform(forward.n)
    mask: Literal["public"] | None = "public" if freedom.shift.any() else None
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


def _cells(
    errors: tuple[Floats, Floats], budgets: tuple[float, float], blocks: int, free: Mask | None
) -> tuple[Mask, Mask, Mask]:
    """The indices that both decode, and equally many that each decodes alone."""
    orders = [np.argsort(own, kind="stable") for own in errors]

    def cells(scale: float) -> tuple[Mask, Mask, Mask]:
        p, q = (within(errors[r], budgets[r] * scale, free, orders[r]) for r in (0, 1))
        count = min((p & ~q).sum(), (q & ~p).sum()) if blocks > 1 else 0
        ones = np.ones(len(p))
        first = within(ones, count + 0.5, p & ~q, orders[0])
        return p & q, first, within(ones, count + 0.5, q & ~p, orders[1])

    # The frozen surplus spends no errors, so the sets may grow until the rest fills the budget.
    best = cells(1)
    for scale in (1.1, 1.25, 1.5, 2, 3, 5, 10):
        both, first, second = grown = cells(scale)
        if errors[0][both | first].sum() + errors[1][both | second].sum() >= sum(budgets) * 0.999:
            break
        best = grown
    return best

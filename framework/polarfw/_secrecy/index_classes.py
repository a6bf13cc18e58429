"""Sorting indices into the cells of a secrecy code: within budgets, or by the papers' threshold."""

from collections.abc import Sequence

import attrs
import numpy as np

from polarfw._base.arrays import Mask
from polarfw._base.errors import DesignError
from polarfw._engine.freedom import MARGIN, Freedom, usual_divergence
from polarfw._secrecy.chain import Cells, Opening
from polarfw.core.profile import SAFETY, Profile, within

BENT = 0.05
"""The share of the leakage budget that a shaped code spends on divergence from its law."""
SPARE = 1e-3
"""The share of a budget that goes to indices which gain only speed by it."""


@attrs.frozen(eq=False)
class LayerProfiles:
    """A coded variable as its receiver, its eavesdropper and its encoder see it."""

    reader: Profile
    spy: Profile
    prior: Profile | None
    """None where the variable is uniform."""
    recomputable: bool
    """Whether the receiver has the prior, and so can recompute shaped bits."""
    freedom: Freedom


def good_and_free(
    layers: Sequence[LayerProfiles], fer: float, leakage: float, receivers: int, argmax: bool
) -> tuple[list[Mask], list[Mask]]:
    """The decodable indices and the nearly uniform ones, within one block's shared budgets.

    The leakage figure of a shaped code assumes the ideal law, so the divergence from that law
    counts as leakage too.
    """
    freedom = Freedom.join([layer.freedom for layer in layers])
    reader = Profile.join([layer.reader for layer in layers])
    errors = fer * MARGIN if freedom.shift.any() or reader.kind == "estimate" else fer
    good = _split(reader.decodable(errors), layers)
    needed = []
    for layer, own in zip(layers, good, strict=True):
        blind = layer.spy.unknowable(leakage)
        # A blind index that is not good can be sampled instead, at no cost.
        needed.append((own & blind) | (~own & (~blind | argmax | (not layer.recomputable))))
    wanted, clashes = np.concatenate(needed), (fer - errors) / 2 / receivers
    divergence = min(BENT * leakage, usual_divergence(layers[0].reader.n))
    free = freedom.affordable(0.0, clashes, divergence, wanted)
    free |= freedom.affordable(0.0, clashes * SPARE, divergence * SPARE, ~wanted)
    return good, _split(free, layers)


def budget_cells(
    layers: Sequence[LayerProfiles],
    good: Sequence[Mask],
    free: Sequence[Mask],
    leakage: float,
    blocks: int,
    opening: Opening,
    argmax: bool,
) -> list[Cells]:
    """The cells of the layers that one eavesdropper attacks, with the most blind indices.

    A blind index costs its capacity in every block. One that is neither blind nor good costs
    it once, in the first block, unless a key covers it there.
    """
    if any(layer.prior is not None for layer in layers):
        leakage *= 1 - BENT * (1 + SPARE)
    base, extra, open_to, settled = 0.0, [], [], []
    for layer, own, uniform in zip(layers, good, free, strict=True):
        cost = layer.spy.capacity.upper
        fixed = np.zeros(len(cost), np.bool_)
        if layer.prior is not None:
            cost = np.where(uniform, cost, np.maximum(cost - layer.prior.capacity.lower, 0))
            if argmax and layer.recomputable:  # nearly determined anyway, so it hides nothing
                fixed = within(cost, SPARE * leakage / blocks, layer.prior.error.upper < 1e-3)
        once = ~own & ~fixed & (~uniform if opening == "key" else opening == "public")
        base += float(cost[once].sum() + blocks * cost[fixed].sum())
        extra.append(cost * (blocks - once))
        open_to.append(~fixed & (uniform | (~own & layer.recomputable)))
        settled.append(fixed)
    if base * SAFETY**2 > leakage:
        raise DesignError(
            f"the first block has bits that the receiver cannot decode and the eavesdropper "
            f"partly knows; made public, they leak up to {base:.3g} bits, "
            "which is over the leakage budget"
        )
    chosen = within(np.concatenate(extra), leakage - base * SAFETY**2, np.concatenate(open_to))
    cells = []
    for layer, own, uniform, blind, fixed in zip(
        layers, good, free, _split(chosen, layers), settled, strict=True
    ):
        uniform = uniform & ~fixed
        hiding, exposed = own & ~blind & ~fixed, ~own & ~blind & ~fixed
        shaped = ~own & blind & ~uniform
        cells.append(
            Cells(
                secret=own & blind,
                random=hiding & (layer.prior is None),
                drawn=hiding & (layer.prior is not None),
                link=exposed & uniform,
                shaped_link=exposed & ~uniform,
                frozen=~own & blind & uniform,
                sampled=shaped & (not argmax),
                argmax=fixed | (shaped & argmax),
            )
        )
    return cells


def public_cells(layer: LayerProfiles) -> Cells:
    """The cells of a layer that has nothing to hide."""
    uniform = np.full(layer.reader.n, layer.prior is None)
    none = np.zeros_like(uniform)
    return Cells(
        frozen=uniform, sampled=~uniform,
        secret=none, random=none, drawn=none, link=none, shaped_link=none, argmax=none,
    )  # fmt: skip


def threshold_for(readers: Sequence[Profile], errors: float) -> float:
    """The largest Bhattacharyya threshold whose indices' errors sum to at most `errors`."""
    joined = Profile.join(readers)
    z = joined.bhattacharyya.upper
    left_out = ~within(joined.error.upper, errors, order=np.argsort(z, kind="stable"))
    return float(z[z < z[left_out].min(initial=0.5)].max(initial=0.0))


def threshold_cells(
    layer: LayerProfiles, delta: float, argmax: bool, alone: Profile | None
) -> Cells:
    """The sets of Wei and Ulukus, (36) and (60). `alone` is the variable's own law, if uneven."""
    everywhere = np.ones(layer.reader.n, np.bool_)
    high = everywhere if alone is None else alone.bhattacharyya.lower >= 1 - delta
    good, known = layer.reader.bhattacharyya.upper <= delta, layer.spy.bhattacharyya.upper <= delta
    forced = ~everywhere
    if layer.prior is not None and not layer.recomputable:
        forced = layer.prior.bhattacharyya.upper <= delta
    return Cells(
        secret=high & good & ~known & ~forced,
        random=high & good & known & ~forced,
        drawn=high & good & forced,
        link=high & ~good & known & ~forced,
        shaped_link=high & ~good & forced,
        frozen=high & ~good & ~known & ~forced,
        sampled=~high & (not argmax),
        argmax=~high & argmax,
    )


def _split(mask: Mask, layers: Sequence[LayerProfiles]) -> list[Mask]:
    return np.split(mask, len(layers))

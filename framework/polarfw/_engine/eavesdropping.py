"""What an eavesdropper on a layered code has, in the two forms that leakage is measured in."""

from collections.abc import Mapping

import attrs
import numpy as np

from polarfw._base.arrays import Array, Floats, Llrs, Mask
from polarfw._channels.joint_tables import TABLE_SIZE
from polarfw._engine.layout import FrameLayout
from polarfw._engine.steps import DecodingStep, View
from polarfw._information.law import Law
from polarfw.core.roles import Role
from polarfw_kernels import genie_margins


def erasure_outcomes(
    law: Law, names: tuple[str, ...], output: str, given: tuple[str, ...] = ()
) -> tuple[Floats, Array] | None:
    """The chance of each set of XORs of the bits `names`, if an output shows only such sets.

    The layers `given`, which are read before the attack, are handed over, as they are in the bound.
    """
    others = (variable for name, variable in law.variables.items() if name not in names)
    if any((variable.table.max(axis=-1) < 1).any() for variable in others):
        return None  # a random prefix
    weights, channel = law.weights(names, (output, *given))
    assert channel is not None
    table = channel.degraded(TABLE_SIZE)
    totals = weights.sum(axis=(1, 2))
    if not np.array_equal(table, channel.upgraded(TABLE_SIZE)) or not (totals > 0).all():
        return None
    likelihoods = (weights @ table).reshape(len(weights), -1) / totals[:, None]
    symbols = np.arange(len(weights))
    parity = np.array(
        [[(a & b).bit_count() & 1 for b in range(len(symbols))] for a in symbols.tolist()]
    )
    # Each outcome must be equally likely over an affine space of inputs, and impossible off it...
    spaces: dict[tuple[int, ...], Floats] = {}
    for column in likelihoods.T[likelihoods.any(axis=0)]:
        support = column > 0
        fixed = symbols[np.ptp(parity[:, support], axis=1) == 0]
        if support.sum() * len(fixed) != len(symbols) or np.ptp(column[support]) > 1e-12:
            return None
        key = tuple(fixed.tolist())
        spaces[key] = spaces.get(key, 0) + column
    # ...and which XORs are seen must not depend on the input.
    if any(np.ptp(chances) > 1e-12 for chances in spaces.values()):
        return None
    bases = []
    for fixed_masks in spaces:
        highest = {mask.bit_length(): mask for mask in fixed_masks if mask}
        bases.append([*highest.values(), *[0] * (len(names) - len(highest))])
    return np.array([chances[0] for chances in spaces.values()]), np.array(bases)


def log_loss_gains(
    attack: DecodingStep,
    whole: View,
    layouts: Mapping[str, FrameLayout],
    masks: Mapping[str, Mask],
    priors: Mapping[str, Llrs | None],
) -> Floats:
    """How much the eavesdropper's genie-aided SC beats the encoder's own odds, for each frame.

    `whole` has her output and the true codewords over the frame, and `masks` the indices that
    count. With a uniform input this is the sum of 1 minus her log-loss over those.
    Under shaping her posteriors assume the ideal law. The sum is then arranged as
    I(V; Z) - I(R; Z | the rest), for the hiding bits R, so that a wrong model only raises it.
    """
    chain, gains = layouts[attack.layers[0]], np.zeros(len(whole.heard.values))
    uses = whole.heard.values.shape[1] // chain.blocks
    for block in chain.order(backward=False):
        span, heard = chain.span(block), whole.heard.uses(block * uses, (block + 1) * uses)
        own = {name: value[:, span] for name, value in whole.known.items()}
        view = attrs.evolve(whole, heard=heard, known=own)
        for name, margins in attack.margins(view, own).items():
            layout, prior = layouts[name], priors[name]
            counted = masks[name][span]
            after = margins[:, counted]
            if prior is None:
                gains += (1 - _loss(after)).sum(axis=1)
            elif counted.any():
                before = _loss(genie_margins(prior[:, span], own[name]))
                hiding = ~counted & ~(layout.where(Role.DRAWN) | layout.shortened)[span]
                gains += (before[:, counted] - _loss(after)).sum(axis=1)
                gains += (before[:, hiding] - 1).sum(axis=1)
    return gains


def _loss(margins: Llrs) -> Floats:
    values = np.clip(margins, -60, 60).astype(np.float64)
    return np.asarray(np.log1p(np.exp(-values)) / np.log(2))

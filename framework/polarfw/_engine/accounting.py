"""The error and leakage figures of a layered code, from its sets alone.

No scheme states its own figures. docs/leakage.md gives the proofs that these sums rest on.
"""

from collections.abc import Mapping, Sequence

import attrs
import numpy as np

from polarfw._engine.layout import FrameLayout
from polarfw._model.freedom import Freedom
from polarfw._model.law import Law, entropy
from polarfw.core.arrays import Floats, Mask
from polarfw.core.figures import Figure
from polarfw.core.parties import Receiver
from polarfw.core.profile import SAFETY, Kind, Profile, weakest
from polarfw.core.roles import SHAPED, Role

Decisions = Sequence[tuple[Floats, Profile]]
"""For each layer that a receiver decodes: how often it decides each index, and how well."""


@attrs.frozen(eq=False)
class Accounting:
    """All that the figures read of a code, by layer."""

    law: Law
    layouts: Mapping[str, FrameLayout]
    freedoms: Mapping[str, Freedom]
    priors: Mapping[str, Profile]
    """The profile that each shaped layer has before anything is heard."""
    is_ideal: bool
    """Whether the law asks for uniform, independent layers, and none is shaped."""

    def frame_errors(self, receiver: Receiver, decisions: Decisions) -> Figure:
        """The union bound, with the encoder's own failures, which any receiver may suffer."""
        total = sum(
            float(_tally(layout, ~layout.where(*SHAPED)) @ self.freedoms[name].clash)
            for name, layout in self.layouts.items()
        )
        kinds = [self._kind_of_law(receiver)]
        for counts, profile in decisions:
            if counts.any():
                total += float(counts @ profile.error.upper)
                kinds.append(profile.kind)
        return Figure(min(float(total) * SAFETY, 1), weakest(kinds))

    def leakage(self, receiver: Receiver, attacked: Mapping[str, Profile], bits: int) -> Figure:
        """What an eavesdropper learns of its `bits`, from the profiles of its attack."""
        kinds = [self._kind_of_law(receiver), *(profile.kind for profile in attacked.values())]
        return Figure(min(self.leakage_terms(attacked)[0] * SAFETY, bits), weakest(kinds))

    def leakage_terms(self, attacked: Mapping[str, Profile]) -> tuple[float, dict[str, Mask]]:
        """The sum of capacities over the counted positions, and those, in the better direction."""
        options = []
        for backward in (False, True):
            masks = counted({name: self.layouts[name] for name in attacked}, backward)
            total = 0.0
            for name, mask in masks.items():
                layout = self.layouts[name]
                shaped = layout.where(*SHAPED)
                total += float(_tally(layout, mask) @ attacked[name].capacity.upper)
                # The capacities assume the ideal law, so the divergence from it is a margin.
                total += float(_tally(layout, ~shaped) @ self.freedoms[name].shift)
                if layout.shaped:  # a shaped bit counts by its entropy, not by 1
                    total -= float(_tally(layout, mask & shaped) @ self.priors[name].capacity.lower)
            options.append((max(float(total), 0.0), masks))
        return min(options, key=lambda option: option[0])

    def least_leakage(
        self, receiver: Receiver, attacked: Mapping[str, Profile], bits: int, side: Decisions
    ) -> float:
        """I(W; Z) >= I(W, R; Z) - H(R), where R is all else that the eavesdropper does not know.

        `side` is what the eavesdropper decodes before its attack.
        """
        layouts = [self.layouts[name] for name in attacked]
        if any(layout.key_masks or layout.chain.crc for layout in layouts):
            return 0.0
        best = 0.0
        for backward in (False, True):
            total = float(bits)
            for layout, profile in zip(layouts, attacked.values(), strict=True):
                unseen = layout.where(Role.MESSAGE, Role.PRIVATE, Role.KEY, Role.DRAWN)
                total -= float(unseen.sum())
                for block in layout.order(backward):
                    origins = layout.origin[layout.span(block)]
                    total += profile.capacity.lower[unseen[origins]].sum() / SAFETY
                    unseen[origins] = False
            best = max(best, float(total))
        if given := receiver.readings[-1].given:
            # Fano: the side information is decoded, not handed over, and may be wrong.
            errors = self.frame_errors(receiver, side)
            wrong = 1.0 if errors.kind == "estimate" and self.is_ideal else errors.value
            doubt = entropy(np.array([min(wrong, 0.5), max(1 - wrong, 0.5)]))
            best -= doubt + wrong * len(given) * layouts[0].size
        return max(best, 0.0)

    def _kind_of_law(self, receiver: Receiver) -> Kind:
        """The proofs need each block to follow the law. Zeros and bare CRCs do only by symmetry."""
        if not self.is_ideal:
            return "estimate"
        blocks = (block for layout in self.layouts.values() for block in layout.chain.blocks)
        sets = (each for block in blocks for each in block.sets)
        if any(s.role is Role.FIXED or (s.role is Role.CHECK and not s.mask) for s in sets):
            name, *others = self.layouts
            if others or not self.law.source(name, receiver.hears).is_symmetric:
                return "estimate"
        return "bound"


def counted(layouts: Mapping[str, FrameLayout], backward: bool) -> dict[str, Mask]:
    """The positions, in each layer under attack, whose capacities bound the leakage.

    A secret random bit hides only in the last block, in this direction, that holds it. Every
    other position counts, frozen ones too. A block that shares no bit with a message or with
    another block, in any layer, tells nothing and does not count at all.
    """
    telling = np.any([_telling_blocks(layout) for layout in layouts.values()], axis=0)
    masks = {}
    for name, layout in layouts.items():
        secret, keyed = layout.where(Role.PRIVATE, Role.KEY, Role.DRAWN), layout.keyed()
        mask = masks[name] = np.zeros(layout.size, np.bool_)
        for block in layout.order(not backward):
            span = layout.span(block)
            origins = layout.origin[span]
            mask[span] = ~secret[origins] & ~keyed[span] & telling[block]
            secret[origins[~keyed[span]]] = False
    return masks


def _telling_blocks(layout: FrameLayout) -> Mask:
    exposed = ~layout.keyed()
    repeated = np.bincount(layout.origin[exposed], minlength=layout.size) > 1
    telling = (layout.where(Role.MESSAGE, Role.CHECK) | repeated)[layout.origin] & exposed
    return np.asarray(telling.reshape(layout.blocks, layout.n).any(axis=1))


def _tally(layout: FrameLayout, mask: Mask) -> Floats:
    """In how many blocks the mask holds each index."""
    return np.asarray(mask.reshape(layout.blocks, layout.n).sum(axis=0), np.float64)

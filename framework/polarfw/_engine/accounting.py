"""The error and leakage figures of a layered code, from its sets alone.

No scheme states its own figures. docs/proofs/errors.md and docs/proofs/leakage.md prove these sums.
"""

import math
from collections.abc import Mapping, Sequence

import attrs
import numpy as np

from polarfw._base.arrays import Floats, Mask
from polarfw._engine.layout import FrameLayout
from polarfw._engine.uniform_bit_cost import UniformBitCost, usual_divergence
from polarfw._information.law import Law, entropy
from polarfw.core.figures import Figure
from polarfw.core.parties import Receiver
from polarfw.core.profile import SAFETY, Kind, Profile, weakest
from polarfw.core.roles import SHAPED, Role

DOUBTFUL = "the error estimate is doubtful"
DITHER_STEP = 2.0**-31
"""A value of a shaped bit that is rarer than this is never drawn."""
Decisions = Sequence[tuple[Floats, Profile]]
"""For each layer that a receiver decodes: how often it decides each index, and how well."""


@attrs.frozen(eq=False)
class Accounting:
    """All that the figures read of a code, by layer."""

    law: Law
    layouts: Mapping[str, FrameLayout]
    bit_costs: Mapping[str, UniformBitCost]
    priors: Mapping[str, Profile]
    """The profile that each layer, if shaped or not uniform, has before anything is heard."""
    is_ideal: bool
    """Whether the law asks for uniform, independent layers, and none is shaped."""
    proved: bool = False
    """Whether to pay for a law that is not ideal in the error figure, and so keep it a bound."""

    def frame_errors(self, receiver: Receiver, decisions: Decisions) -> Figure:
        """The union bound, with the encoder's own failures, which any receiver may suffer."""
        if self.proved and not self.is_ideal and self._has_uniform_bits:
            return self._proved_errors(decisions)
        total = sum(
            float(_tally(layout, ~layout.where(*SHAPED)) @ self.bit_costs[name].failure)
            for name, layout in self.layouts.items()
        )
        kinds = [self._kind_of_law(receiver)]
        for counts, profile in decisions:
            if counts.any():
                total += float(counts @ profile.error.upper)
                kinds.append(profile.kind)
        return Figure(min(float(total) * SAFETY, 1), weakest(kinds))

    def divergences(self) -> dict[str, float]:
        """By how many bits each layer leaves the ideal law, over the frame."""
        return {
            name: float(_tally(layout, ~layout.where(*SHAPED)) @ self.bit_costs[name].divergence)
            for name, layout in self.layouts.items()
        }

    def doubts(self) -> list[str]:
        """A warning for each layer that leaves its law by more than an error estimate allows."""
        notes = []
        for name, bits in self.divergences().items():
            layout = self.layouts[name]
            usual = usual_divergence(layout.n) * (2 if layout.where(Role.ARGMAX).any() else 1)
            if (each := bits / layout.blocks) > 1.05 * usual:
                notes.append(
                    f"{DOUBTFUL}: a block of {name} has a divergence of {each:.3g} bits from the "
                    f"law that it assumes, where {usual:.3g} is safe; measure it by `run`, or "
                    "design with --fit or proved=true"
                )
        return notes

    def leakage(self, receiver: Receiver, attacked: Mapping[str, Profile], bits: int) -> Figure:
        """What an eavesdropper learns of its `bits`, from the profiles of its attack."""
        kinds = [self._kind_of_law(receiver), *(profile.kind for profile in attacked.values())]
        return Figure(min(self.leakage_terms(attacked)[0] * SAFETY, bits), weakest(kinds))

    def leakage_terms(self, attacked: Mapping[str, Profile]) -> tuple[float, dict[str, Mask]]:
        """The sum of capacities over the counted positions, and those, in the better direction."""
        options = []
        for backward in (False, True):
            masks = counted_positions({name: self.layouts[name] for name in attacked}, backward)
            total = 0.0
            for name, mask in masks.items():
                layout = self.layouts[name]
                shaped = layout.where(*SHAPED)
                total += float(_tally(layout, mask) @ attacked[name].capacity.upper)
                # The capacities assume the ideal law, so the divergence from it is a margin.
                total += float(_tally(layout, ~shaped) @ self.bit_costs[name].divergence)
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
        if any(layout.key_masks or layout.chain.crc or layout.precoded for layout in layouts):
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

    def _proved_errors(self, decisions: Decisions) -> Figure:
        """The ideal law's union bound, carried over to the code's law by their divergence."""
        used = [(counts, profile) for counts, profile in decisions if counts.any()]
        ideal = sum(float(counts @ profile.error.upper) for counts, profile in used)
        ideal += sum(int(each.where(*SHAPED).sum()) for each in self.layouts.values()) * DITHER_STEP
        kinds = [profile.kind for profile in (*self.priors.values(), *(p for _, p in used))]
        bound = bent_errors(ideal * SAFETY, sum(self.divergences().values()) * SAFETY)
        return Figure(bound, weakest(["bound", *kinds]))

    @property
    def _has_uniform_bits(self) -> bool:
        """Whether each bit of each block is either sampled, or uniform given all the others."""
        layouts = self.layouts.values()
        return not any((each.bare() | each.where(Role.ARGMAX)).any() for each in layouts)

    def _kind_of_law(self, receiver: Receiver) -> Kind:
        """The proofs need each block to follow the law. Zeros and bare CRCs do only by symmetry."""
        if not self.is_ideal:
            return "estimate"
        if any(layout.bare().any() for layout in self.layouts.values()):
            name, *others = self.layouts
            if others or not self.law.source(name, receiver.hears).is_symmetric:
                return "estimate"
        return "bound"


def bent_errors(ideal: float, divergence: float) -> float:
    """The most that an event's chance can be, if it is `ideal` under a law this many bits away.

    That is the root q of e ln(e / q) + q - e = divergence ln 2, approached from above.
    """
    low, high, nats = min(ideal, 1.0), 1.0, divergence * math.log(2)
    # A tiny root takes more halvings: 1100 of them reach the least double.
    halvings = 1100 if ideal + nats < 1e-15 else 100
    for _ in range(halvings):
        q = (low + high) / 2
        gap = q - ideal + (ideal * math.log(ideal / q) if ideal else 0)
        low, high = (low, q) if gap >= nats else (q, high)
    return min(high * (1 + 1e-7), 1.0)


def counted_positions(layouts: Mapping[str, FrameLayout], backward: bool) -> dict[str, Mask]:
    """The positions, in each layer under attack, whose capacities bound the leakage.

    A secret random bit hides only in the last block, in this direction, that holds it. Every
    other position counts, frozen ones too. A block that shares no bit with a message or with
    another block, in any layer, tells nothing and does not count at all. Parity bits may give
    the secret ones away, so beside them nothing hides.
    """
    telling = np.any([_telling_blocks(layout) for layout in layouts.values()], axis=0)
    masks = {}
    for name, layout in layouts.items():
        secret, keyed = layout.where(Role.PRIVATE, Role.KEY, Role.DRAWN), layout.keyed()
        if layout.precoded:
            secret[:] = keyed[:] = False
        mask = masks[name] = np.zeros(layout.size, np.bool_)
        for block in layout.order(not backward):
            span = layout.span(block)
            origins = layout.origin[span]
            mask[span] = ~secret[origins] & ~keyed[span] & telling[block]
            secret[origins[~keyed[span]]] = False
        mask &= ~layout.shortened
    return masks


def _telling_blocks(layout: FrameLayout) -> Mask:
    exposed = ~layout.keyed()
    repeated = np.bincount(layout.origin[exposed], minlength=layout.size) > 1
    telling = (layout.where(Role.MESSAGE, Role.CHECK) | repeated)[layout.origin] & exposed
    return np.asarray(telling.reshape(layout.blocks, layout.n).any(axis=1))


def _tally(layout: FrameLayout, mask: Mask) -> Floats:
    """In how many blocks the mask holds each index."""
    return np.asarray(mask.reshape(layout.blocks, layout.n).sum(axis=0), np.float64)

"""The error and leakage figures of a layered code, from its sets alone.

No scheme states its own figures. docs/leakage.md gives the proofs that these sums rest on.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from polarfw._base.arrays import Floats, Mask
from polarfw._coding.crc import crc_notes
from polarfw._coding.figures import Figure, Figures
from polarfw._coding.parties import Receiver
from polarfw._coding.partition import SHAPED, Role
from polarfw._coding.wiring import Wiring
from polarfw._construction.law import entropy
from polarfw._construction.profile import SAFETY, Kind, Profile, weakest

if TYPE_CHECKING:
    from polarfw._coding.layered import LayeredCode


def assess(code: LayeredCode) -> Figures:
    """The frame error rate of each intended receiver, and the leakage to each eavesdropper."""
    fer, leakage, notes = {}, {}, []
    for name, receiver in code.receivers.items():
        if receiver.eavesdrops:
            leakage[name] = _leakage(code, receiver)
        else:
            fer[name] = _frame_errors(code, receiver)
    for name, message in code.messages.items():
        if message.bits == 0:
            notes.append(f"message {name} has no bits; a larger n or a larger budget may give some")
        elif message.key_bits >= message.bits:
            notes.append(f"message {name} uses as much key as a one-time pad would; try a larger n")
    for name, figure in leakage.items():
        bits = sum(code.messages[message].bits for message in code.receivers[name].messages)
        if figure.value >= 1 or figure.value >= bits / 10 > 0:
            least = f"at least {figure.lower:.4g} and " if figure.lower else ""
            notes.append(
                f"this code is not secret: {name} learns {least}up to {figure.value:.4g} "
                f"of its {bits} message bits ({figure.kind})"
            )
    for polynomial in sorted({chain.crc for chain in code.sets.values() if chain.crc}):
        notes += crc_notes(polynomial, getattr(code.scheme, "crc", None))
    figures = Figures(fer, leakage)
    return Figures(fer, leakage, (*notes, *code.scheme.remarks(figures)))


def counted(wirings: Mapping[str, Wiring], backward: bool) -> dict[str, Mask]:
    """The positions, in each layer under attack, whose capacities bound the leakage.

    A secret random bit hides only in the last block, in this direction, that holds it. Every
    other position counts, frozen ones too. A block that shares no bit with a message or with
    another block, in any layer, tells nothing and does not count at all.
    """
    telling = np.any([_telling_blocks(wiring) for wiring in wirings.values()], axis=0)
    masks = {}
    for name, wiring in wirings.items():
        secret, keyed = wiring.where(Role.PRIVATE, Role.KEY, Role.DRAWN), wiring.keyed()
        mask = masks[name] = np.zeros(wiring.size, np.bool_)
        for block in wiring.order(not backward):
            span = wiring.span(block)
            origins = wiring.origin[span]
            mask[span] = ~secret[origins] & ~keyed[span] & telling[block]
            secret[origins[~keyed[span]]] = False
    return masks


def _telling_blocks(wiring: Wiring) -> Mask:
    exposed = ~wiring.keyed()
    repeated = np.bincount(wiring.origin[exposed], minlength=wiring.size) > 1
    telling = (wiring.where(Role.MESSAGE, Role.CHECK) | repeated)[wiring.origin] & exposed
    return np.asarray(telling.reshape(wiring.blocks, wiring.n).any(axis=1))


def leakage_terms(code: LayeredCode, receiver: Receiver) -> tuple[float, dict[str, Mask]]:
    """The sum of capacities over the counted positions, and those, in the better direction."""
    profiles = _secret_profiles(code, receiver)
    options = []
    for backward in (False, True):
        masks = counted({name: code.wirings[name] for name in profiles}, backward)
        total = 0.0
        for name, mask in masks.items():
            wiring = code.wirings[name]
            total += float(_tally(wiring, mask) @ profiles[name].capacity.upper)
            # The capacities assume the ideal law, so the divergence from it is added as a margin.
            total += float(_tally(wiring, ~wiring.where(*SHAPED)) @ code.scheme.freedom(name).shift)
            if wiring.shaped:  # a shaped bit counts by its entropy, not by 1
                shaped = _tally(wiring, mask & wiring.where(*SHAPED))
                total -= float(shaped @ code.scheme.prior_profile(name).capacity.lower)
        options.append((max(float(total), 0.0), masks))
    return min(options, key=lambda option: option[0])


def _secret_profiles(code: LayeredCode, receiver: Receiver) -> dict[str, Profile]:
    """An eavesdropper's last reading is its attack; the earlier ones are side information."""
    return code.profiles(receiver, receiver.readings[-1])


def _frame_errors(code: LayeredCode, receiver: Receiver) -> Figure:
    """The union bound. For an eavesdropper it covers the readings before its attack."""
    total, kinds = _clashes(code), [_kind_of_law(code, receiver)]
    for place, reading in enumerate(receiver.readings[: -1 if receiver.eavesdrops else None]):
        profiles = code.profiles(receiver, reading)
        for name, route in code.routes(receiver, place).items():
            if route.decided.any():
                total += float(route.decided @ profiles[name].error.upper)
                kinds.append(profiles[name].kind)
    return Figure(min(float(total) * SAFETY, 1), weakest(kinds))


def _leakage(code: LayeredCode, receiver: Receiver) -> Figure:
    profiles = _secret_profiles(code, receiver)
    bits = sum(code.messages[name].bits for name in receiver.messages)
    value = min(leakage_terms(code, receiver)[0] * SAFETY, bits)
    kind = weakest([_kind_of_law(code, receiver), *(p.kind for p in profiles.values())])
    wanted = value >= min(1, bits / 10) or code.scheme.brackets_leakage
    lower = min(_least_leakage(code, receiver, profiles), value) if wanted else None
    return Figure(value, kind, lower)


def _least_leakage(code: LayeredCode, receiver: Receiver, profiles: Mapping[str, Profile]) -> float:
    """I(W; Z) >= I(W, R; Z) - H(R), where R is all else that the eavesdropper does not know."""
    if any(code.wirings[name].key_masks or code.sets[name].crc for name in profiles):
        return 0.0
    best = 0.0
    for backward in (False, True):
        total = float(sum(code.messages[name].bits for name in receiver.messages))
        for name, profile in profiles.items():
            wiring = code.wirings[name]
            unseen = wiring.where(Role.MESSAGE, Role.PRIVATE, Role.KEY, Role.DRAWN)
            total -= float(unseen.sum())
            for block in wiring.order(backward):
                origins = wiring.origin[wiring.span(block)]
                total += profile.capacity.lower[unseen[origins]].sum() / SAFETY
                unseen[origins] = False
        best = max(best, float(total))
    if given := receiver.readings[-1].given:
        # Fano: the side information is decoded, not handed over, and may be wrong.
        errors = _frame_errors(code, receiver)
        wrong = 1.0 if errors.kind == "estimate" and _is_ideal(code) else errors.value
        doubt = entropy(np.array([min(wrong, 0.5), max(1 - wrong, 0.5)]))
        best -= doubt + wrong * len(given) * code.channel_uses
    return max(best, 0.0)


def _is_ideal(code: LayeredCode) -> bool:
    """Whether the law asks for uniform, independent layers, and none is shaped."""
    return all(
        code.scheme.is_uniform(k) and not wiring.shaped for k, wiring in code.wirings.items()
    )


def _kind_of_law(code: LayeredCode, receiver: Receiver) -> Kind:
    """The proofs need each block to follow the law. Zeros and bare CRCs do only by symmetry."""
    if not _is_ideal(code):
        return "estimate"
    sets = (s for chain in code.sets.values() for block in chain.blocks for s in block.sets)
    if any(s.role is Role.FIXED or (s.role is Role.CHECK and not s.mask) for s in sets):
        name, *others = code.wirings
        if others or not code.law.source(name, receiver.hears).is_symmetric:
            return "estimate"
    return "bound"


def _clashes(code: LayeredCode) -> float:
    """The encoder's own failures. Any receiver may suffer them, so each is charged them all."""
    return sum(
        float(_tally(wiring, ~wiring.where(*SHAPED)) @ code.scheme.freedom(name).clash)
        for name, wiring in code.wirings.items()
    )


def _tally(wiring: Wiring, mask: Mask) -> Floats:
    """In how many blocks the mask holds each index."""
    return np.asarray(mask.reshape(wiring.blocks, wiring.n).sum(axis=0), np.float64)

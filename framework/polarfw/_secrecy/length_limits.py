"""`converse` and `achievable`: the bounds on the best wiretap code of a given length."""

from __future__ import annotations

import math
from collections.abc import Callable

import attrs
import numpy as np

from polarfw._base.arrays import Floats
from polarfw._channels.finite import checked_table
from polarfw._information.achievable import reliable_bits
from polarfw._information.converse import most_bits_at_advantage, most_bits_at_leakage, ratio_law
from polarfw._information.law import Law
from polarfw._secrecy.hash_bound import member_bounds, noise_against
from polarfw.core.budget import ADVANTAGE, LEAKAGE, OUTAGE, Budget
from polarfw.core.capabilities import ChannelCapabilities
from polarfw.core.limits import NO_BOUNDS_UNDER_STATE, Limits
from polarfw.core.parties import Names
from polarfw.core.protocols import Channel

MAX_COUPLING = 1 << 20
"""The most inputs, times Bob's outputs, times Eve's, for which a converse is computed."""
MAX_SYMBOLS = 64
_TABLE_SIZES = (256, 128, 64, 32, 16, 4)
_MOST_BITS = {LEAKAGE: most_bits_at_leakage, ADVANTAGE: most_bits_at_advantage}


class _NoBoundError(Exception):
    """Its text says why a bound is not given."""


def with_wiretap_bounds(
    limits: Limits, law: Law, names: Names, uses: int, budget: Budget
) -> Limits:
    """Limits with the facts `converse` and `achievable`, or a note on why one is not given.

    No code carries more secret bits than the converse, and some code carries the achievable ones.

    Args:
        limits: The limits so far.
        law: The law that signals pass, such as a scheme's `real_law`, with the outputs `bob` and
            `eve`. Eve may have a set of channels.
        names: The variables whose law the achievable code's words have.
        uses: The channel uses of a frame.
        budget: What a frame may spend, in errors and in each measure of secrecy.

    Example:
        >>> import polarfw
        >>> from polarfw.information import with_wiretap_bounds
        >>> scheme = polarfw.scheme("wiretap-hashed")
        >>> budget = polarfw.SchemeCapabilities.of(scheme).budget
        >>> found = with_wiretap_bounds(polarfw.Limits({}), scheme.law(), "x", 256, budget)
        >>> found.facts["converse"]["bits"], found.facts["achievable"]["bits"]
        (116, 65)
    """
    bob = law.outputs["bob"].channel
    eves = [member.outputs["eve"].channel for member in law.members("eve")]
    if any(ChannelCapabilities.of(channel).frame_state for channel in (bob, *eves)):
        return attrs.evolve(limits, notes=[*limits.notes, NO_BOUNDS_UNDER_STATE])
    fer = 1.0 if budget.fer is None else budget.fer
    # With no state for a frame, no code has an outage.
    budget = Budget(budget.fer, {k: v for k, v in budget.secrecy.items() if k is not OUTAGE})

    def converse() -> int:
        if law.outputs["bob"].inputs != law.outputs["eve"].inputs:
            raise _NoBoundError("its proof needs bob and eve to hear the same input")
        # A code for a set of channels is a code for each of its members.
        return min(_converse(bob, eve, uses, fer, budget) for eve in eves)

    finders: dict[str, Callable[[], int]] = {
        "converse": converse,
        "achievable": lambda: _achievable(law, names, uses, fer, budget),
    }
    facts, notes = dict(limits.facts), list(limits.notes)
    for name, find in finders.items():
        try:
            bits = find()
        except _NoBoundError as cause:
            notes.append(f"no {name} bound is given, since {cause}")
        else:
            facts[name] = {"bits": bits, "rate": bits / uses}
    return attrs.evolve(limits, facts=facts, notes=notes)


def _converse(bob: Channel, eve: Channel, uses: int, fer: float, budget: Budget) -> int:
    if fer >= 1:
        raise _NoBoundError("fer=1 lets bob miss every frame, of any size")
    if (axes := _common_axis(bob, eve)) is not None:
        (bob, eve), uses = axes, 2 * uses
    tables = _tables(bob, eve)
    ratios = ratio_law(*tables, uses, fer)
    # Bob can be right only about as many messages as there are words.
    bounds = [uses * math.log2(len(tables[0])) - math.log2(1 - fer) + 1e-6]
    bounds += [_MOST_BITS[measure](ratios, fer, limit) for measure, limit in budget.secrecy.items()]
    return max(math.floor(min(bounds)), 0)


def _common_axis(bob: Channel, eve: Channel) -> tuple[Channel, Channel] | None:
    """The two channels of one axis, if a use is two independent uses of those."""
    parts, labels = [], []
    for channel in (bob, eve):
        offers = ChannelCapabilities.of(channel)
        if offers.axes is None or offers.shared_state or offers.axes[0][0] != offers.axes[1][0]:
            return None
        parts.append(offers.axes[0][0])
        labels.append([inputs for _, inputs in offers.axes])
    return (parts[0], parts[1]) if np.array_equal(labels[0], labels[1]) else None


def _tables(bob: Channel, eve: Channel) -> tuple[Floats, Floats]:
    """The finest tables that fit, with Bob's no worse than his channel and Eve's no better."""
    if math.prod(bob.inputs) > MAX_SYMBOLS:
        raise _NoBoundError(f"it is computed for at most {MAX_SYMBOLS} input symbols")
    for size in _TABLE_SIZES:
        better = checked_table(bob, bob.upgraded(size))
        worse = checked_table(eve, eve.degraded(size))
        if better.size * worse.shape[1] <= MAX_COUPLING:
            return better, worse
    raise _NoBoundError(
        f"the inputs, times bob's outputs, times eve's, are over the limit of {MAX_COUPLING}"
    )


def _achievable(law: Law, names: Names, uses: int, fer: float, budget: Budget) -> int:
    letters = law.letters(names, "bob")
    is_uniform = all(np.ptp(table.sum(axis=(1, 2))) <= 1e-13 for table, _ in letters)
    if not is_uniform and ADVANTAGE in budget.secrecy:
        raise _NoBoundError("the advantage of a hash is bounded only for a uniform input")
    total, members = reliable_bits(letters, uses, fer), member_bounds(law, names, "eve", {1: uses})
    needed = [noise_against(members, each, limit, total) for each, limit in budget.secrecy.items()]
    return max(total - max(needed, default=0), 0)

"""Designing a code whose budgets hold for a whole file.

Three searches lie one inside another. `at_best_length` chooses `n`, `_fewest_frames` a frame's
error budget, and `_share_among_frames` a frame's budgets of secrecy.
"""

from __future__ import annotations

import decimal
import functools
from collections.abc import Callable, Mapping
from typing import NamedTuple

from polarfw._base.errors import Changes, DesignError, InputError
from polarfw._base.wording import rounded
from polarfw._design.advice import as_typed, changed, find_changes
from polarfw._transfer.frame_lengths import (
    LONGEST_FITTED_FRAME,
    LONGEST_FRAME,
    at_best_length,
    has_default_length,
)
from polarfw._transfer.planning import FAILURE, file_size, plan_transfer, size_text
from polarfw.core.budget import ADVANTAGE, LEAST_ADVANTAGE, OUTAGE, Budget, SecrecyMeasure
from polarfw.core.code import Code, Scheme
from polarfw.core.figures import FileBudget
from polarfw.core.frame_state import LEAST_CHANCE
from polarfw.core.profile import SAFETY
from polarfw.core.scheme_capabilities import SchemeCapabilities

FRAME_ERRORS = (0.01, 1e-3, 1e-4, 1e-6, 1e-8)
"""The frame error budgets tried. A looser one has more bits in a frame, but needs more parity."""
LONGEST_TRIAL = 1 << 16
"""The longest block that advice tries."""
LONGEST_FADING_FRAME = 1 << 14
"""The longest that is chosen under one state for a frame, where a design rates many states."""
MOST_ROUNDS = 12
"""How often the number of frames and the budget of each are worked out from one another."""
SHARE_MARGIN = 1.0001
"""A frame's share is cut by this factor, since the sum over the frames is rounded up."""


class FileDesign(NamedTuple):
    """A code for a file, and the frames that the file takes, parity included."""

    code: Code
    frames: int


class SaferScheme(NamedTuple):
    """Changes that keep a file secret, and the scheme with them and with the file's budget."""

    changes: Changes
    scheme: Scheme
    frame_budget: Budget


def design_for_file(scheme: Scheme, size: int | str, *, keep_n: bool = False) -> Code:
    """Design a code whose budgets, such as `fer` and `advantage`, are those of a whole file.

    If the scheme has `advantage`, no `k`, and its default `n`, this chooses `n` too.

    Args:
        scheme: The scheme, from `polarfw.scheme`.
        size: The largest file, in bytes or as text such as "5MB". A larger one will be refused.
        keep_n: Whether to keep `n` even if it is the default.

    Returns:
        The code that needs the fewest channel uses. Its own parameters are one frame's budgets.

    Example:
        >>> import polarfw
        >>> from polarfw.files import design_for_file, plan_transfer
        >>> code = design_for_file(polarfw.scheme("wiretap-hashed", leakage=0.01), "5MB")
        >>> plan_transfer(code, "5MB").leakage["eve"].value <= 0.01
        True
        >>> code = design_for_file(polarfw.scheme("wiretap-hashed", advantage=2**-64), "1kB")
        >>> code.n, plan_transfer(code, "1kB").advantage["eve"].value <= 2**-64
        (4096, True)
    """
    return design_and_refit(scheme, size, None, keep_n=keep_n or not has_default_length(scheme))


def design_and_refit(
    scheme: Scheme, size: int | str, refit: Callable[[Scheme], Code] | None, *, keep_n: bool
) -> Code:
    """As `design_for_file`. Any `refit` then designs again at the budgets found for a frame."""
    size, own = file_size(size, "size"), SchemeCapabilities.of(scheme)
    if not own.takes_fer and not own.budget.secrecy:
        raise InputError(f"{scheme.name} has no budget that a file's size could set; drop the size")
    # A given k is a size for the given n.
    chooses_n = ADVANTAGE in own.budget.secrecy and not keep_n and own.n and own.k is None
    design = functools.partial(_fewest_frames, size=size, budget=own.budget)
    try:
        if chooses_n:
            longest = LONGEST_FRAME if refit is None else LONGEST_FITTED_FRAME
            if own.has_frame_state:
                longest = min(longest, LONGEST_FADING_FRAME)
            code = at_best_length(scheme, size, design, longest)
        else:
            code = design(scheme)
    except DesignError as error:
        raise _refusal(scheme, size, error, has_tried_lengths=bool(chooses_n)) from None
    return code if refit is None else _share_among_frames(code.scheme, size, own.budget, refit).code


def safer_scheme(
    scheme: Scheme,
    size: int,
    secrecy: Mapping[SecrecyMeasure, float],
    longest: int = LONGEST_TRIAL,
) -> SaferScheme | None:
    """A scheme near this one that keeps a file of this size within these limits."""
    own = SchemeCapabilities.of(scheme)
    budget = Budget(own.budget.fer or None, secrecy)
    lengths: list[Changes] = [{}]
    if own.n is not None:
        lengths += [own.lengthened(n) for n in (2 * own.n, 4 * own.n, 16 * own.n) if n <= longest]
    keys = [{}, own.with_key] if own.with_key else [{}]
    found = []

    def attempt(changes: Changes) -> None:
        trial = changed(scheme, {**changes, **Budget(secrecy=secrecy).parameters()})
        code = _share_among_frames(trial, size, budget).code
        found.append(SaferScheme(changes, trial, SchemeCapabilities.of(code.scheme).budget))

    trials = [{**length, **own.heeding_budget, **key} for key in keys for length in lengths]
    find_changes([trials], attempt)
    return found[0] if found else None


def _fewest_frames(scheme: Scheme, size: int, budget: Budget) -> Code:
    """Tighten a frame's error budget for as long as the file then needs no more frames."""
    if budget.fer is None or not SchemeCapabilities.of(scheme).takes_fer:
        return _share_among_frames(scheme, size, budget).code
    loosest, *tighter = FRAME_ERRORS
    try:
        best = _share_among_frames(changed(scheme, {"fer": loosest}), size, budget)
    except DesignError as error:
        # The user's own fer may be looser still, and so give some bits.
        try:
            return _share_among_frames(scheme, size, budget).code
        except DesignError:
            raise error from None
    for fer in (*tighter, budget.fer):
        try:
            trial = _share_among_frames(changed(scheme, {"fer": fer}), size, budget)
        except DesignError:
            break
        if trial.frames > best.frames:
            break
        best = trial
    return best.code


def _refusal(
    scheme: Scheme, size: int, error: DesignError, *, has_tried_lengths: bool
) -> DesignError:
    """The scheme's own advice is for one frame, and need not hold for the file."""
    cause = f"no code meets these budgets over {size_text(size)}: in one frame, {error.cause}"
    if has_tried_lengths:
        return DesignError(cause, advice="Loosen a budget, change a channel, or give a larger n.")
    secrecy = SchemeCapabilities.of(scheme).budget.secrecy
    safer = safer_scheme(scheme, size, secrecy, LONGEST_TRIAL // 4) if secrecy else None
    if safer is None or not safer.changes:
        return DesignError(cause, advice="A larger n may do.")
    advice = f"{as_typed(safer.changes)} would do."
    return DesignError(cause, advice=advice, changes=[safer.changes])


def _share_among_frames(
    scheme: Scheme, size: int, budget: Budget, refit: Callable[[Scheme], Code] | None = None
) -> FileDesign:
    """The code whose frames together stay within a file's budget.

    A smaller budget for each frame takes more frames, so the two are worked out in turn. `refit`
    takes the place of the design, and starts from the budget that the scheme has for a frame.
    """
    fer = FAILURE if budget.fer is None else budget.fer
    n = SchemeCapabilities.of(scheme).n
    # The first guess is too low, since no channel use carries 64 bits.
    frames = 1 if n is None else 1 + 8 * size // 64 // n
    for turn in range(MOST_ROUNDS):
        if budget.secrecy and (turn > 0 or refit is None):
            scheme = changed(scheme, _frame_secrecy(budget, frames))
        code = scheme.design() if refit is None else refit(scheme)
        code.file_budget = FileBudget(size, fer, **Budget(secrecy=budget.secrecy).parameters())
        for name, message in code.messages.items():
            if not message.bits:
                raise DesignError(f"message {name} has no bits", advice="try a larger n")
        plan = plan_transfer(code, size)
        if plan.failure is not None and plan.failure.value > fer:
            raise DesignError(
                "too many frames are lost for the outer code", advice="try a larger n"
            )
        excess = _excess(code, plan.frames, budget)
        if excess is None:
            return FileDesign(code, plan.frames)
        if plan.frames <= frames:
            break
        frames = plan.frames
    raise DesignError(f"the frames leak up to {excess}, whatever the budget of each")


def _frame_secrecy(budget: Budget, frames: int) -> Changes:
    """A frame's share of each limit, rounded down to two digits with a little to spare."""
    shares = {
        measure.name: rounded(share / SHARE_MARGIN, decimal.ROUND_FLOOR, 2)
        for measure, share in budget.shared_among(frames).secrecy.items()
    }
    for measure, least in ((ADVANTAGE, LEAST_ADVANTAGE), (OUTAGE, LEAST_CHANCE)):
        if shares.get(measure.name, 1) < least:
            raise InputError(
                f"{measure.name}={measure.text(budget.secrecy[measure])} leaves each frame "
                f"less than the limit of {measure.text(least)}; give a larger one"
            )
    return shares


def _excess(code: Code, frames: int, budget: Budget) -> str | None:
    """What so many frames give away, with its unit, if that is over the budget."""
    for measure, limit in budget.secrecy.items():
        worst = max((each.value for each in measure.figures(code.figures).values()), default=0)
        total = measure.over_frames(worst, frames) * SAFETY
        if total > limit:
            return f"{total:.3g} {measure.unit}".rstrip()
    return None

"""Designing a code whose budgets hold for a whole file."""

from __future__ import annotations

import contextlib
import decimal
import re
from collections.abc import Callable, Iterator

import attrs

from polarfw._base.errors import DesignError, InputError
from polarfw._base.wording import rounded
from polarfw._transfer.planning import FAILURE, file_size, plan_transfer, size_text
from polarfw.core.code import Code, Scheme
from polarfw.core.figures import FileBudget

FRAME_ERRORS = (0.01, 1e-3, 1e-4, 1e-6, 1e-8)
"""The frame error budgets tried. A looser one has more bits in a frame, but needs more parity."""
LONGEST_TRIAL = 1 << 16


def design_for_file(scheme: Scheme, size: int | str) -> Code:
    """Design a code for which `fer` and `leakage` are the budgets of a whole file.

    Args:
        scheme: The scheme, from `polarfw.scheme`.
        size: The largest file, in bytes or as text such as "5MB". A larger one will be refused.

    Returns:
        The code that needs the fewest frames. Its own parameters are the budgets of one frame.

    Example:
        >>> import polarfw
        >>> from polarfw.files import design_for_file, plan_transfer
        >>> code = design_for_file(polarfw.scheme("wiretap-hashed", leakage=0.01), "5MB")
        >>> plan_transfer(code, "5MB").leakage["eve"].value <= 0.01
        True
    """
    return designed_for_file(scheme, size, None)


def designed_for_file(
    scheme: Scheme, size: int | str, refit: Callable[[Scheme], Code] | None
) -> Code:
    """`design_for_file`. `refit` then designs again at the budgets found for a frame."""
    parameters = scheme.parameters()
    fer, leakage = parameters.get("fer"), parameters.get("leakage")
    budget = FileBudget(file_size(size, "size"), FAILURE if fer is None else fer, leakage)
    if "fer" not in parameters and leakage is None:
        raise InputError(f"{scheme.name} has no budget that a file's size could set; drop the size")
    # The user's own fer comes last, for a scheme that only a looser one gives any bits.
    trials = [{}] if fer is None else [{"fer": each} for each in (*FRAME_ERRORS, fer)]
    best, fewest, failure = None, 0, None
    for place, changes in enumerate(trials):
        if failure is not None and best is None and place + 1 < len(trials):
            continue
        try:
            code, frames = _tightened(_changed(scheme, changes), budget)
        except DesignError as error:
            failure = failure or error
        else:
            if best is None or frames <= fewest:
                best, fewest = code, frames
                continue
        if best is not None:
            break
    if best is None:
        # A scheme's own advice is for one frame, and need not hold for the file.
        cause = re.split(r"[.;] ", str(failure))[0]
        found = safer_scheme(scheme, budget.size, leakage, LONGEST_TRIAL // 4) if leakage else None
        mend = f"{changes_text(scheme, found[0])} would do" if found else "A larger n may do"
        size = size_text(budget.size)
        raise DesignError(f"no code meets these budgets over {size}: in one frame, {cause}. {mend}")
    return best if refit is None else _tightened(best.scheme, budget, refit)[0]


def changes_text(old: Scheme, new: Scheme) -> str:
    """What `safer_scheme` has changed, as it is typed."""
    before, after = old.parameters(), new.parameters()
    names = ("n", "split", "rule", "delta", "start")
    return " ".join(f"{k}={after[k]}" for k in names if after.get(k) != before.get(k))


def safer_scheme(
    scheme: Scheme, size: int, leakage: float, longest: int = LONGEST_TRIAL
) -> tuple[Scheme, float] | None:
    """A scheme near this one that keeps a file within `leakage`, and its budget for a frame."""
    for changes in _mends(scheme, longest):
        with contextlib.suppress(DesignError, InputError):
            trial = _changed(scheme, {**changes, "leakage": leakage})
            budget = FileBudget(size, trial.parameters().get("fer") or FAILURE, leakage)
            return trial, _tightened(trial, budget)[0].scheme.parameters()["leakage"]
    return None


def _mends(scheme: Scheme, longest: int) -> Iterator[dict[str, object]]:
    given = scheme.parameters()
    base: dict[str, object] = (
        {"rule": "budget", "delta": None} if given.get("rule") == "paper" else {}
    )
    keyed = [{}, {"start": "key"}] if given.get("start") == "public" else [{}]
    n = given.get("n", LONGEST_TRIAL)
    lengthened = getattr(scheme, "lengthened", lambda each: {"n": each})
    lengths = [{}, *(lengthened(each) for each in (2 * n, 4 * n, 16 * n) if each <= longest)]
    return ({**base, **longer, **key} for key in keyed for longer in lengths)


def _tightened(
    scheme: Scheme, budget: FileBudget, design: Callable[[Scheme], Code] | None = None
) -> tuple[Code, int]:
    """The code whose frames, parity included, leak within the budget; and their number.

    A smaller budget for each frame takes more frames, so the two are worked out in turn.
    """
    frames = 1 + 8 * budget.size // 64 // scheme.parameters().get("n", 1 << 30)
    for attempt in range(12):
        if budget.leakage is not None and (attempt or design is None):
            share = rounded(budget.leakage / frames / 1.0001, decimal.ROUND_FLOOR, 2)
            scheme = _changed(scheme, {"leakage": share})
        code = scheme.design() if design is None else design(scheme)
        code.file_budget = budget
        if empty := [name for name, message in code.messages.items() if not message.bits]:
            raise DesignError(f"message {empty[0]} has no bits; try a larger n")
        plan = plan_transfer(code, budget.size)
        if plan.failure is not None and plan.failure.value > budget.fer:
            raise DesignError("too many frames are lost for the outer code; try a larger n")
        leaked = max((figure.value for figure in plan.leakage.values()), default=0)
        if budget.leakage is None or leaked <= budget.leakage:
            return code, plan.frames
        if plan.frames <= frames:
            break
        frames = plan.frames
    raise DesignError(f"the frames leak up to {leaked:.3g} bits, whatever the budget of each")


def _changed(scheme: Scheme, changes: dict[str, object] | dict[str, float]) -> Scheme:
    """A layered scheme keeps its profiles, so that only its first design takes time."""
    variant = getattr(scheme, "variant", None)
    return attrs.evolve(scheme, **changes) if variant is None else variant(**changes)  # type: ignore[misc]

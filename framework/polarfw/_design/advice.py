"""The one search for changes that turn a refused design into a code.

Only changes that were tried, and worked, are offered. Work is counted and not timed, so a refusal
reads the same on every machine.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

import attrs

from polarfw._base.errors import Changes, DesignError, InputError
from polarfw._base.wording import exact_power
from polarfw._design.layered import LayeredScheme
from polarfw.core.code import Scheme
from polarfw.core.scheme_capabilities import SchemeCapabilities

S = TypeVar("S", bound=Scheme)


@attrs.frozen
class Ladder:
    """Changes of which each works if an earlier one does, so that a bisection can search them."""

    steps: Sequence[Changes]
    most_trials: int


def find_changes(
    kinds: Iterable[Iterable[Changes] | Ladder], attempt: Callable[[Changes], object]
) -> list[Changes]:
    """Of each kind of change, find the first with which a design succeeds.

    Args:
        kinds: The changes of each kind, the mildest first.
        attempt: Designs with some changes, and raises `DesignError` or `InputError` if it cannot.

    Returns:
        At most one change of each kind. One that only adds to an earlier find is passed over.

    Example:
        >>> import polarfw
        >>> from polarfw.sets import find_changes
        >>> scheme = polarfw.scheme("wiretap-hashed", n=16)
        >>> lengths = [{"n": 64}, {"n": 256}, {"n": 1024}]
        >>> find_changes([lengths], lambda changes: scheme.variant(**changes).choose())
        [{'n': 256}]
    """
    found: list[Changes] = []

    def works(changes: Changes) -> bool:
        if any(earlier.items() <= changes.items() for earlier in found):
            return False
        try:
            attempt(changes)
        except (DesignError, InputError):
            return False
        return True

    for kind in kinds:
        first = (
            _bisect(kind, works) if isinstance(kind, Ladder) else next(filter(works, kind), None)
        )
        if first is not None:
            found.append(first)
    return found


def _bisect(ladder: Ladder, works: Callable[[Changes], bool]) -> Changes | None:
    """The earliest step that works. The last is tried first, since its failure ends the search."""
    steps, found = ladder.steps, None
    place = len(steps) - 1
    for _ in range(ladder.most_trials):
        if not steps:
            break
        if works(steps[place]):
            found, steps = steps[place], steps[:place]
        else:
            steps = steps[place + 1 :]
        place = len(steps) // 2
    return found


def offer(found: Iterable[Changes]) -> str:
    """The sentence that offers some changes, as a user would type them.

    Example:
        >>> from polarfw.sets import offer
        >>> offer([{"n": 512, "start": "key"}, {"fer": 0.01}])
        'Any one of these would do: n=512 start=key, or fer=0.01.'
    """
    return f"Any one of these would do: {', or '.join(map(as_typed, found))}."


def as_typed(changes: Changes) -> str:
    """Some changes as the words of a command line."""
    return " ".join(f"{name}={_typed(value)}" for name, value in changes.items())


def _typed(value: object) -> str:
    if isinstance(value, float):
        return exact_power(value) or f"{value:.10g}"
    return str(value)


def changed(scheme: S, changes: Changes) -> S:
    """A scheme with other sizes or budgets. A layered one keeps the profiles that it has."""
    if "n" in changes:
        changes = {**SchemeCapabilities.of(scheme).unsetting_defaults, **changes}
    if isinstance(scheme, LayeredScheme):
        return scheme.variant(**changes)
    return attrs.evolve(scheme, **changes)  # type: ignore[misc]

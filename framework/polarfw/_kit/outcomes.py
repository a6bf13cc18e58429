"""What every check has in common. A check returns what it saw, or raises `BreachError`."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Mapping

import attrs
import numpy as np

from polarfw._base.arrays import Mask
from polarfw._base.errors import DesignError, InputError, brief
from polarfw._params.registry import origin
from polarfw.core.declarations import IgnoredMemberWarning

CHANCE = 1e-9
"""Of a false alarm, in each statistical test."""
GATES = ("sets", "shapes", "noiseless")
"""The checks that all later ones need."""


@attrs.frozen
class Outcome:
    """The result of one check of a plugin.

    Args:
        name: The check's name.
        passed: Whether it held.
        detail: What it saw, or what to mend.

    Example:
        >>> from polarfw.testing import check_plugin
        >>> first = check_plugin("bsc")[0]
        >>> first.name, first.passed
        ('shapes', True)
    """

    name: str
    passed: bool
    detail: str


class BreachError(Exception):
    """The contract is broken. The arguments say how and, unless the check's own fits, the mend."""


def attempt(name: str, check: Callable[[], str], mend: str) -> Outcome:
    """Run one check. An exception in a plugin is traced to its line."""
    try:
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.filterwarnings("ignore", "A BOUND IS FALSE")  # a check says so itself
            warnings.simplefilter("ignore", IgnoredMemberWarning)
            return Outcome(name, True, check())
    except BreachError as error:
        cause = error.args[0]
        if len(error.args) > 1:
            mend = error.args[1]
    except Exception as error:
        cause = f"{type(error).__name__}: {error}"
        if isinstance(error, DesignError):
            mend = "give defaults, or NAME=VALUE, that a code can meet"
        elif place := origin(error):
            mend = f"see {place}, and {mend}" if isinstance(error, InputError) else f"see {place}"
    return Outcome(name, False, f"{brief(cause, 300)}. To mend: {mend}.")


def attempt_all(trial: object, mends: Mapping[str, str]) -> list[Outcome]:
    """Run the methods of `trial` that `mends` names, until one of `GATES` fails."""
    outcomes: list[Outcome] = []
    for name, mend in mends.items():
        outcomes.append(attempt(name, getattr(trial, name), mend))
        if name in GATES and not outcomes[-1].passed:
            break
    return outcomes


def errs_more(right: Mask, rival: Mask) -> bool:
    """From which frames each of two decoders gets right. Equals each fail alone as often."""
    from scipy.special import bdtrc

    worse = int((rival & ~right).sum())
    return worse > 0 and bool(bdtrc(worse - 1, int((rival != right).sum()), 0.5) < 1e-6)


def same(a: object, b: object) -> bool:
    """Whether two arrays, or two nests of dicts and tuples of them, are equal."""
    if isinstance(a, Mapping) and isinstance(b, Mapping):
        return a.keys() == b.keys() and all(same(a[name], b[name]) for name in a)
    if isinstance(a, tuple) and isinstance(b, tuple):
        return all(map(same, a, b))
    return bool(np.array_equal(np.asarray(a), np.asarray(b)))

"""The largest shaped code whose proved error bound meets a budget.

The bound has two parts: the ideal law's errors, and the code's divergence from that law. For each
share that the first may take, a bisection finds the most divergence that still fits.
"""

import math
from collections.abc import Callable

from polarfw._base.errors import DesignError
from polarfw._design.leeway import Leeway
from polarfw._engine.layered import LayeredCode
from polarfw.core.code import Code
from polarfw.core.figures import Figure

_SHARES = (0.7, 0.4, 0.2, 0.08, 0.02, 1e-3)
_STEPS = 9


def proved_design(draft: Callable[[], Code], fer: float, divergence: float) -> Code:
    """The best of the codes that `draft` makes under other budgets than `fer` and `divergence`."""
    best, failure = None, None
    for share in _SHARES:
        low, high = 0.0, max(math.log2(divergence / max(fer, 1e-300) + 1e-300), 0) + 12
        for step in range(_STEPS):
            middle = (low + high) / 2 if step else 0
            scaled = Leeway(errors={"": 1 / share}, clashes=0, divergence=2**middle)
            try:
                with scaled.in_force():
                    code = draft()
            except DesignError as error:
                failure, high = failure or error, middle
            else:
                fits = sum(figure.value for figure in _errors(code)) <= fer
                low, high = (low, middle) if fits else (middle, high)
                if fits and (best is None or _worth(code) > _worth(best)):
                    best = code
            if low == high:
                break
    if best is None:
        raise failure or DesignError(f"no code has a proved fer={fer:g}; raise fer, or drop proved")
    return best


def _errors(code: Code) -> list[Figure]:
    figures = code.assess_errors() if isinstance(code, LayeredCode) else code.figures
    return list(figures.fer.values())


def _worth(code: Code) -> tuple[int, float]:
    rates = [code.rate(name) for name in code.messages]
    return sum(rate > 0 for rate in rates), sum(rates)

"""The largest shaped code whose proved error bound meets a budget.

The bound has two parts: the ideal law's errors, and the code's divergence from that law. For each
share that the first may take, a bisection finds the most divergence that still fits.
"""

import math
from collections.abc import Callable

from polarfw._base.errors import DesignError
from polarfw._engine.layered import LayeredCode
from polarfw.core.code import Code
from polarfw.core.cost_scale import CostScale
from polarfw.core.figures import Figure

ERROR_SHARES = (0.7, 0.4, 0.2, 0.08, 0.02, 1e-3)
BISECTION_STEPS = 9


def proved_design(draft: Callable[[CostScale], Code], fer: float, divergence: float) -> Code:
    """The best code within `fer` that `draft` makes under any scale of its two budgets."""
    # The bisection is over log2 of the factor on divergence. At the top, `divergence` is cut to
    # 2^-12 of `fer`.
    top = max(math.log2(divergence / max(fer, 1e-300) + 1e-300), 0) + 12
    best, first_error = None, None
    for share in ERROR_SHARES:
        low, high = 0.0, top
        for step in range(BISECTION_STEPS):
            middle = 0 if step == 0 else (low + high) / 2
            try:
                code = draft(CostScale(errors=1 / share, failure=0, divergence=2**middle))
            except DesignError as error:
                first_error, high = first_error or error, middle
            else:
                if sum(figure.value for figure in _errors(code)) > fer:
                    low = middle
                else:
                    high = middle
                    if best is None or _worth(code) > _worth(best):
                        best = code
            if low == high:
                break
    if best is None:
        raise first_error or DesignError(
            f"no code has a proved fer={fer:g}", advice="raise fer, or drop proved"
        )
    return best


def _errors(code: Code) -> list[Figure]:
    figures = code.assess_errors() if isinstance(code, LayeredCode) else code.figures
    return list(figures.fer.values())


def _worth(code: Code) -> tuple[int, float]:
    """A code that serves more messages is the better, and then one with a higher total rate."""
    rates = [code.rate(name) for name in code.messages]
    return sum(rate > 0 for rate in rates), sum(rates)

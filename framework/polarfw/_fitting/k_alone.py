"""A fit that chooses k and nothing else, so that its parameters give the same code again."""

from __future__ import annotations

import math
from collections.abc import Callable

import attrs

from polarfw._base.errors import DesignError, InputError
from polarfw._fitting.verdict import evidence, measured_figures
from polarfw._params.parameters import spec_of
from polarfw._simulation.result import Result, StopRules
from polarfw._simulation.runner import advance, begin
from polarfw.core import specs
from polarfw.core.code import Code, Scheme
from polarfw.core.protocols import Decoder
from polarfw.core.scheme_capabilities import SchemeCapabilities

EXPECTED_ERRORS = 30
"""A trial has as many frames as would give this many errors at `fer`."""
ALLOWED_ERRORS = 19
"""With no more errors than this, the trial's 95% interval lies under `fer`."""


def fit_k(
    scheme: Scheme,
    decoder: str | Decoder,
    *,
    seed: int = 1,
    workers: int | None = None,
    progress: Callable[[Result], None] | None = None,
) -> Code:
    """Find the largest `k`, to within n/512, whose simulated error rate meets `fer`.

    `fit` also tries CRCs and other sets, and so finds more bits.

    Args:
        scheme: A scheme that takes `k` and `fer`, with `fer` set.
        decoder: A decoder, or its spec, such as "scl:8".
        seed: The seed of the messages and the noise. One seed always gives the same counts.
        workers: How many workers to start; by default, one for each core.
        progress: A function that is called with the `Result` so far, after each batch.

    Returns:
        The code. Its error figure is an estimate for this decoder, from frames that the search
        never saw.

    Example:
        >>> import polarfw
        >>> code = polarfw.fit_k(polarfw.scheme("polar", n=64, fer=0.05), "scl:4")
        >>> code.figures.fer["bob"].decoder
        'scl:4'
    """
    own, chosen = SchemeCapabilities.of(scheme), specs.decoder(decoder)
    if not own.takes_k or not own.takes_fer or own.n is None:
        raise InputError(f"{scheme.name} cannot be fitted, since it does not take both k and fer")
    if (fer := own.budget.fer) is None or not 1e-7 <= fer < 1:
        raise InputError(
            "fitting k needs fer, in place of k, from 1e-7 up so that it can be measured"
        )
    n = own.n
    frames, step = math.ceil(EXPECTED_ERRORS / fer), max(n // 512, 1)

    def sized(k: int) -> Code:
        return attrs.evolve(scheme, k=k, fer=None).design()  # type: ignore[misc]

    def trial(code: Code, trial_seed: int, errors: int | None) -> Result:
        start = begin(code, chosen, trial_seed, eavesdroppers=False)
        return advance(start, StopRules(frames=frames, errors=errors), workers, progress=progress)

    low, high, best = 0, n + 1, None
    while high - low > step:
        k = (low + high) // 2
        try:
            code = sized(k)
        except DesignError:  # too small to hold a message
            low = k
            continue
        except InputError:  # too large to hold its CRC
            if k < n - 32:
                raise
            high = k
            continue
        if trial(code, seed, ALLOWED_ERRORS + 1).errors <= ALLOWED_ERRORS:
            low, best = k, code
        else:
            high = k
    if best is None:
        raise DesignError(f"no message meets fer={fer:g} with {spec_of(chosen)}; try a larger n")
    result = trial(best, seed + 1, None)
    note = f"k={low} was fitted to fer={fer:g}; {evidence(result, 'fresh frames')}"
    notes = (*best.figures.notes, note)
    best.figures = attrs.evolve(best.figures, fer=measured_figures(result), notes=notes)
    return best

"""Making any scheme choose more or fewer indices than its budgets say.

A fit, and the search for a proved design, each try many designs of a scheme that they know nothing
of. While a `Leeway` is in force, a `LayeredScheme` sees its costs scaled, and chooses by those. The
figures of the code that results must be computed after the leeway has ended.
"""

import contextlib
import contextvars
from collections.abc import Iterator, Mapping

import attrs
import numpy as np

from polarfw._base.arrays import Floats
from polarfw._engine.freedom import Freedom
from polarfw.core.profile import Profile

_CURRENT: contextvars.ContextVar["Leeway | None"] = contextvars.ContextVar("leeway", default=None)


@attrs.frozen(kw_only=True)
class Leeway:
    """Factors on what each index costs. A smaller one lets a design take more indices."""

    errors: Mapping[str, float] = attrs.Factory(dict)
    """On the error probabilities at each channel output. The key "" serves all others."""
    clashes: float = 1.0
    divergence: float = 1.0
    tilt: float = 0.0
    """Each doubling of an index's row weight divides its error by e^tilt, as suits a list."""

    @contextlib.contextmanager
    def in_force(self) -> Iterator[None]:
        """Apply to every design within the `with` block."""
        token = _CURRENT.set(self)
        try:
            yield
        finally:
            _CURRENT.reset(token)

    def profile(self, output: str, true: Profile) -> Profile:
        """A profile of a layer at an output, as the design is to see it."""
        if not true.has_figures:
            return true
        ones = np.zeros(1)
        while len(ones) < true.n:
            ones = np.concatenate([ones, ones + 1])
        scale = self.errors.get(output, self.errors.get("", 1.0)) * np.exp(
            self.tilt * (ones.mean() - ones[: true.n])
        )

        # A punctured index is a coin toss for any decoder.
        scale = np.where(true.error.upper > 0.5 - 1e-9, np.maximum(scale, 1), scale)

        def worse() -> Floats:
            rows = true.error.upper * scale, true.bhattacharyya.upper, true.capacity.lower
            return np.array(rows)

        def better() -> Floats:
            rows = true.error.lower * scale, true.bhattacharyya.lower, true.capacity.upper
            return np.array(rows)

        return Profile(true.n, true.kind, worse, better)

    def freedom(self, true: Freedom) -> Freedom:
        """The costs of a layer's uniform bits, as the design is to see them."""
        return Freedom(true.shift * self.divergence, true.clash * self.clashes)


def leeway() -> Leeway | None:
    """The leeway in force, if any."""
    return _CURRENT.get()

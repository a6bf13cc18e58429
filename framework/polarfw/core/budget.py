"""What a design may spend: an error rate, and an amount of each measure of secrecy.

A new measure is one more `SecrecyMeasure` in `SECRECY_MEASURES`. A scheme that has a parameter of
its name then has that budget, in its warnings, in advice, in time sharing and for a whole file.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Self

import attrs

from polarfw.core.figures import Figure, Figures


@attrs.frozen(kw_only=True)
class SecrecyMeasure:
    """A way to say how much an eavesdropper learns. Less is more secret."""

    name: str
    """The name of its budget's parameter."""
    unit: str
    figures: Callable[[Figures], Mapping[str, Figure]] = attrs.field(repr=False)
    """A code's figures in this measure, by eavesdropper."""
    over_frames: Callable[[float, int], float] = attrs.field(repr=False)
    """A bound for so many independent frames together, from the bound for one."""
    for_each_frame: Callable[[float, int], float] = attrs.field(repr=False)
    """The inverse: what each of so many frames may spend of a total."""
    sensible_budgets: Callable[[int], Sequence[float]] = attrs.field(repr=False)
    """The budgets that advice may offer at a block length, tightest first."""


def _round_leakages(n: int) -> list[float]:
    values = (float(f"{digit}e{power}") for power in range(-12, 5) for digit in (1, 2, 5))
    return [value for value in values if value <= n / 100]


LEAKAGE = SecrecyMeasure(
    name="leakage",
    unit="bits",
    figures=lambda figures: figures.leakage,
    over_frames=lambda each, frames: frames * each,
    for_each_frame=lambda total, frames: total / frames,
    sensible_budgets=_round_leakages,
)
"""The mutual information between a frame's message and what an eavesdropper hears."""

SECRECY_MEASURES = (LEAKAGE,)


@attrs.frozen
class Budget:
    """The most that a frame may spend. `SchemeCapabilities.of(scheme).budget` is a scheme's own.

    Args:
        fer: The receivers' frame error rates, summed; or None if that is not limited.
        secrecy: The limit for each eavesdropper, in each measure of secrecy that has one.

    Example:
        >>> import polarfw
        >>> budget = polarfw.scheme("wiretap", fer=0.01, leakage=0.5).capabilities().budget
        >>> budget.shared_among(2).parameters()
        {'fer': 0.005, 'leakage': 0.25}
    """

    fer: float | None = None
    secrecy: Mapping[SecrecyMeasure, float] = attrs.Factory(dict)

    def parameters(self) -> dict[str, float]:
        """The parameters that give a scheme this budget."""
        errors = {} if self.fer is None else {"fer": self.fer}
        return errors | {measure.name: limit for measure, limit in self.secrecy.items()}

    def shared_among(self, parts: int) -> Self:
        """The budget of each of so many independent frames or blocks, which together keep this."""
        fer = None if self.fer is None else self.fer / parts
        secrecy = {
            measure: measure.for_each_frame(limit, parts) for measure, limit in self.secrecy.items()
        }
        return type(self)(fer, secrecy)

    def summed_over(self, parts: int) -> Self:
        """The budget of so many independent frames together, if each has this one."""
        fer = None if self.fer is None else self.fer * parts
        secrecy = {
            measure: measure.over_frames(limit, parts) for measure, limit in self.secrecy.items()
        }
        return type(self)(fer, secrecy)

    def secrecy_warnings(self, figures: Figures) -> list[str]:
        """A warning for each figure of secrecy that is over its limit."""
        warnings = []
        for measure, limit in self.secrecy.items():
            for eavesdropper, figure in measure.figures(figures).items():
                if figure.value > limit:
                    amount = f"{figure.value:.4g} {measure.unit}".rstrip()
                    warnings.append(
                        f"the {measure.name} to {eavesdropper} is up to {amount}, "
                        f"over {measure.name}={limit:g}"
                    )
        return warnings

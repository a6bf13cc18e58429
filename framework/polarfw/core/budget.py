"""What a design may spend: an error rate, and an amount of each measure of secrecy.

A new measure is one more `SecrecyMeasure` in `SECRECY_MEASURES`, with a field of its name in
`Figures` and `FileBudget`. A scheme that has a parameter of that name then has the budget, in its
warnings, in advice, in time sharing and for a whole file.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Self

import attrs

from polarfw._base import defaults
from polarfw._base.errors import InputError
from polarfw._base.wording import exact_power, power_text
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
    text: Callable[[float], str] = attrs.field(repr=False)
    """An amount in words, with its unit."""
    needs_seed: bool = False
    """Whether a code with this budget refuses to encode without a true public seed."""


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
    text=lambda amount: f"{amount:.4g} bits",
)
"""The mutual information between a frame's message and what an eavesdropper hears."""

ADVANTAGE = SecrecyMeasure(
    name="advantage",
    needs_seed=True,
    unit="",
    figures=lambda figures: figures.advantage,
    over_frames=lambda each, frames: min(frames * each, 1.0),
    for_each_frame=lambda total, frames: total / frames,
    sensible_budgets=lambda n: [2.0**-bits for bits in (256, 192, 128, 96, 80, 64, 48, 40, 32, 20)],
    text=power_text,
)
"""The largest total variation between all that an eavesdropper has under any two messages."""

OUTAGE = SecrecyMeasure(
    name="outage",
    unit="",
    figures=lambda figures: figures.outage,
    over_frames=lambda each, frames: min(frames * each, 1.0),
    for_each_frame=lambda total, frames: total / frames,
    sensible_budgets=lambda n: (1e-6, 1e-4, 1e-3, 1e-2),
    text=lambda chance: f"{chance:g}",
)
"""The chance that an eavesdropper's state in a frame is too good for the other measures to hold."""

SECRECY_MEASURES = (LEAKAGE, ADVANTAGE, OUTAGE)

USUAL_LEAKAGE = 0.01
"""The budget in bits a frame where none is given in any measure."""
LEAST_ADVANTAGE = 2.0**-512
PROVES_ADVANTAGE = f"{defaults.HASHED_SCHEME}, or rule=hash with a uniform input"
"""The schemes to name where `advantage` is refused."""


def check_advantage(advantage: float | None) -> None:
    """Refuse a budget that is past the limit."""
    if advantage is not None and advantage < LEAST_ADVANTAGE:
        raise InputError(
            f"advantage={exact_power(advantage) or format(advantage, 'g')} is under the limit of "
            f"{exact_power(LEAST_ADVANTAGE)}; give one such as 2^-64"
        )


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
                    given = exact_power(limit) or f"{limit:g}"
                    warnings.append(
                        f"the {measure.name} to {eavesdropper} is up to "
                        f"{measure.text(figure.value)}, over {measure.name}={given}"
                    )
        return warnings

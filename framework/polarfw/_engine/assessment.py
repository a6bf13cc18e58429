"""The figures of a layered code, put together from its `Accounting`, with their warnings."""

from collections.abc import Callable, Mapping

import attrs

from polarfw._engine.accounting import Accounting, Decisions
from polarfw._engine.law_scheme import LawScheme
from polarfw._engine.layout import FrameLayout
from polarfw.core.figures import Figure
from polarfw.core.parties import Message, Receiver
from polarfw.core.profile import Profile


def accounting_of(scheme: LawScheme, layouts: Mapping[str, FrameLayout]) -> Accounting:
    """The accounting of a scheme's code with these layouts."""
    priors = {
        name: scheme.prior_profile(name)
        for name, layout in layouts.items()
        if layout.shaped or not scheme.is_uniform(name)
    }
    return Accounting(
        law=scheme.joint_law,
        layouts=layouts,
        bit_costs={name: scheme.uniform_bit_cost(name) for name in layouts},
        priors=priors,
        is_ideal=not priors,
        proved=scheme.proves_errors,
    )


def leakage_figure(
    accounting: Accounting,
    spy: Receiver,
    attacked: Mapping[str, Profile],
    *,
    bits: int,
    side_decisions: Callable[[Receiver], Decisions],
    always_bracket: bool,
) -> Figure:
    """What an eavesdropper learns of its `bits`. A large leakage gets a figure from below too."""
    figure = accounting.leakage(spy, attacked, bits)
    if always_bracket or figure.value >= min(1, bits / 10):
        least = accounting.least_leakage(spy, attacked, bits, side_decisions(spy))
        return attrs.evolve(figure, lower=min(least, figure.value))
    return figure


def leakage_notes(spy: str, figure: Figure, bits: int) -> list[str]:
    """A warning if an eavesdropper may learn a whole bit, or a tenth of its message bits."""
    if figure.value < 1 and (bits == 0 or figure.value < bits / 10):
        return []
    least = f"at least {figure.lower:.4g} and " if figure.lower else ""
    return [
        f"this code is not secret: {spy} learns {least}up to {figure.value:.4g} "
        f"of its {bits} message bits ({figure.kind})"
    ]


def message_notes(messages: Mapping[str, Message]) -> list[str]:
    """A warning for each message that gains nothing from the code."""
    notes = []
    for name, message in messages.items():
        if message.bits == 0:
            notes.append(f"message {name} has no bits; a larger n or budget may give some")
        elif message.key_bits >= message.bits:
            notes.append(f"message {name} uses as much key as a one-time pad; try a larger n")
    return notes

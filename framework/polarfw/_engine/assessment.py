"""The figures of a layered code, put together from its `Accounting`, with their warnings."""

from collections.abc import Callable, Mapping

import attrs

from polarfw._base.wording import rounded
from polarfw._engine.accounting import Accounting, Decisions
from polarfw._engine.law_scheme import LawScheme
from polarfw._engine.layout import FrameLayout
from polarfw.core.budget import OUTAGE
from polarfw.core.code import Code
from polarfw.core.figures import Figure, Figures
from polarfw.core.parties import Message, Receiver
from polarfw.core.profile import Profile
from polarfw.core.scheme_capabilities import SchemeCapabilities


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


def outage_figures(scheme: LawScheme) -> dict[str, Figure]:
    """The outage of each eavesdropper whose channel has one state for a frame."""
    outages = scheme.outages()
    spies = (party for party in scheme.receivers() if party.eavesdrops and party.hears in outages)
    return {spy.name: Figure(outages[spy.hears], "bound") for spy in spies}


def outage_notes(code: Code, figures: Figures) -> list[str]:
    """A warning of what each outage adds to the other figures, or that its budget has no use."""
    if not figures.outage and OUTAGE in SchemeCapabilities.of(code.scheme).budget.secrecy:
        return ["outage has no effect, since no eavesdropper's channel has coherence=frame"]
    notes = []
    for spy, outage in figures.outage.items():
        bits = sum(code.messages[name].bits for name in code.receivers[spy].messages)
        whole = min(figures.leakage[spy].value + outage.value * bits, bits)
        notes.append(
            f"the figures of {spy} hold outside her outage, in which she may read the frame. "
            f"Counting it, a frame leaks up to {rounded(whole):.3g} bits, and her advantage is "
            f"up to {rounded(outage.value):.3g} larger"
        )
    return notes


def message_notes(messages: Mapping[str, Message]) -> list[str]:
    """A warning for each message that gains nothing from the code."""
    notes = []
    for name, message in messages.items():
        if message.bits == 0:
            notes.append(f"message {name} has no bits; a larger n or budget may give some")
        elif message.key_bits >= message.bits:
            notes.append(f"message {name} uses as much key as a one-time pad; try a larger n")
    return notes

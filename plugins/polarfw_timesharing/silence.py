"""Designing a part in which some users send nothing, which a scheme on its own may refuse."""

import numpy as np

import polarfw
from polarfw import DesignError, LayeredScheme, SecrecyScheme
from polarfw.coding import Figure
from polarfw.sets import CostScale, checked_chain, message_sets, plain_block
from polarfw.typing import Mask


def design_part(scheme: polarfw.Scheme, scale: CostScale | None) -> polarfw.Code:
    """The scheme's own code where it has one, and else a code for the users that have a rate."""
    if isinstance(scheme, SecrecyScheme):
        return _design(scheme.as_part(), scale)
    own = polarfw.SchemeCapabilities.of(scheme)
    try:
        return _design(scheme, scale)
    except DesignError:
        if not isinstance(scheme, LayeredScheme) or not (fer := own.budget.fer):
            raise
        active = [name for name, rate in scheme.asymptotic_rates().items() if rate > 1e-9]
        if len(active) != 1 or len(scheme.asymptotic_rates()) == 1:
            raise
    code = scheme.build(_single_user_sets(scheme, active[0], fer, scale or CostScale()))
    # A scaled design is meant to leave its budget.
    if scale is None and sum(figure.value for figure in error_figures(code).values()) > fer:
        if own.proves_errors:
            raise DesignError(f"proved=true is not offered for a silent user of {scheme.name}")
        raise DesignError(
            f"the codeword of {active[0]} depends on that of a user who has no rate",
            advice="to silence that user, give it a constant input",
        )
    return code


def _design(scheme: polarfw.Scheme, scale: CostScale | None) -> polarfw.Code:
    return scheme.design() if scale is None else scheme.design_scaled(scale)


def error_figures(code: polarfw.Code) -> dict[str, Figure]:
    """A code's error figures. A receiver that is sent no bits cannot get any wrong."""
    figures = dict(code.figures.fer)
    for name in figures:
        if not any(code.messages[message].bits for message in code.receivers[name].messages):
            figures[name] = Figure(0.0, "bound")
    return figures


def _single_user_sets(
    scheme: LayeredScheme, message: str, fer: float, scale: CostScale
) -> polarfw.Sets:
    """One message, on the last layer that its receiver reads. The other layers are public."""
    readers: dict[str, list[polarfw.Profile]] = {}
    for receiver in scheme.receivers():
        for reading in receiver.readings:
            for name, profile in scheme.profiles(receiver.hears, reading).items():
                readers.setdefault(name, []).append(scale.applied(profile, receiver.hears))
        if message in receiver.messages:
            own = receiver.readings[-1].layers[-1]
    capabilities = polarfw.SchemeCapabilities.of(scheme)
    blocks, divergence = capabilities.blocks or 1, capabilities.divergence
    share = fer / blocks / len(readers[own])
    sets = {}
    for name, profiles in readers.items():
        cost = scheme.uniform_bit_cost(name).scaled(scale)
        chosen: Mask = np.full(profiles[0].n, name == own)
        for profile in profiles:
            chosen &= message_sets({name: profile}, {name: cost}, share, divergence)[name]
        chain = polarfw.Chain([plain_block(chosen, cost, message)] * blocks)
        sets[name] = checked_chain(chain, capabilities.crc_polynomial)
    return sets

"""Choosing indices for a receiver whose channel has one state for a frame."""

from __future__ import annotations

import functools
from collections.abc import Mapping

from polarfw._base.arrays import Array
from polarfw._design.layered import LayeredScheme
from polarfw._design.shaping import level_indices
from polarfw._engine.state_errors import errors_are_within, threshold_chance
from polarfw._engine.steady_laws import offered_chance
from polarfw.core.chain import crc_width
from polarfw.core.parties import Receiver
from polarfw.core.profile import SAFETY, Profile
from polarfw.core.scheme_capabilities import SchemeCapabilities


def indices_under_state(
    scheme: LayeredScheme, receiver: Receiver, order: Array | None = None
) -> dict[str, Array]:
    """The most indices that meet a scheme's `fer` over all states of a frame, or its best `k`.

    Args:
        scheme: A scheme that takes a frame's state, and whose layers are uniform.
        receiver: Its one intended receiver, which has one decoding step.
        order: For a single layer, the order in which to take the indices; by default, best first.

    Returns:
        The indices of each layer, best first, with those of its CRC.

    Example:
        >>> import polarfw
        >>> from polarfw.sets import indices_under_state
        >>> fading = "rayleigh:esn0=15,coherence=frame"
        >>> scheme = polarfw.scheme("polar", n=8, k=3, channel=fading)
        >>> indices_under_state(scheme, scheme.receivers()[0])["x"].tolist()
        [7, 6, 5]
    """
    own, (step,), output = SchemeCapabilities.of(scheme), receiver.readings, receiver.hears
    blocks, crc = own.blocks or 1, crc_width(own.crc_polynomial)

    def best(k: int, chance: float) -> dict[str, Array]:
        if order is not None:
            return {step.layers[0]: order[: k + crc]}
        profiles = scheme.profiles_at_least(output, step, chance)
        return level_indices(
            {n: scheme._scaled(p, output) for n, p in profiles.items()}, None, k, crc
        )

    def errors(indices: Mapping[str, Array], chance: float) -> float:
        profiles: Mapping[str, Profile] = scheme.figures_at_least(output, step, chance)
        total = sum(float(profiles[name].error.upper[at].sum()) for name, at in indices.items())
        return blocks * total * SAFETY**2

    if (k := own.k) is not None:
        return best(k, threshold_chance(lambda chance: errors(best(k, chance), chance)))
    budget = (own.budget.fer or 0) / scheme.error_scale(output)
    found = {name: indices[:0] for name, indices in best(0, offered_chance(budget)).items()}
    # The indices up to `fits` were tried and meet the budget. Those up to `fails` do not.
    fits, fails = 0, len(step.layers) * (min(scheme.n, scheme.rate_matching.length) - crc) + 1
    while fails - fits > 1:
        middle = (fits + fails) // 2
        tried = best(middle, offered_chance(budget))
        if errors_are_within(functools.partial(errors, tried), budget):
            fits, found = middle, tried
        else:
            fails = middle
    return found

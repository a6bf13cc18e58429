"""The capacity in the limits of a scheme that does not state its own."""

import math
from collections.abc import Mapping, Sequence

from polarfw._information.capacities import capacity_limits
from polarfw._information.law import Law
from polarfw.core.parties import Receiver

TOLERANCE = 1e-6
"""A rate within so many bits of the capacity reaches it. Tables of soft outputs are this good."""


def reached_capacity(
    law: Law, receivers: Sequence[Receiver], rates: Mapping[str, float]
) -> float | None:
    """The capacity of a lone receiver's channel, if the rate of its one message reaches that.

    Otherwise nothing is known: the scheme may have a constraint under which the capacity is less.
    """
    if len(rates) != 1 or len(receivers) != 1 or receivers[0].eavesdrops:
        return None
    (rate,) = rates.values()
    output = law.outputs.get(receivers[0].hears)
    if output is None:
        return None
    capacity = capacity_limits(rates, receiver=output.channel).capacity
    if capacity is None or not math.isclose(rate, capacity, abs_tol=TOLERANCE):
        return None
    return rate

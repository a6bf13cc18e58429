"""The limits of a wiretap channel whose eavesdropper has a set of channels."""

from polarfw._information.capacities import secrecy_capacity
from polarfw._information.finite_length import decodable_bits, hiding_bits, with_benchmark
from polarfw._information.law import Law
from polarfw._information.symbol_capacity import symbol_secrecy_capacity
from polarfw.core.budget import Budget
from polarfw.core.limits import Curve, Limits
from polarfw.core.parties import Names

_USUAL_FER = 1e-3
"""Stands for the budget of a scheme that is given its size."""


def limits_against_set(law: Law, names: Names, uses: int, budget: Budget) -> Limits:
    """The limits of one message "w", for a law with the outputs "bob" and "eve".

    The rate is that against the member that learns most. No code beats the secrecy capacity of
    any one member, so the rate is the capacity if it reaches the least of those.

    Args:
        law: The law of one use, in which "eve" has a `ChannelSet`.
        names: The variables that carry the message.
        uses: The channel uses of a frame.
        budget: The budget of a frame.

    Example:
        >>> import polarfw
        >>> from polarfw.information import limits_against_set
        >>> scheme = polarfw.scheme("wiretap-hashed", bob="bec:0.1", eve="any:[bec:0.5,bec:0.7]")
        >>> budget = polarfw.SchemeCapabilities.of(scheme).budget
        >>> limits = limits_against_set(scheme.joint_law, "x", 256, budget)
        >>> round(limits.capacity, 6)
        0.4
    """
    rate = max(law.information(names, "bob") - law.information(names, "eve"), 0.0)
    known = [each for each in map(_secrecy_capacity, law.members("eve")) if each is not None]
    capacity = rate if known and min(known) <= rate + 1e-5 else None

    def benchmark(n: int) -> int:
        bits = decodable_bits(law, names, "bob", n, budget.fer or _USUAL_FER)
        return max(bits - hiding_bits(law, names, "eve", n, budget), 0)

    curves = [
        Curve("random coding", [[e, benchmark(1 << e) / 2**e] for e in range(6, 19, 2)]),
        Curve("limit" if capacity is None else "secrecy capacity", [[6, rate], [18, rate]]),
    ]
    limits = Limits({"w": rate}, capacity, {}, ("log2 n", "secret bits a use"), curves)
    return with_benchmark(limits, uses, benchmark(uses))


def _secrecy_capacity(law: Law) -> float | None:
    bob, eve = (law.outputs[name].channel for name in ("bob", "eve"))
    if bob.inputs == (2,):
        return secrecy_capacity(bob, eve).capacity
    return symbol_secrecy_capacity(bob, eve)

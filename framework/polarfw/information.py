"""Capacities, comparisons of channels, and finite-length benchmarks."""

from polarfw._information.capacities import (
    capacity,
    capacity_limits,
    compare,
    information_curve,
    secrecy_capacity,
)
from polarfw._information.density import Density
from polarfw._information.finite_length import (
    decodable_bits,
    hiding_bits,
    random_coding_bits,
    with_benchmark,
)
from polarfw._information.set_limits import limits_against_set
from polarfw._information.symbol_capacity import symbol_secrecy_capacity
from polarfw._secrecy.hash_bound import HashBounds, leakage_bound, member_bounds, noise_needed
from polarfw._secrecy.length_limits import with_wiretap_bounds
from polarfw.core.limits import Curve

__all__ = [
    "Curve",
    "Density",
    "HashBounds",
    "capacity",
    "capacity_limits",
    "compare",
    "decodable_bits",
    "hiding_bits",
    "information_curve",
    "leakage_bound",
    "limits_against_set",
    "member_bounds",
    "noise_needed",
    "random_coding_bits",
    "secrecy_capacity",
    "symbol_secrecy_capacity",
    "with_benchmark",
    "with_wiretap_bounds",
]

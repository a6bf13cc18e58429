"""Laws, receivers and joint readings of several users."""

from polarfw._design.users import (
    confidential_bits,
    confidential_rates,
    independent_users,
    mutual_eavesdroppers,
)
from polarfw._engine.joint.monotone import Monotone
from polarfw._engine.joint.ordered import Ordered
from polarfw._engine.reading import Reading, View

__all__ = [
    "Monotone",
    "Ordered",
    "Reading",
    "View",
    "confidential_bits",
    "confidential_rates",
    "independent_users",
    "mutual_eavesdroppers",
]

"""Laws, receivers and joint readings of several users."""

from polarfw._design.users import (
    confidential_bits,
    confidential_rates,
    independent_users,
    mutual_eavesdroppers,
)
from polarfw._engine.joint.monotone import Monotone
from polarfw._engine.joint.ordered import Ordered
from polarfw._engine.reading import Levels, Reading, View, level_reading

__all__ = [
    "Levels",
    "Monotone",
    "Ordered",
    "Reading",
    "View",
    "confidential_bits",
    "confidential_rates",
    "independent_users",
    "level_reading",
    "mutual_eavesdroppers",
]

"""Laws, receivers and joint decoding of several users."""

from polarfw._design.users import (
    confidential_bits,
    confidential_rates,
    independent_users,
    mutual_eavesdroppers,
)
from polarfw._engine.joint.monotone import Monotone
from polarfw._engine.joint.ordered import Ordered
from polarfw._engine.steps import DecodingStep, Levels, View, level_reading

Reading = DecodingStep  # released name

__all__ = [
    "DecodingStep",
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

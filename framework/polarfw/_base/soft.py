"""The check that keeps hard bits out of the places where soft values belong."""

from polarfw._base.arrays import Array
from polarfw._base.errors import InputError


def refuse_unsigned(values: Array, what: str) -> None:
    """Soft values need a sign. Without one, every bit would be read as 0."""
    if values.dtype.kind in "bu":
        raise InputError(
            f"{what} holds {values.dtype} values, which cannot be negative, but a bit 1 must "
            "arrive as a negative value; pass signed values, and for hard bits 1 - 2.0 * bits"
        )

"""The types in the annotations of polarfw."""

from polarfw._base.arrays import Array, Bits, Floats, Llrs, Mask, Seed
from polarfw._params.parameters import Record
from polarfw.core.parties import State

__all__ = ["Array", "Bits", "Floats", "Llrs", "Mask", "Record", "Seed", "State"]

"""The types in the annotations of polarfw."""

from polarfw.core.arrays import Array, Bits, Floats, Llrs, Mask, Seed
from polarfw.core.parameters import Record
from polarfw.core.parties import State

__all__ = ["Array", "Bits", "Floats", "Llrs", "Mask", "Record", "Seed", "State"]

from .code import Code
from .protocols import Channel, Decoder, Encoder, Polarizer, SetPartition
from .scheme import Scheme

__all__ = ["Channel", "Code", "Decoder", "Encoder", "Polarizer", "Scheme", "SetPartition"]

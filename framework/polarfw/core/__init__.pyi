from .code import Code, Scheme
from .protocols import Channel, Decoder, Encoder, Polarizer, SetPartition

__all__ = ["Channel", "Code", "Decoder", "Encoder", "Polarizer", "Scheme", "SetPartition"]

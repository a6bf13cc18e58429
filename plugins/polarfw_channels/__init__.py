"""The built-in channels."""

from collections.abc import Sequence

import polarfw
from polarfw.channels import ChannelSet, product_channel
from polarfw_channels.adder import Adder
from polarfw_channels.awgn import Awgn, Rayleigh
from polarfw_channels.constellations import Pam, Psk, SquareQam
from polarfw_channels.finite import Bec, Bsc, Table, Z


@polarfw.hookimpl
def polarfw_channels() -> list[type]:
    return [Bsc, Bec, Z, Awgn, Rayleigh, Pam, SquareQam, Psk, Adder, Table, ChannelSet]


@polarfw.hookimpl
def polarfw_product_channel(parts: Sequence[polarfw.Channel]) -> polarfw.Channel:
    return product_channel(parts)

"""Multilevel coding: one polar codeword for each bit of a channel's input symbol."""

from __future__ import annotations

import numpy as np

from polarfw._base.errors import InputError
from polarfw._information.law import Law
from polarfw.core.capabilities import ChannelCapabilities
from polarfw.core.protocols import Channel


def level_names(name: str, channel: Channel) -> tuple[str, ...]:
    """The coded variables that make up the input of a channel with one sender.

    Returns:
        `name` itself for a binary input, and otherwise a name for each level, in decoding order.

    Example:
        >>> import polarfw
        >>> from polarfw.channels import level_names
        >>> level_names("x", polarfw.channel("psk:8,esn0=9"))
        ('x_0', 'x_1', 'x_2')
    """
    size, *others = channel.inputs
    if others or size <= 2:
        return (name,)
    return tuple(f"{name}_{level}" for level in range((size - 1).bit_length()))


def input_law(name: str, channel: Channel, p1: float = 0.5) -> Law:
    """The law of a channel's input: one bit, or a symbol that uniform bit levels make.

    Level j is bit j of the symbol's number in the channel's `natural_order`, if it has one. Where
    the alphabet is no power of two, some symbols get two of those numbers.

    Args:
        name: The name of the input.
        channel: The channel.
        p1: The chance of a 1, for a binary input.

    Example:
        >>> import polarfw
        >>> from polarfw.channels import input_law
        >>> input_law("x", polarfw.channel("table:[[1,0],[0,1],[0.5,0.5]]")).joint("x")
        array([0.5 , 0.25, 0.25])
    """
    levels, size = level_names(name, channel), channel.inputs[0]
    if len(levels) == 1:
        return Law().draw(name, [1 - p1, p1])
    if p1 != 0.5:
        raise InputError(f"p1 is for a binary input, and this one has {size} values; drop it")
    law = Law()
    for level in levels:
        law = law.draw(level, [0.5, 0.5])
    natural_order = ChannelCapabilities.of(channel).natural_order
    order = np.arange(size) if natural_order is None else np.asarray(natural_order)
    symbols = order[np.arange(1 << len(levels)) * size >> len(levels)]
    return law.draw(name, np.eye(size)[symbols], levels[::-1])

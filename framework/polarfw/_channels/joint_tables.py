"""The joint table of some variables and a channel's output, kept small where it has `axes`."""

from collections.abc import Iterator

import numpy as np

from polarfw._base.arrays import Floats
from polarfw._channels.finite import checked_table
from polarfw.core.capabilities import ChannelCapabilities
from polarfw.core.protocols import Channel

TABLE_SIZE = 4096
"""How many outputs a continuous channel is asked for."""


def joint_table(weights: Floats, channel: Channel | None, *, upgraded: bool) -> Floats:
    """P(value, state, output), from P(value, state, symbol), without an axis that tells nothing."""
    if channel is None:
        return weights
    for part, own, other in _by_axis(weights, channel):
        if np.allclose(other, _independent(other), rtol=1e-12, atol=0):
            states, counts = np.unique(own, axis=1, return_counts=True)
            return joint_table(states * counts[:, None], part, upgraded=upgraded)
    table = channel.upgraded(TABLE_SIZE) if upgraded else channel.degraded(TABLE_SIZE)
    return np.asarray(np.einsum("vga,ay->vgy", weights, checked_table(channel, table)))


def letter_tables(
    weights: Floats, channel: Channel | None, *, upgraded: bool
) -> list[tuple[Floats, int]]:
    """Tables whose information densities, each times its factor, add up to that of one use.

    Two equal axes under a shared state are taken as one, with a factor of 2. That keeps the
    mean, and can only raise the mean of a convex function.
    """
    axes = list(_by_axis(weights, channel))
    if len(axes) == 2 and weights.shape[1] == 1:
        (part, first, _), (other, second, _) = axes
        size = first.shape[2]
        is_symbol = (np.count_nonzero(weights, axis=2) == 1).all()
        is_uniform = np.allclose(weights.sum(axis=(0, 1)), 1 / size**2, rtol=1e-12, atol=0)
        if is_symbol and is_uniform and part == other and second.shape[2] == size:
            table = joint_table(np.eye(size)[:, None] / size, part, upgraded=upgraded)
            if ChannelCapabilities.of(channel).shared_state:
                return [(table, 2)]
            return [(table, 1), (table, 1)]
    return [(joint_table(weights, channel, upgraded=upgraded), 1)]


def _by_axis(weights: Floats, channel: Channel | None) -> Iterator[tuple[Channel, Floats, Floats]]:
    """Each axis, P(value, state, its input), and P((value, its input), state, the other input)."""
    declared = None if channel is None else ChannelCapabilities.of(channel).axes
    axes = [(part, np.asarray(inputs)) for part, inputs in declared or ()]
    for (part, own), (_, other) in zip(axes, axes[::-1], strict=True):
        split = np.zeros((*weights.shape[:2], own.max() + 1, other.max() + 1))
        split[:, :, own, other] = weights
        yield part, split.sum(axis=3), split.swapaxes(1, 2).reshape(-1, *split.shape[1::2])


def _independent(table: Floats) -> Floats:
    """The table with the same margins, whose ends are independent given its middle axis."""
    states = np.maximum(table.sum(axis=(0, 2), keepdims=True), 1e-300)
    return np.asarray(table.sum(axis=2, keepdims=True) * table.sum(axis=0) / states)

"""The memoryless laws that stand for one whose channels have one state for a frame."""

from collections.abc import Mapping

import attrs

from polarfw._information.law import Law
from polarfw.core.capabilities import ChannelCapabilities
from polarfw.core.frame_state import LEAST_CHANCE, FrameState
from polarfw.core.protocols import Channel


def frame_states(law: Law) -> dict[str, FrameState]:
    """The state of each output whose channel has one for a frame."""
    found = {k: ChannelCapabilities.of(out.channel).frame_state for k, out in law.outputs.items()}
    return {name: state for name, state in found.items() if state is not None}


def with_channels(law: Law, channels: Mapping[str, Channel]) -> Law:
    """The same law, with other channels at some outputs."""
    outputs = {name: attrs.evolve(law.outputs[name], channel=c) for name, c in channels.items()}
    return Law(law.variables, {**law.outputs, **outputs})


def law_at_least(law: Law, output: str, chance: float) -> Law:
    """The law in which one output has the state than which a frame's is worse with this chance."""
    return law.memo(
        ("at least", output, chance),
        lambda: with_channels(law, {output: frame_states(law)[output].at_least(chance)}),
    )


def offered_chance(chance: float) -> float:
    """The nearest chance for which a `FrameState` has a channel."""
    return min(max(chance, LEAST_CHANCE), 1 - 1e-9)

"""The signals of a layered code on their way through the channels of its law."""

from collections.abc import Mapping, Sequence

import numpy as np

from polarfw._base.arrays import Array, as_symbols, check_shape
from polarfw._base.errors import InputError
from polarfw._information.law import Law
from polarfw.core.parties import Outputs


def checked_signals(
    law: Law, signals: Mapping[str, Array], needed: Sequence[str], uses: int
) -> dict[str, Array]:
    """The needed signals, each as symbols of its alphabet, shaped (frames, uses)."""
    checked: dict[str, Array] = {}
    frames = None
    for name in needed:
        if name not in signals:
            raise InputError(f"the signal {name!r} is missing; the channel needs {needed}")
        check_shape(signals[name], f"signal {name!r}", uses, frames)
        checked[name] = as_symbols(signals[name], f"signal {name!r}", *law.sizes(name))
        frames = len(checked[name])
    return checked


def channel_outputs(law: Law, signals: Mapping[str, Array], rng: np.random.Generator) -> Outputs:
    """Each output of the law, with fresh noise."""
    return {
        name: output.channel.sample(np.asarray(law.state(output.inputs, signals)), rng)
        for name, output in law.outputs.items()
    }

"""From a spec such as `scl:8,rule=minsum` to the object that it names."""

from __future__ import annotations

import functools
from collections.abc import Hashable
from typing import cast

from numpy.typing import ArrayLike

from polarfw._params.components import Component, from_spec
from polarfw._params.spec_members import spec_syntax
from polarfw.core.protocols import Channel, Decoder, Polarizer


def channel(spec: str | Channel | ArrayLike) -> Channel:
    """The channel of a spec such as "bsc:0.1", or of a transition table with a row for each input.

    Example:
        >>> import polarfw
        >>> polarfw.channel("bsc:0.1").table.tolist()
        [[0.9, 0.1], [0.1, 0.9]]
    """
    return cast(Channel, from_spec("channel", spec))


def polarizer(spec: str | Polarizer) -> Polarizer:
    """The polarizer of a spec: a name from `polarfw list` with any arguments, as "tal-vardy:32".

    Example:
        >>> import polarfw
        >>> polarfw.polarize(
        ...     "bsc:0.1", 8, polarizer=polarfw.polarizer("reed-muller")
        ... ).ranking.tolist()
        [7, 6, 5, 3, 4, 2, 1, 0]
    """
    return cast(Polarizer, from_spec("polarizer", spec))


def decoder(spec: str | Decoder) -> Decoder:
    """The decoder of a spec such as "scl:8,rule=minsum".

    Example:
        >>> import polarfw
        >>> polarfw.decoder("scl:8").size
        8
    """
    if isinstance(spec, str) and (known := _frozen_decoder(spec)) is not None:
        return known
    return cast(Decoder, from_spec("decoder", spec))


@functools.lru_cache(64)
def _frozen_decoder(spec: str) -> Decoder | None:
    """Parsing takes longer than decoding a short batch, so a decoder that is a value is kept."""
    made = from_spec("decoder", spec)
    is_value = isinstance(made, Component) and isinstance(made, Hashable)
    if is_value and not spec_syntax(type(made)).takes_path:  # a file may change
        return cast(Decoder, made)
    return None

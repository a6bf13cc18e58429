"""Channels with a finite output, which a transition table describes."""

from __future__ import annotations

import abc
import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from polarfw._base.arrays import Array, Floats, Llrs, as_symbols
from polarfw._base.errors import InputError
from polarfw._channels.noise import noise_seed
from polarfw._params.components import Component
from polarfw._params.parameters import name_of
from polarfw.core.capabilities import ChannelCapabilities
from polarfw.core.declarations import declares
from polarfw.core.protocols import Channel
from polarfw_kernels import lookup, pick, uniform_words


def checked_table(channel: Channel, given: ArrayLike) -> Floats:
    """A table that a channel gave. Every bound would be false if it were no transition table."""
    table = np.asarray(given, np.float64)
    what, rows = f"the table of the channel {name_of(type(channel))}", math.prod(channel.inputs)
    if table.ndim != 2 or len(table) != rows:
        raise InputError(f"{what} has shape {table.shape}; give a row for each of {rows} symbols")
    if not (table >= 0).all():
        raise InputError(f"{what} holds {table[~(table >= 0)][0]}; give probabilities")
    sums = table.sum(axis=1, keepdims=True)
    if abs(sums - 1).max() > 1e-6:
        row = int(abs(sums - 1).argmax())
        raise InputError(f"{what}: row {row} sums to {sums[row, 0]:.8g}, but must sum to 1")
    return table if abs(sums - 1).max() < 1e-13 else table / sums


class _ArrayProperty(property):
    def __get__(self, instance: Any, owner: type | None = None) -> Any:
        return self if instance is None else np.asarray(super().__get__(instance), np.float64)


class FiniteChannel(Component, abc.ABC):
    """The base of channels with a finite output. A subclass gives `table` and gets the rest.

    Example:
        >>> import numpy as np
        >>> import polarfw
        >>> class Noiseless(polarfw.FiniteChannel):
        ...     table = np.eye(2)
        >>> polarfw.polarize(Noiseless(), 2).capacity.lower.round(6)
        array([1., 1.])
    """

    __slots__ = ()

    def __init_subclass__(cls, **options: object) -> None:
        """Let `table` be given as lists. All who read it get an array."""
        super().__init_subclass__(**options)
        if isinstance(own := vars(cls).get("table"), property):
            cls.table = _ArrayProperty(own.fget, own.fset)  # type: ignore[method-assign, assignment]
        elif isinstance(own, list | tuple):
            cls.table = np.array(own, np.float64)  # type: ignore[method-assign, assignment]

    def __attrs_post_init__(self) -> None:
        super().__attrs_post_init__()
        if not isinstance(table := self.table, np.ndarray):
            mend = "put @property above it" if callable(table) else "give a NumPy array"
            raise InputError(f"{type(self).__name__}.table is a {type(table).__name__}; {mend}")
        checked_table(self, table)

    @property
    @abc.abstractmethod
    def table(self) -> Floats:
        """P(output | symbol), with a row for each symbol."""

    @declares
    def _capabilities(self) -> ChannelCapabilities:
        return ChannelCapabilities(scaled_likelihoods=self.scaled_likelihoods)

    @property
    def inputs(self) -> tuple[int, ...]:
        return (len(self.table),)

    def sample(self, x: Array, rng: np.random.Generator) -> Array:
        """As `Channel.sample`."""
        table = self.table
        x = as_symbols(x, "the channel input", len(table))
        return pick(table, x, uniform_words(noise_seed(rng), x.shape))

    def columns(self, y: Array) -> Array:
        """Check some outputs.

        Returns:
            The table's column for each, as unsigned integers.
        """
        return as_symbols(y, "the channel output", self.table.shape[1])

    def log_likelihoods(self, y: Array) -> Floats:
        """As `Channel.log_likelihoods`."""
        with np.errstate(divide="ignore"):
            return np.log(self.table.T).take(self.columns(y), axis=0)

    def scaled_likelihoods(self, y: Array) -> Llrs:
        """P(y | symbol) over its largest at each use, shaped (symbols, frames, uses).

        Returns:
            The likelihoods, in single precision.
        """
        table, columns = self.table, self.columns(y)
        scaled = table / np.maximum(table.max(axis=0), 1e-300)
        return np.stack([lookup(np.where(row > 1e-35, row, 0), columns) for row in scaled])

    def degraded(self, size: int) -> Floats:
        """As `Channel.degraded`."""
        return self.table

    def upgraded(self, size: int) -> Floats:
        """As `Channel.upgraded`."""
        return self.table

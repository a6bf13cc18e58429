"""Channels with a binary input and a continuous output, which the law of their LLR describes."""

from __future__ import annotations

import abc
from typing import ClassVar

import numpy as np

from polarfw._base.arrays import Array, Floats, Llrs, refuse_nan
from polarfw._base.errors import InputError
from polarfw._channels.llr_bins import at_edges, llr_edges
from polarfw._params.components import Component
from polarfw._params.parameters import name_of
from polarfw.core.capabilities import ChannelCapabilities
from polarfw.core.declarations import declares

REACH = 200.0
"""Larger LLRs share a bin."""
_NOISE = 1e-11
"""A difference of two values near 1 has few digits below this."""


class ContinuousChannel(Component, abc.ABC):
    """The base of channels with one binary input and any output. It derives both tables.

    A subclass gives `sample`, `llr` and `llr_cdf`. If flipping the input only mirrors the LLR's
    law, set `symmetric = True`: `llr_cdf` is then asked only for the input 0.

    Example:
        >>> import numpy as np
        >>> import polarfw
        >>> from polarfw.channels import ContinuousChannel
        >>> fading = polarfw.channel("rayleigh:esn0=10")
        >>> isinstance(fading, ContinuousChannel), fading.llr_cdf(np.zeros(1), 0).round(4)
        (True, array([0.0233]))
    """

    __slots__ = ()
    symmetric: ClassVar[bool] = False

    @abc.abstractmethod
    def sample(self, x: Array, rng: np.random.Generator) -> Array:
        """The output for each bit of `x`, shaped (frames, uses), with any further axes."""

    @abc.abstractmethod
    def llr(self, y: Array) -> Llrs:
        """ln P(y | 0) / P(y | 1), shaped (frames, uses)."""

    @abc.abstractmethod
    def llr_cdf(self, values: Floats, bit: int) -> Floats:
        """The probability that the LLR is at most each of `values`, when `bit` is sent.

        Args:
            values: Values of the LLR, ascending.
            bit: The input, 0 or 1.
        """

    @declares
    def _capabilities(self) -> ChannelCapabilities:
        # A subclass may use the name `symmetric` for something else, so take the nearest flag.
        values = [self.symmetric, *(vars(cls).get("symmetric") for cls in type(self).__mro__)]
        flags = [value for value in values if isinstance(value, int | np.bool_) and value in (0, 1)]
        return ChannelCapabilities(llr=self.llr, symmetric=bool(flags[0]))

    @property
    def inputs(self) -> tuple[int, ...]:
        return (2,)

    def log_likelihoods(self, y: Array) -> Floats:
        """As `Channel.log_likelihoods`."""
        llr = np.asarray(self.llr(y), np.float64)
        refuse_nan(llr, "the channel output")
        return np.stack([np.minimum(llr, 0), np.minimum(-llr, 0)], axis=-1)

    def degraded(self, size: int) -> Floats:
        """Make a table that is no better than the channel, by sorting the LLR into bins.

        Returns:
            P(bin | input), shaped (2, bins).
        """
        return self._bins(size, upgrade=False)[1]

    def upgraded(self, size: int) -> Floats:
        """Make a table that is no worse than the channel, by splitting each bin to its edges.

        Returns:
            P(edge | input), shaped (2, edges).
        """
        edges, masses = self._bins(size, upgrade=True)
        table = at_edges(masses, edges)
        if ChannelCapabilities.of(self).symmetric:
            return np.array([table[0], table[0, ::-1]])
        return table

    def _bins(self, size: int, *, upgrade: bool) -> tuple[Floats, Floats]:
        edges, what = llr_edges(size, REACH), f"llr_cdf of the channel {name_of(type(self))}"
        symmetric, rows = ChannelCapabilities.of(self).symmetric, []
        for bit in range(1 if symmetric else 2):
            below = np.asarray(self.llr_cdf(edges, bit), np.float64)
            own = np.diff(below, prepend=0, append=1) if below.shape == edges.shape else None
            if own is None or not (own >= -1e-9).all():
                raise InputError(f"{what} must give a probability for each value, never falling")
            rows.append(np.maximum(own, 0))
        masses = np.array([rows[0], rows[0][::-1]] if symmetric else rows)
        # In each bin, the chance under one input fixes that under the other to within a factor.
        sizes = abs(np.array([np.append(-np.inf, edges), np.append(edges, np.inf)]))
        common, columns = (np.append(edges, 1) < 0).astype(int), np.arange(len(edges) + 1)
        least, most = masses[common, columns] * np.exp(
            -np.sort(sizes, axis=0)[::-1] + [[-3e-9], [3e-9]]
        )
        rare = masses[1 - common, columns]
        if (excess := np.maximum(least - rare, rare - most).clip(0).sum()) > 1e-6:
            raise InputError(
                f"{what} is no law of an LLR: {excess:.2g} of its mass breaks the rule that "
                "a value L is e^L times as likely under 0 as under 1"
            )
        if not symmetric:  # an upper tail has lost its digits, so take the safe end
            masses[1 - common, columns] = np.where(rare < _NOISE, least if upgrade else most, rare)
        return edges, masses

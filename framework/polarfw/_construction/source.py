"""A binary variable with its side information: the one thing that is ever polarized."""

import decimal
import functools
from collections.abc import Mapping
from typing import Any, NamedTuple, Protocol

import attrs
import numpy as np

from polarfw._base.arrays import Array, Bits, Floats, Llrs, as_llrs, numbers, refuse_nan
from polarfw._base.errors import InputError
from polarfw._base.protocols import Channel, Polarizer
from polarfw._base.soft import refuse_unsigned
from polarfw._channels.awgn import Awgn
from polarfw._channels.finite import FiniteChannel, checked_table, noise_seed
from polarfw._construction.profile import Profile
from polarfw_kernels import log_odds, lookup, pick, to_weights, uniform_words

TABLE_SIZE = 4096
"""How many outputs a continuous channel is asked for."""


class Source(Protocol):
    """A bit, and what is seen beside it."""

    def degraded(self) -> Floats:
        """P(bit, side), shaped (2, sides), for side information no better than the real one."""

    def upgraded(self) -> Floats:
        """The same for side information no worse than the real one."""

    def sample(self, shape: tuple[int, int], rng: np.random.Generator) -> tuple[Bits, Llrs]:
        """Independent bits, and the LLR of each given its side information."""


class Mixture(NamedTuple):
    """BSC(p) with probability `weight`. d = 1 - 2p keeps the digits that p loses near 1/2."""

    weight: Floats
    p: Floats
    d: Floats

    @classmethod
    def of(cls, table: Floats) -> "Mixture":
        """Any bit with side information is such a mixture, whatever its prior."""
        zero, one = table[:, table.sum(axis=0) > 0]
        weight = zero + one
        return cls(weight / weight.sum(), np.minimum(zero, one) / weight, abs(zero - one) / weight)

    def coarsened(self, upgrade: bool) -> "Mixture":
        """At most some thousands of parts, on a grid of LLRs: no better, or else no worse."""
        if len(self.weight) <= 2 * TABLE_SIZE:
            return self
        with np.errstate(divide="ignore", over="ignore"):
            strength = np.log1p(self.d / self.p)
        steps = (np.arange(TABLE_SIZE + 1) / TABLE_SIZE) ** 3 * 700
        bins = np.searchsorted(steps, strength, side="right") - 1
        sums = [np.bincount(bins, self.weight * v, len(steps)) for v in (1, self.p, self.d)]
        weight, p, d = np.array(sums, np.float64)
        if not upgrade:
            kept = weight > 0
            return Mixture(weight[kept], p[kept] / weight[kept], d[kept] / weight[kept])
        # Each bin is split between its two edges, keeping its mean.
        edge_p, edge_d = np.append(1 / (1 + np.exp(steps)), 0), np.append(np.tanh(steps / 2), 1)
        with np.errstate(all="ignore"):
            by_p = (weight * edge_p[:-1] - p) / -np.diff(edge_p)
            by_d = (d - weight * edge_d[:-1]) / np.diff(edge_d)
        outer = np.clip(np.where(steps > 1, by_p, by_d), 0, weight)
        return Mixture(np.append(weight - outer, 0) + np.insert(outer, 0, 0), edge_p, edge_d)

    @property
    def is_erasure(self) -> bool:
        """Whether each part is perfect or useless."""
        return bool(((self.p == 0) | (self.d == 0)).all())


@attrs.frozen
class Heard:
    """What a receiver has of a channel: its output, or the caller's own soft values."""

    values: Array
    soft: bool = False
    """Soft values are LLRs shaped (frames, uses), or log-likelihoods with a last axis."""

    genie: Array | None = None

    @classmethod
    def of(cls, given: Any, what: str, soft: bool = False) -> "Heard":
        """From an array, or from a dict of the array "y" and the bits "genie"."""
        genie = None
        if isinstance(given, Mapping):
            if set(given) - {"genie"} != {"y"}:
                raise InputError(f"{what} is a dict of {list(given)}; give this receiver's entry")
            given, genie = given["y"], given.get("genie")
        values = numbers(given, what, kinds="buif" if soft else "buifc")
        if soft and values.ndim < 3:
            refuse_unsigned(values, what)
        return cls(values, soft, genie)

    def uses(self, start: int, stop: int) -> "Heard":
        """A range of channel uses."""
        return Heard(self.values[:, start:stop], self.soft)

    def likelihoods(self, channel: Channel) -> Llrs:
        """P(output | symbol) up to a factor at each use, shaped (symbols, frames, uses)."""
        if isinstance(channel, FiniteChannel) and not self.soft:
            table, columns = channel.table, channel.columns(self.values)
            scaled = table / np.maximum(table.max(axis=0), 1e-300)
            return np.stack([lookup(np.where(row > 1e-35, row, 0), columns) for row in scaled])
        refuse_nan(self.values, "the LLR array" if self.soft else "the channel output")
        logs = self.values if self.soft else channel.log_likelihoods(self.values)
        if logs.ndim == 2:
            llr = as_llrs(logs)
            return to_weights([np.minimum(llr, 0), np.minimum(-llr, 0)])
        logs = np.moveaxis(logs, -1, 0)
        if logs.dtype != np.float32:  # a large common term must go before the digits do
            logs = np.clip(logs.astype(np.float64, order="C"), -1e300, 1e300)
            logs -= logs.max(axis=0)
        return to_weights(as_llrs(logs))


@attrs.frozen(eq=False)
class TupleSource:
    """Several users' bits in one channel use. `weights[t, 0, a]` is P(tuple t, symbol a)."""

    weights: Floats
    channel: Any

    def degraded(self, size: int) -> Floats:
        """P(tuple, output), for an output no better than the real one."""
        return np.asarray(
            self.weights[:, 0] @ checked_table(self.channel, self.channel.degraded(size))
        )

    def upgraded(self, size: int) -> Floats:
        """The same for an output no worse than the real one."""
        return np.asarray(
            self.weights[:, 0] @ checked_table(self.channel, self.channel.upgraded(size))
        )

    def sample(self, shape: tuple[int, int], rng: np.random.Generator) -> tuple[Bits, Heard]:
        """Independent tuples, and the channel's output for each."""
        tuples, symbols = np.divmod(_cells(self.weights, shape, rng), self.weights.shape[2])
        return tuples.astype(np.uint8), Heard(self.channel.sample(symbols, rng))

    def weights_of(self, heard: Heard) -> Llrs:
        """P(tuple, output) up to a factor at each use, shaped (tuples, frames, uses)."""
        likelihoods, rows = heard.likelihoods(self.channel), self.weights[:, 0] / self.weights.max()
        if np.array_equal(rows, np.eye(len(likelihoods))):
            return likelihoods
        return np.stack([_mixed(likelihoods, row[None], None) for row in rows])


@attrs.frozen(eq=False)
class LetterSource:
    """A source within one channel use.

    `weights[v, g, a]` is the probability that the bit is v, that the variables given are in
    state g, and that the channel's input symbol is a. With no channel, a is always 0.
    """

    weights: Floats
    channel: Channel | None = None

    def degraded(self) -> Floats:
        own = self.channel
        return self._through(checked_table(own, own.degraded(TABLE_SIZE)) if own else None)

    def upgraded(self) -> Floats:
        own = self.channel
        return self._through(checked_table(own, own.upgraded(TABLE_SIZE)) if own else None)

    @property
    def is_uniform(self) -> bool:
        """Whether the bit is uniform given the variables, the channel's output aside."""
        zero, one = self.weights.sum(axis=2)
        return bool((abs(zero - one) <= 1e-15).all())

    @property
    def is_symmetric(self) -> bool:
        """Whether relabelling the side information has the effect of flipping the bit."""
        for table in (self.degraded(), self.upgraded()):
            flipped = table[::-1]
            pairs = table[:, np.lexsort(table)], flipped[:, np.lexsort(flipped)]
            if not np.allclose(*pairs, rtol=1e-13, atol=0):
                return False
        return True

    def sample(self, shape: tuple[int, int], rng: np.random.Generator) -> tuple[Bits, Llrs]:
        _, states, symbols = self.weights.shape
        cell = _cells(self.weights, shape, rng)
        heard = Heard(self.channel.sample(cell % symbols, rng)) if self.channel else None
        bits = (cell >= states * symbols).view(np.uint8)
        return bits, self.llr(shape, heard, cell // symbols % states)

    def llr(self, shape: tuple[int, int], heard: Heard | None, state: Array | None) -> Llrs:
        """The bit's LLR at each use, given the channel's output and the variables' state."""
        weights, channel = self.weights, self.channel
        if channel is None or heard is None:
            priors = [_log_ratio(zero, one) for zero, one in weights.sum(axis=2).T]
            if state is None:
                return np.broadcast_to(np.full(shape[1], priors[0], np.float32), shape)
            return lookup(priors, state)
        if isinstance(channel, FiniteChannel) and not heard.soft:
            table = channel.table
            columns = channel.columns(heard.values)
            if state is not None:
                wide = weights.shape[1] * table.shape[1] > 255
                columns = state.astype(np.uint32 if wide else np.uint8) * table.shape[1] + columns
            with np.errstate(divide="ignore"):
                return lookup(_difference(*np.log(self._through(table))), columns)
        if weights.shape == (2, 1, 2) and weights[0, 0, 1] == weights[1, 0, 0] == 0:
            direct = _own_llrs(channel, heard)
            if direct is not None:
                prior = np.float32(_log_ratio(weights[0, 0, 0], weights[1, 0, 1]))
                return np.clip(direct, -1e30, 1e30) + prior if prior else direct
        likelihoods = heard.likelihoods(channel)
        return log_odds(*(_mixed(likelihoods, rows, state) for rows in weights))

    def is_proportional(self, heard: Heard) -> bool:
        """Whether what was heard is itself a positive multiple of the bit's LLR."""
        direct = heard.values.ndim == 2 and (heard.soft or isinstance(self.channel, Awgn))
        return direct and self.weights.tolist() == [[[0.5, 0]], [[0, 0.5]]]

    def _through(self, table: Floats | None) -> Floats:
        joint = self.weights if table is None else np.einsum("vga,ay->vgy", self.weights, table)
        return np.asarray(joint).reshape(2, -1)


@attrs.frozen(eq=False)
class _Sampled:
    """The source that has the LLR magnitudes of a sample, each as likely as the others."""

    strengths: Floats

    def degraded(self) -> Floats:
        wrong = 1 / (1 + np.exp(self.strengths))
        return np.asarray(np.array([1 - wrong, wrong]) / len(wrong))

    upgraded = degraded

    def sample(self, shape: tuple[int, int], rng: np.random.Generator) -> tuple[Bits, Llrs]:
        llr = rng.choice(self.strengths, shape)
        return (rng.logistic(size=shape) > llr).view(np.uint8), as_llrs(llr)


def polarize_samples(llrs: Llrs, n: int, polarizer: Polarizer) -> Profile:
    """An estimated profile for a source that has no table, from a sample of its LLRs.

    Polarizing the sample's distribution resolves far smaller figures than sampling blocks does.
    """
    strengths = np.minimum(abs(llrs.ravel()), 200).astype(np.float64)
    return polarizer.polarize(_Sampled(strengths), n).estimated()


def _cells(table: Floats, shape: tuple[int, int], rng: np.random.Generator) -> Array:
    draws = uniform_words(noise_seed(rng), shape)
    return pick(table.reshape(1, -1), np.zeros(shape, np.uint8), draws).astype(np.uint32)


def _mixed(likelihoods: Llrs, rows: Floats, state: Array | None) -> Llrs:
    """The sum over symbols a of rows[state, a] times a's likelihood."""
    total = np.zeros(likelihoods.shape[1:], np.float32)
    for own, column in zip(likelihoods, rows.T, strict=True):
        if column.any():
            total += own * (np.float32(column[0]) if state is None else lookup(column, state))
    return total


def _own_llrs(channel: Channel, heard: Heard) -> Llrs | None:
    """The LLRs of a binary channel input, where they can be had without the general sum."""
    if heard.soft:
        if heard.values.ndim == 2:
            return as_llrs(heard.values)
        refuse_nan(heard.values, "the LLR array")
        return _difference(*np.moveaxis(heard.values.astype(np.float64), 2, 0))
    method = getattr(channel, "llr", None)
    return None if method is None else as_llrs(method(heard.values))


def _difference(zero: Floats, one: Floats) -> Llrs:
    """An event that neither bit can cause says nothing."""
    with np.errstate(invalid="ignore", over="ignore"):
        return as_llrs(np.where(zero == one, 0, zero - one))


@functools.lru_cache(256)
def _log_ratio(zero: float, one: float) -> float:
    """ln(zero / one), correctly rounded, so that every machine shapes with the same prior."""
    if zero == 0 or one == 0:
        return 0.0 if zero == one else np.inf if zero else -np.inf
    context = decimal.Context(prec=20)
    return float(context.ln(context.divide(decimal.Decimal(zero), decimal.Decimal(one))))

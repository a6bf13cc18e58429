"""A binary variable with its side information: the one thing that is ever polarized."""

from __future__ import annotations

import decimal
import functools

import attrs
import numpy as np

from polarfw._base.arrays import Array, Bits, Floats, Llrs, as_llrs, llr_of
from polarfw._base.errors import short_repr
from polarfw._channels.finite import FiniteChannel, checked_table
from polarfw._channels.joint_tables import joint_table
from polarfw._channels.noise import noise_seed
from polarfw.core.capabilities import ChannelCapabilities
from polarfw.core.parties import Heard
from polarfw.core.profile import Profile
from polarfw.core.protocols import Channel, Polarizer
from polarfw_kernels import log_odds, lookup, pick, uniform_words


@attrs.frozen(eq=False)
class TupleSource:
    """Several users' bits in one channel use. `weights[t, 0, a]` is P(tuple t, symbol a)."""

    weights: Floats
    channel: Channel

    @classmethod
    def of(cls, weights: Floats, channel: Channel | None) -> TupleSource:
        """From what `Law.weights` returns for an output."""
        assert channel is not None
        return cls(weights, channel)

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
        tuples, symbols = np.divmod(_draw_cells(self.weights, shape, rng), self.weights.shape[2])
        return tuples.astype(np.uint8), Heard(self.channel.sample(symbols, rng))

    def weights_of(self, heard: Heard) -> Llrs:
        """P(tuple, output) up to a factor at each use, shaped (tuples, frames, uses)."""
        likelihoods, rows = heard.likelihoods(self.channel), self.weights[:, 0] / self.weights.max()
        if np.array_equal(rows, np.eye(len(likelihoods))):
            return likelihoods
        return np.stack([_weighted_sum(likelihoods, row[None], None) for row in rows])


@attrs.frozen(eq=False)
class LetterSource:
    """A source within one channel use.

    `weights[v, g, a]` is the probability that the bit is v, that the variables given are in
    state g, and that the channel's input symbol is a. With no channel, a is always 0.
    """

    weights: Floats
    channel: Channel | None = None

    def degraded(self) -> Floats:
        return joint_table(self.weights, self.channel, upgraded=False).reshape(2, -1)

    def upgraded(self) -> Floats:
        return joint_table(self.weights, self.channel, upgraded=True).reshape(2, -1)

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
        cell = _draw_cells(self.weights, shape, rng)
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
                return lookup(llr_of(*np.log(self._joint_table(table))), columns)
        offers = ChannelCapabilities.of(channel)
        if offers.level_llr is not None and not heard.soft:
            found = offers.level_llr(heard.values, weights, state)
            if found is not None:
                return as_llrs(found)
        is_input = weights.shape == (2, 1, 2) and weights[0, 0, 1] == weights[1, 0, 0] == 0
        if is_input and (heard.soft or offers.llr is not None):
            llr = heard.llrs(channel)
            prior = np.float32(_log_ratio(weights[0, 0, 0], weights[1, 0, 1]))
            return np.clip(llr, -1e30, 1e30) + prior if prior else llr
        likelihoods = heard.likelihoods(channel)
        return log_odds(*(_weighted_sum(likelihoods, rows, state) for rows in weights))

    def is_proportional(self, heard: Heard) -> bool:
        """Whether what was heard is itself a positive multiple of the bit's LLR."""
        return holds_llrs(heard, self.channel) and self.is_uniform_input

    @functools.cached_property
    def is_uniform_input(self) -> bool:
        """Whether the bit is uniform, and is itself the channel's input."""
        return bool(self.weights.tolist() == [[[0.5, 0]], [[0, 0.5]]])

    def _joint_table(self, table: Floats) -> Floats:
        return np.asarray(np.einsum("vga,ay->vgy", self.weights, table)).reshape(2, -1)


@attrs.frozen(eq=False)
class TableSource:
    """A `Source` that is given by its tables P(bit, side information), each shaped (2, columns).

    Args:
        worse: A table that tells no more than the truth.
        better: One that tells no less; by default, the same.

    Example:
        >>> import polarfw
        >>> from polarfw.channels import TableSource
        >>> source = TableSource(polarfw.channel("bec:0.5").table / 2)
        >>> polarfw.polarizer("erasure").polarize(source, 2).bhattacharyya.upper
        array([0.75, 0.25])
    """

    worse: Floats
    better: Floats = attrs.field(default=attrs.Factory(lambda self: self.worse, takes_self=True))
    __repr__ = short_repr

    def degraded(self) -> Floats:
        """As `Source.degraded`."""
        return self.worse

    def upgraded(self) -> Floats:
        """As `Source.upgraded`."""
        return self.better

    def sample(self, shape: tuple[int, int], rng: np.random.Generator) -> tuple[Bits, Llrs]:
        """As `Source.sample`."""
        bits, sides = np.divmod(_draw_cells(self.worse, shape, rng), self.worse.shape[1])
        with np.errstate(divide="ignore"):
            return bits.astype(np.uint8), llr_of(*np.log(self.worse))[sides]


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


def holds_llrs(heard: Heard, channel: Channel | None) -> bool:
    """Whether what was heard is a positive multiple of the LLRs of the channel's input."""
    if heard.values.ndim != 2:
        return False
    if heard.soft:
        return True
    return channel is not None and ChannelCapabilities.of(channel).output_is_scaled_llr


def _draw_cells(table: Floats, shape: tuple[int, int], rng: np.random.Generator) -> Array:
    draws = uniform_words(noise_seed(rng), shape)
    return pick(table.reshape(1, -1), np.zeros(shape, np.uint8), draws).astype(np.uint32)


def _weighted_sum(likelihoods: Llrs, rows: Floats, state: Array | None) -> Llrs:
    """The sum over symbols a of rows[state, a] times a's likelihood."""
    total = np.zeros(likelihoods.shape[1:], np.float32)
    for own, column in zip(likelihoods, rows.T, strict=True):
        if column.any():
            total += own * (np.float32(column[0]) if state is None else lookup(column, state))
    return total


@functools.lru_cache(256)
def _log_ratio(zero: float, one: float) -> float:
    """ln(zero / one), correctly rounded, so that every machine shapes with the same prior."""
    if zero == 0 or one == 0:
        return 0.0 if zero == one else np.inf if zero else -np.inf
    context = decimal.Context(prec=20)
    return float(context.ln(context.divide(decimal.Decimal(zero), decimal.Decimal(one))))

"""The point-to-point polar code, for any channel with one sender."""

import os
from typing import ClassVar, Literal

import attrs
import numpy as np

import polarfw
from polarfw import Chain, Channel, IndexSet, InputError, Partition, Role, param
from polarfw.channels import ChannelCapabilities, at_rate, input_law, level_names
from polarfw.information import capacity, capacity_limits, decodable_bits, with_benchmark
from polarfw.multiuser import level_reading
from polarfw.sets import (
    Pattern,
    Ranking,
    bit_reversal,
    checked_chain,
    convolution_taps,
    convolved_chain,
    crc_width,
    indices_under_state,
    level_indices,
    message_sets,
    plain_block,
    read_sequence,
    read_set,
    select_within_budget,
    with_crc,
)
from polarfw.typing import Array, Mask, Record
from polarfw_polar.hints import Given, HintedCode

_OWN = ("frozen", "information", "sequence")
_OPTIONAL = ("frozen", "information", "bit_reversed", "count_from", "ranking")


@attrs.frozen(kw_only=True)
class Polar(polarfw.BudgetScheme):
    """A polar code for one receiver, by its size or by its frame error rate.

    The message takes the most reliable indices. The rest are frozen: to zero on a symmetric
    channel, and otherwise to public random bits, which the error bound needs. With an input
    that is not uniform, the indices that are not nearly free are shaped from the prior.
    """

    name: ClassVar[str] = "polar"
    paper: ClassVar[str] = (
        'Wei and Ulukus, "Polar Coding for the General Wiretap Channel With Extensions to '
        'Multiuser Scenarios", IV-A, after Arikan and after Honda and Yamamoto'
    )
    any_length: ClassVar[bool] = True
    takes_frame_state: ClassVar[bool] = True

    n: int = param(1024, "channel uses of a block")
    channel: Channel = param("bsc:0.11", "the channel to bob")
    k: int | None = param(None, "message bits, in place of fer", low=0)
    fer: float | None = param(None, "frame error budget; 0.001 unless k is given", low=0, high=1)
    p1: float | Literal["optimal"] = param(0.5, "P(X=1), or optimal", low=0, high=1)
    shaping: Literal["sample", "argmax"] = param("sample", "how shaped bits are set")
    divergence: float | None = param(
        None, "bits by which a shaped block may leave the law; min(n/4096, 1) if unset", low=0
    )
    crc: int | str | None = param(None, "a CRC beside the k bits: a width, a name or a polynomial")
    systematic: bool = param(False, "whether the message appears in the codeword")
    convolution: int | str | None = param(None, "the taps of a PAC code, such as 1011011")
    sequence: object | None = param(
        None, "a file or list that ranks the indices, in place of the polarizer"
    )
    frozen: object | None = param(None, "your frozen indices: a list, a 0/1 mask or a file; sets k")
    information: object | None = param(None, "your unfrozen indices, in place of frozen")
    bit_reversed: bool = param(False, "whether your set or sequence is in bit-reversed order")
    count_from: int | None = param(None, "1 if your set or sequence counts from 1", low=0, high=1)
    ranking: Ranking | None = param(None, "how the sequence runs, where its numbers do not tell")

    def validate(self) -> None:
        if self.k is not None and self.fer is not None:
            raise InputError("k and fer both set the message's size; give one of them")
        self._check_own()
        if self.own == "sequence":
            self._store_sequence()
        elif self.own is not None:
            self._store_set(self.own)
        if self.k is None and self.fer is None:
            self.set_defaults(fer=1e-3)
        most = min(self.n, self._length) * len(self._levels)
        room = most - crc_width(self.polynomial) * len(self._levels)
        if (self.k or 0) > room:
            what = f"k={self.k or 0}"
            if room < most:
                what += " with its CRC"
            advice = f"give k from 0 to {room}" if room >= 0 else "give a larger n"
            if self._length < self.n:
                advice += f", as only {self._length} bits are repeated"
            raise InputError(f"{what} is more than n={self.n} can hold; {advice}")
        if self.systematic:
            binary_option: str | None = "systematic"
        elif self.p1 != 0.5:
            binary_option = "p1"
        else:
            binary_option = self.own
        if binary_option and len(self._levels) > 1:
            raise InputError(
                f"{binary_option} is for a binary input, and this channel has more; drop it"
            )
        if self.p1 != 0.5 and self._has_state:
            raise InputError(f"coherence=frame needs a uniform input; drop p1={self.p1}")
        if self.p1 == "optimal":
            self.set_defaults(p1=capacity(self._channel).p1)
        pac = None if self.convolution is None else convolution_taps(self.convolution)
        if self.p1 != 0.5 and (self.systematic or self.own or pac):
            option = self.own or ("convolution" if pac else "systematic")
            raise InputError(f"{option} needs a uniform input, not p1={self.p1}")
        if pac and self.systematic:
            raise InputError("a PAC code is not systematic here; drop convolution or systematic")

    def parameters(self) -> Record:
        # Stored results are found by a hash of these, which unused options must not change.
        values = super().parameters()
        unused = [name for name in _OPTIONAL if values[name] is None or values[name] is False]
        return {name: value for name, value in values.items() if name not in unused}

    @property
    def own(self) -> str | None:
        """The parameter that holds the user's own set or sequence, if one does."""
        return next((name for name in _OWN if getattr(self, name) is not None), None)

    def _check_own(self) -> None:
        given = [name for name in _OWN if getattr(self, name) is not None]
        if len(given) > 1:
            raise InputError(f"{given[0]} and {given[1]} both choose the indices; give one of them")
        if not given and (self.bit_reversed or self.count_from is not None):
            raise InputError(
                f"{'bit_reversed' if self.bit_reversed else 'count_from'} describes indices of "
                "your own; give frozen, information or sequence too, or leave it out"
            )
        if self.ranking is not None and self.sequence is None:
            raise InputError("ranking says how a sequence runs; give sequence, or leave it out")

    def _store_sequence(self) -> None:
        """A file is read only to design, since a saved code may outlive it."""
        if isinstance(self.sequence, str | os.PathLike):
            self.set_defaults(sequence=os.fspath(self.sequence))
        else:
            self.set_defaults(
                sequence=tuple(self._in_users_convention(self._order()).tolist()),
                ranking="best-first",
            )

    def _store_set(self, name: str) -> None:
        """Keep the set as a list of indices, so that a saved code needs no file."""
        if self.fer is not None:
            raise InputError(f"{name} and fer both set the message's size; leave fer out")
        members, checks = self._members(name), crc_width(self.polynomial)
        unfrozen = int(self._length - members.sum() if name == "frozen" else members.sum())
        whole = f"n={self.n}" if self._length == self.n else f"the codeword's {self._length}"
        leaves = f"{name} leaves {unfrozen} of {whole} indices unfrozen"
        if unfrozen < checks:
            raise InputError(f"{leaves}, too few for the {checks} bits of the CRC; unfreeze more")
        if self.k not in (None, unfrozen - checks):
            if checks:
                leaves += f", {checks} of them for the CRC"
            raise InputError(
                f"{leaves}, so k is {unfrozen - checks} and not k={self.k}; "
                "leave k out, or correct the set"
            )
        indices = np.sort(self._in_users_convention(np.flatnonzero(members)))
        self.set_defaults(k=unfrozen - checks, **{name: tuple(indices.tolist())})

    def _members(self, name: str) -> Mask:
        size = None if self.k is None else self.k + crc_width(self.polynomial)
        return read_set(
            getattr(self, name),
            self._length,
            name=name,
            size=self._length - size if size is not None and name == "frozen" else size,
            count_from=self.count_from,
            bit_reversed=self.bit_reversed,
        )

    def _order(self) -> Array:
        return read_sequence(
            self.sequence,
            self._length,
            ranking=self.ranking,
            count_from=self.count_from,
            bit_reversed=self.bit_reversed,
        )

    def _in_users_convention(self, indices: Array) -> Array:
        """Indices as the user writes them."""
        reordered = bit_reversal(self._length)[indices] if self.bit_reversed else indices
        return reordered + (self.count_from or 0)

    def patterns(self) -> list[Pattern]:
        """The user's own indices are a longer codeword's, unless repetition is asked for."""
        fits = not self.own and (self.k or 0) + crc_width(self.polynomial) <= self._length // 2
        return [pattern for pattern in super().patterns() if pattern != "repeat" or fits]

    @property
    def _length(self) -> int:
        return self.rate_matching.length

    @property
    def _levels(self) -> tuple[str, ...]:
        return level_names("x", self.channel)

    @property
    def _has_state(self) -> bool:
        """Whether the channel has one state for a frame."""
        return ChannelCapabilities.of(self.channel).frame_state is not None

    @property
    def _channel(self) -> Channel:
        return self.channel if self.k is None else at_rate(self.channel, self.k / self.n)

    def law(self) -> polarfw.Law:
        return input_law("x", self.channel, float(self.p1)).observe("bob", self._channel, "x")

    def receivers(self) -> list[polarfw.Receiver]:
        return [polarfw.Receiver("bob", "w", [level_reading("x", self.channel)])]

    def asymptotic_rates(self) -> dict[str, float]:
        return {"w": self.joint_law.information(self._levels, "bob")}

    def choose(self) -> polarfw.Sets:
        if len(self._levels) > 1:
            return self._multilevel()
        uniform = self.is_uniform("x")
        symmetric = uniform and self.joint_law.source("x", "bob").is_symmetric
        if uniform:
            message = self._most_reliable()
            frozen = IndexSet("frozen", ~message, Role.FIXED if symmetric else Role.PUBLIC)
            block = Partition(self._length, [IndexSet("message", message, Role.MESSAGE), frozen])
        else:
            block = self._shaped()
        if block.where(Role.MESSAGE).sum() < crc_width(self.polynomial):
            raise polarfw.DesignError(
                f"fer={self.fer} leaves no room for the CRC", advice="raise n or fer"
            )
        block = with_crc(block, self.polynomial, masked=not symmetric)
        chain = Chain([block], systematic=self.systematic, crc=self.polynomial)
        return {"x": convolved_chain(chain, self.convolution)}

    def build(self, sets: polarfw.Sets) -> polarfw.Code:
        if self.own is None:
            return super().build(sets)
        return HintedCode(self, sets, Given(self.own, self.bit_reversed, self.count_from))

    def limits(self) -> polarfw.Limits:
        if self._has_state:
            return self.limits_under_state()
        limits = capacity_limits(self.asymptotic_rates(), bob=self._channel)
        bits = decodable_bits(self.joint_law, self._levels, "bob", self.n, self.fer or 1e-3)
        return with_benchmark(limits, self.n, bits)

    def _multilevel(self) -> polarfw.Sets:
        """The levels share one budget, so the best indices of any level are taken first."""
        if self._has_state:
            indices = indices_under_state(self, self.receivers()[0])
        else:
            profiles = self.profiles("bob", level_reading("x", self.channel))
            indices = level_indices(profiles, self.fer, self.k, crc_width(self.polynomial))
        sets = {}
        for name, own in indices.items():
            chosen = np.isin(np.arange(self._length), own)
            chain = checked_chain(
                Chain([plain_block(chosen, self.uniform_bit_cost(name))]), self.polynomial
            )
            sets[name] = convolved_chain(chain, self.convolution)
        return sets

    def _most_reliable(self) -> Mask:
        if self.frozen is not None:
            return ~self._members("frozen")
        if self.information is not None:
            return self._members("information")
        if self.fer is not None and not self.profile("x", "bob").has_figures:
            raise InputError(
                "this polarizer only ranks the indices, and has no error rates with which to meet "
                "fer; give k in place of fer, or use polarizer=tal-vardy"
            )
        if self.sequence is None:
            order = self.profile("x", "bob").ranking
        else:
            order = self.rate_matching.usable_first(self._order())
        if self._has_state:
            given = None if self.sequence is None else order
            chosen = indices_under_state(self, self.receivers()[0], given)["x"]
            return np.isin(np.arange(self._length), chosen)
        if self.fer is not None:
            return select_within_budget(self.profile("x", "bob").error.upper, self.fer, order=order)
        return self._first(order)

    def _shaped(self) -> Partition:
        """The sets I, F_r and F_d of (23) to (25), by budget rather than by threshold."""
        reader = self.profile("x", "bob")
        if not reader.has_figures:
            raise InputError(
                "this polarizer only ranks the indices, so it cannot tell which of them shape the "
                f"input to p1={self.p1}; use polarizer=tal-vardy, or p1=0.5"
            )
        freedom = self.uniform_bit_cost("x")
        if self.fer is not None:
            sets = message_sets({"x": reader}, {"x": freedom}, self.fer, self.divergence)
            return plain_block(sets["x"], freedom, "w", self.shaping)
        # With no error budget to weigh it against, a bit of divergence counts as 0.01 errors.
        # In the proved figure it counts about as much as an error.
        bent = freedom.divergence / (1 if self.proved else 100)
        order = np.argsort(reader.error.upper + freedom.failure + bent, kind="stable")
        return plain_block(self._first(order), freedom, "w", self.shaping)

    def _first(self, order: Array) -> Mask:
        return np.isin(np.arange(self._length), order[: (self.k or 0) + crc_width(self.polynomial)])


@polarfw.hookimpl
def polarfw_schemes() -> list[type]:
    return [Polar]

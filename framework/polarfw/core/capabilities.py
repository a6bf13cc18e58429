"""All that polarfw reads of a channel, a polarizer or a decoder beyond its protocol.

A plugin returns one of these values from a method marked `@polarfw.declares`, and polarfw reads it
by `of`, as in `ChannelCapabilities.of(channel).axes`. Every capability is optional. To add one, add
a field whose default claims nothing, and a test of the claim in `_kit`.
"""

from __future__ import annotations

import math
import numbers
from collections.abc import Callable, Sequence
from typing import Any, ClassVar, Literal, Self, cast

import attrs
import numpy as np

from polarfw._base.arrays import Array, Floats, Llrs
from polarfw._base.errors import InputError, brief
from polarfw._params.parameters import name_of
from polarfw.core import released_members
from polarfw.core.declarations import Capabilities, Form, Search, capability
from polarfw.core.frame_state import FrameState
from polarfw.core.profile import Profile
from polarfw.core.protocols import Channel, Decoder, Source

HANDLES = ("systematic", "shaped", "joint", "parity")
Margins = Callable[[int, np.random.Generator], Llrs]


def _is_flag(value: object) -> bool:
    return isinstance(value, bool | np.bool_)


def _is_positive(value: Any) -> bool:
    return isinstance(value, numbers.Real) and not _is_flag(value) and 0 < float(value) < math.inf


def _is_integers(value: object) -> bool:
    if isinstance(value, np.ndarray):
        return value.ndim == 1 and value.dtype.kind in "iu"
    return isinstance(value, Sequence) and all(isinstance(each, int | np.integer) for each in value)


def _is_pair(value: object) -> bool:
    return isinstance(value, tuple | list) and len(value) == 2


def _is_axes(value: Any) -> bool:
    return _is_pair(value) and all(
        _is_pair(axis) and isinstance(axis[0], Channel) and _is_integers(axis[1]) for axis in value
    )


def _is_words(value: object) -> bool:
    return isinstance(value, tuple) and all(isinstance(word, str) for word in value)


def _is_list_sizes(value: Any) -> bool:
    return isinstance(value, tuple) and _is_integers(value) and min(value, default=0) >= 1


def _is_first_pass(value: Any) -> bool:
    if not _is_pair(value) or not _is_flag(value[0]):
        return False
    exact, step = value
    return step is None or (_is_positive(step) and not exact)


def _is_rule(value: object) -> bool:
    return isinstance(value, str) and value in ("exact", "minsum")


_FLAG = Form(_is_flag, "True or False")
_FUNCTION = Form(callable, "a function or a method")
_POSITIVE = Form(_is_positive, "a positive number")
_SYMBOLS = Form(_is_integers, "a sequence of input symbols")
_AXES = Form(_is_axes, "two pairs, each of a channel and its input for every symbol")
_FRAME_STATE = Form(lambda value: isinstance(value, FrameState), "a FrameState")
_WORDS = Form(_is_words, f"a tuple of words from {', '.join(HANDLES)}")
_LIST_SIZES = Form(_is_list_sizes, "a tuple of one or more positive integers")
_FIRST_PASS = Form(_is_first_pass, "(True, None), (False, None) or (False, a positive step)")
_RULE = Form(_is_rule, '"exact" or "minsum"')

_LIKELIHOODS = ("llr", "log_likelihoods")
_TABLES = ("degraded", "upgraded")


@attrs.frozen(kw_only=True, eq=False)
class ChannelCapabilities(Capabilities):
    """What a channel offers beyond the protocol `Channel`.

    Args:
        at_rate: `at_rate(rate)` is the channel as a code of that rate meets it, if Eb/N0 sets it.
        remark: `remark(rate)` is a line about the noise, which the report of a design shows.
        llr: `llr(y)` is ln P(y | 0) / P(y | 1) for a binary input, where that is quicker.
        scaled_likelihoods: `scaled_likelihoods(y)` is a quicker `Heard.likelihoods`.
        level_llr: `level_llr(y, weights, state)` is the LLR of one bit of the input, or None to
            decline. `weights` is P(bit, state of the known bits, symbol), and `state` has that
            state at each use, or is None if no bits are known.
        output_is_scaled_llr: The output is itself a positive multiple of the LLR.
        llr_mean: The LLR of a 0 is normal with this mean, and a 1 mirrors it.
        symmetric: Flipping the binary input only mirrors the law of the LLR.
        never_erases: No output leaves all inputs equally likely.
        natural_order: The symbols of a constellation, in the order in which levels number them.
        axes: Two channels with independent noise that make up this one, as two of PAM make QAM.
            Each is paired with its input for every symbol.
        shared_state: Both `axes` see one state, such as a gain, which is part of each one's output.
        entropy_by_level: Its tables are large, so entropies are summed one level at a time.
        coarse_tables: With `entropy_by_level`, an entropy is the mean of those from both tables.
        is_degraded_form_of: `is_degraded_form_of(other)` is true only if some channel turns the
            output of `other` into that of this one.
        frame_state: A `FrameState`, if its uses share one state for a whole frame.

    Example:
        >>> import polarfw
        >>> from polarfw.channels import ChannelCapabilities
        >>> ChannelCapabilities.of(polarfw.channel("awgn:variance=0.5")).llr_mean
        4.0
    """

    _kind: ClassVar[str] = "channel"
    at_rate: Callable[[float], Channel] | None = capability(None, _FUNCTION)
    remark: Callable[[float], str] | None = capability(None, _FUNCTION)
    llr: Callable[[Array], Llrs] | None = capability(None, _FUNCTION)
    scaled_likelihoods: Callable[[Array], Llrs] | None = capability(None, _FUNCTION)
    level_llr: Callable[[Array, Floats, Array | None], Llrs | None] | None = capability(
        None, _FUNCTION, stands_in_for=_LIKELIHOODS
    )
    output_is_scaled_llr: bool = capability(False, _FLAG, stands_in_for=_LIKELIHOODS)
    llr_mean: float | None = capability(None, _POSITIVE, stands_in_for=("sample", *_LIKELIHOODS))
    symmetric: bool = capability(False, _FLAG)
    never_erases: bool = capability(False, _FLAG, stands_in_for=("sample", *_LIKELIHOODS))
    natural_order: Array | Sequence[int] | None = capability(None, _SYMBOLS)
    axes: Sequence[tuple[Channel, Array]] | None = capability(None, _AXES, stands_in_for=_TABLES)
    shared_state: bool = capability(False, _FLAG)
    entropy_by_level: bool = capability(False, _FLAG)
    coarse_tables: bool = capability(False, _FLAG)
    is_degraded_form_of: Callable[[Channel], bool] | None = capability(
        None, _FUNCTION, stands_in_for=_TABLES
    )
    frame_state: FrameState | None = capability(None, _FRAME_STATE)

    @classmethod
    def _read(cls, plugin: object) -> tuple[Self, dict[str, str]]:
        search = Search(cls, plugin)
        search.run(released_members.CHANNEL)
        if search.values:
            _check_against_inputs(search, math.prod(cast(Channel, plugin).inputs))
        found = cls(**search.values)
        if found.at_rate is not None:  # its members may have no value until the rate is known
            return found, search.malformed
        return found, search.malformed | search.raising


def _check_against_inputs(search: Search, symbols: int) -> None:
    """Refuse the capabilities that do not fit a channel with that many input symbols."""
    values = search.values
    for name in ("llr", "output_is_scaled_llr", "llr_mean", "symmetric"):
        if symbols != 2 and name in search.declared and values[name]:
            search.refuse(name, f"left out, since the input has {symbols} values and not 2")
    if (order := values.get("natural_order")) is not None:
        if len(order) != symbols or not set(order) <= set(range(symbols)):
            search.refuse("natural_order", f"{symbols} symbols, from 0 to {symbols - 1}")
        elif "natural_order" in search.declared and len(set(order)) != symbols:
            search.refuse("natural_order", "an order that has each symbol once")
    if (axes := values.get("axes")) is not None:
        for axis, inputs in axes:
            if len(inputs) != symbols or set(inputs) != set(range(math.prod(axis.inputs))):
                wanted = f"pairs that give each of the {symbols} symbols an input, and use them all"
                search.refuse("axes", wanted)
        if len(set(zip(axes[0][1], axes[1][1], strict=True))) != symbols:
            search.refuse("axes", "such that no two symbols have the same two inputs")


@attrs.frozen(kw_only=True, eq=False)
class PolarizerCapabilities(Capabilities):
    """What a polarizer offers beyond the protocol `Polarizer`.

    Args:
        polarize_each: `polarize_each(sources, kinds)` is the profile where position i has the
            source `sources[kinds[i]]`. A length that is no power of two needs it.
        average: `average(margins, n)` is the profile of n bits from samples. `margins(frames, rng)`
            draws their LLRs given the true earlier bits. It rates users that are decoded jointly.
        effort: Its work for one index, where the default polarizer's is 1. It limits the designs
            that are tried in a search for advice.
        is_slow: A coarse construction should take its place in ranking patterns of rate matching.
        erasures_only: It rates only erasure channels.

    Example:
        >>> import polarfw
        >>> from polarfw.channels import PolarizerCapabilities
        >>> PolarizerCapabilities.of(polarfw.polarizer("tal-vardy:32")).effort
        4.0
    """

    _kind: ClassVar[str] = "polarizer"
    polarize_each: Callable[[Sequence[Source], Array], Profile] | None = capability(None, _FUNCTION)
    average: Callable[[Margins, int], Profile] | None = capability(None, _FUNCTION)
    effort: float = capability(1.0, _POSITIVE)
    is_slow: bool = capability(False, _FLAG)
    erasures_only: bool = capability(False, _FLAG)

    @classmethod
    def _read(cls, plugin: object) -> tuple[Self, dict[str, str]]:
        search = Search(cls, plugin)
        search.run(released_members.POLARIZER)
        return cls(**search.values), search.malformed | search.raising


@attrs.frozen(kw_only=True, eq=False)
class DecoderCapabilities(Capabilities):
    """What a decoder offers beyond the protocol `Decoder`.

    Args:
        handles: The further codes that it can follow. It is never given any other.
            "systematic": it returns the codeword's bits where `block.plan.systematic` is set.
            "shaped": it recomputes shaped bits from `block.prior`.
            "parity": it follows `block.plan.precoder`.
            "joint": it is plain SC or a plain list, by its `rule`. Where two users are decoded
            together, polarfw may then use its own two-user decoder in its place.
        keeps_bounds: The error bound proved for exact SC holds for it too.
        rule: Its check-node rule.
        list_sizes: With "joint", its lists' sizes. Each is tried where the one before fails a CRC.
        first_pass: (exact, step), if it returns SC's word whenever that is right, with those
            arguments of `successive_cancellation`. A simulation then spares it such frames.
        check_length: `check_length(n)` raises `InputError` for a block that is too long.
        takes_raw: `takes_raw(heard)` is true if it can read those values, whatever their scale.
        with_list: `with_list(size, adaptive)` is the same decoder with a list of that size. If
            `adaptive`, it may try shorter lists first. A fit uses it to save time.

    Example:
        >>> import polarfw
        >>> from polarfw.coding import DecoderCapabilities
        >>> DecoderCapabilities.of(polarfw.decoder("scl:16,adaptive=true")).list_sizes
        (1, 4, 16)
    """

    _kind: ClassVar[str] = "decoder"
    handles: tuple[str, ...] = capability((), _WORDS)
    keeps_bounds: bool = capability(False, _FLAG, stands_in_for=("decode",))
    rule: Literal["exact", "minsum"] = capability("exact", _RULE)
    list_sizes: tuple[int, ...] = capability((1,), _LIST_SIZES)
    first_pass: tuple[bool, float | None] | None = capability(
        None, _FIRST_PASS, stands_in_for=("decode",)
    )
    check_length: Callable[[int], None] | None = capability(None, _FUNCTION)
    takes_raw: Callable[[Any], bool] | None = capability(None, _FUNCTION, stands_in_for=("decode",))
    with_list: Callable[[int, bool], Decoder] | None = capability(None, _FUNCTION)

    @property
    def joint_list_sizes(self) -> tuple[int, ...]:
        """The lists that stand for it where users are decoded together; none, without "joint"."""
        return self.list_sizes if "joint" in self.handles else ()

    @classmethod
    def _read(cls, plugin: object) -> tuple[Self, dict[str, str]]:
        search = Search(cls, plugin)
        search.find("handles", released_members.DECODER)
        words = search.values.get("handles", ())
        if not set(words) <= set(HANDLES):
            search.refuse("handles", _WORDS.words)
            search.values["handles"] = tuple(word for word in words if word in HANDLES)
        search.run(released_members.JOINT_DECODER if "joint" in words else released_members.DECODER)
        return cls(**search.values), search.malformed | search.raising


def at_rate(given: Channel, rate: float) -> Channel:
    """The channel as a code of `rate` message bits a use meets it. Only Eb/N0 depends on that.

    Example:
        >>> import polarfw
        >>> from polarfw.channels import at_rate
        >>> at_rate(polarfw.channel("awgn:ebn0=0"), 0.5).noise_variance
        1.0
    """
    settle = ChannelCapabilities.of(given).at_rate
    if settle is None:
        return given
    settled = settle(rate)
    if type(settled) is not type(given) and not isinstance(settled, Channel):
        raise InputError(
            f"`at_rate` of the channel {name_of(type(given))} returns {brief(repr(settled))}, "
            "but must return a channel"
        )
    return settled

"""What passes between a code and its parties: messages, receivers, and what each of them has."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, TypeAlias

import attrs
import numpy as np
from numpy.typing import ArrayLike

from polarfw._base.arrays import (
    Array,
    Bits,
    Llrs,
    Mask,
    as_llrs,
    llr_of,
    numbers,
    refuse_nan,
    refuse_unsigned,
)
from polarfw._base.errors import InputError, brief, short_repr
from polarfw.core.capabilities import ChannelCapabilities
from polarfw.core.protocols import Channel, Decoder
from polarfw.core.randomness import Public
from polarfw_kernels import to_weights

Names: TypeAlias = str | Sequence[str]
Arrays: TypeAlias = Mapping[str, ArrayLike]
Outputs: TypeAlias = dict[str, Any]
"""What each receiver hears: an array, or a dict of the array "y" and "genie" or "transcript"."""
State: TypeAlias = ArrayLike | Mapping[str, "State"] | None
"""What is known of a channel that changes from frame to frame, such as its fading gains."""


def as_names(names: Names) -> tuple[str, ...]:
    """One name or several, as a tuple."""
    return (names,) if isinstance(names, str) else tuple(names)


@attrs.frozen
class Message:
    """The size of a message in one frame, and its asymptotic rate at the same input law.

    Args:
        bits: Its bits in a frame.
        key_bits: The bits of a pre-shared key that it uses in a frame.
        limit: Its rate for very long codes.
        genie_bits: The bits that its receiver is handed without noise.
        mean_bits: Its mean length, if the channel's state sets the length. `bits` is then the
            most.

    Example:
        >>> import polarfw
        >>> polarfw.design("polar", n=64, k=16, channel="bec:0.5").messages["w"]
        Message(bits=16, key_bits=0, limit=0.5, genie_bits=0, mean_bits=None)
    """

    bits: int
    key_bits: int = 0
    limit: float | None = None
    genie_bits: int = 0
    mean_bits: float | None = None
    """The mean length, where the state sets the length and `bits` is the most it can be."""


@attrs.frozen
class Receiver:
    """One party's attempt at some messages.

    Args:
        name: What `decode` and the results call it.
        messages: The messages that it tries for.
        readings: For a layered code, a `DecodingStep` for each step in which it decodes variables.
        hears: The channel output that it has; by default the one of its name.
        eavesdrops: Whether the messages are meant to be secret from it.
        backward: Whether it reads a chain from the last block. An attack takes the better way.

    Example:
        >>> import polarfw
        >>> eve = polarfw.Receiver("eve", "w", [polarfw.Single("x")], eavesdrops=True)
        >>> eve.messages, eve.hears
        (('w',), 'eve')
    """

    name: str
    messages: tuple[str, ...] = attrs.field(converter=as_names)
    readings: Sequence[Any] = ()
    hears: str = attrs.field(default=attrs.Factory(lambda s: s.name, takes_self=True), kw_only=True)
    eavesdrops: bool = attrs.field(default=False, kw_only=True)
    backward: bool = attrs.field(default=False, kw_only=True)


class Decoded(Mapping[str, Bits]):
    """Decoded messages by name. `ok` flags each frame where there is a CRC, and is else None.

    Args:
        messages: Each message's bits by name, shaped (frames, bits).
        ok: Whether each frame passed its CRC, shaped (frames,), or None.
        inputs: All n bits, from a receiver that may not know where the message lies.

    Example:
        >>> import polarfw
        >>> code = polarfw.design("polar", n=32, k=4, crc=6)
        >>> decoded = code.decode("bob", code.encode({"w": [[1, 0, 0, 1]]})["x"])
        >>> decoded["w"], decoded.ok
        (array([[1, 0, 0, 1]], dtype=uint8), array([ True]))
    """

    def __init__(
        self, messages: Mapping[str, Bits], ok: Mask | None = None, inputs: Bits | None = None
    ) -> None:
        self._messages, self.ok = dict(messages), ok
        self.inputs = inputs
        """All n bits decided, from a receiver that may not know where the message lies."""

    def __getitem__(self, name: str) -> Bits:
        return self._messages[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._messages)

    def __len__(self) -> int:
        return len(self._messages)

    def __repr__(self) -> str:
        return f"Decoded({brief(self._messages, 700)}, ok={brief(self.ok, 200)})"


@attrs.frozen
class Heard:
    """What a receiver has of a channel: its output from `decode`, or soft values from `decode_llr`.

    `llrs` and `likelihoods` serve both cases, and `output` refuses the second. Read `values` only
    together with `soft`.

    Args:
        values: The channel's output, or soft values.
        soft: Whether they are LLRs shaped (frames, uses), or log-likelihoods with a last axis.
        genie: A genie's bits, which come without noise.
        transcript: In a key agreement, all that the sender has said in public.

    Example:
        >>> import numpy as np
        >>> import polarfw
        >>> from polarfw.coding import Heard
        >>> Heard(np.array([[0, 2]])).llrs(polarfw.channel("bec:0.5")).tolist()
        [[inf, 0.0]]
    """

    values: Array
    soft: bool = False
    """Soft values are LLRs shaped (frames, uses), or log-likelihoods with a last axis."""
    genie: ArrayLike | None = None
    transcript: ArrayLike | None = attrs.field(default=None, kw_only=True)
    __repr__ = short_repr

    @classmethod
    def of(cls, given: ArrayLike | Arrays, what: str, soft: bool = False) -> Heard:
        """From an array, or a dict of the array "y" and the bits "genie" or "transcript".

        An error message calls it `what`.
        """
        genie = transcript = None
        if isinstance(given, Mapping):
            if set(given) - {"genie", "transcript"} != {"y"}:
                raise InputError(f"{what} is a dict of {list(given)}; give this receiver's entry")
            genie, transcript = given.get("genie"), given.get("transcript")
            given = given["y"]
        values = numbers(given, what, kinds="buif" if soft else "buifc")
        if soft and values.ndim < 3:
            refuse_unsigned(values, what)
        return cls(values, soft, genie, transcript=transcript)

    @property
    def label(self) -> str:
        """What an error message calls the values."""
        return "the LLR array" if self.soft else "the channel output"

    @property
    def output(self) -> Array:
        """The channel's output, for a code that cannot work from soft values."""
        if self.soft:
            raise InputError("this code takes no LLRs; give the channel's output to `decode`")
        return self.values

    def uses(self, start: int, stop: int) -> Heard:
        """What was heard in a range of channel uses."""
        return Heard(self.values[:, start:stop], self.soft)

    def llrs(self, channel: Channel) -> Llrs:
        """ln P(y | 0) / P(y | 1) for a channel with a binary input, shaped (frames, uses)."""
        if self.soft and self.values.ndim == 2:
            return as_llrs(self.values)
        if not self.soft and (quick := ChannelCapabilities.of(channel).llr) is not None:
            return as_llrs(quick(self.values))
        logs = self._logs(channel)
        if logs.shape[2:] != (2,):
            raise InputError(f"LLRs need a binary input, but the likelihoods are {logs.shape}")
        return llr_of(*np.moveaxis(logs.astype(np.float64), 2, 0))

    def likelihoods(self, channel: Channel) -> Llrs:
        """P(output | symbol) up to a factor at each use, shaped (symbols, frames, uses)."""
        quick = None if self.soft else ChannelCapabilities.of(channel).scaled_likelihoods
        if quick is not None:
            return as_llrs(quick(self.values))
        if (logs := self._logs(channel)).ndim == 2:
            llr = as_llrs(logs)
            return to_weights([np.minimum(llr, 0), np.minimum(-llr, 0)])
        logs = np.moveaxis(logs, -1, 0)
        if logs.dtype != np.float32:  # a large common term must go before the digits do
            logs = np.clip(logs.astype(np.float64, order="C"), -1e300, 1e300)
            logs -= logs.max(axis=0)
        return to_weights(as_llrs(logs))

    def _logs(self, channel: Channel) -> Array:
        refuse_nan(self.values, self.label)
        return self.values if self.soft else channel.log_likelihoods(self.values)


@attrs.frozen(eq=False)
class Reception:
    """All that a receiver may use: its output, the public randomness, its keys and its state.

    Args:
        receiver: The receiver.
        heard: Its channel output, or soft values.
        public: The random bits that every party knows.
        keys: The key bits of the messages that are meant for it, shaped (frames, key bits).
        state: What it knows of the channel's state, or None.
        decoder: The decoder that the user chose. Read it only to use it: a simulation's results
            name the decoder if it was read, and else `none`.

    Example:
        >>> import numpy as np
        >>> import polarfw
        >>> from polarfw.coding import Heard
        >>> code = polarfw.design("polar", n=4, k=1)
        >>> reception = code.reception("bob", Heard(np.ones((1, 4), int)), 0, None, None, "sc")
        >>> code.receive(reception)["w"]
        array([[1]], dtype=uint8)
    """

    receiver: Receiver
    heard: Heard
    public: Public
    keys: Mapping[str, Bits]
    state: State
    _decoder: Decoder
    _read: set[int] = attrs.field(factory=set, kw_only=True, repr=False, alias="_read")
    """The ids of the decoders that were read. A copy by `attrs.evolve` shares this set."""
    __repr__ = short_repr

    @property
    def decoder(self) -> Decoder:
        """The decoder that the user chose."""
        self._read.add(id(self._decoder))
        return self._decoder


def decoder_was_read(reception: Reception) -> bool:
    """Whether a code has read this decoder, from this reception or from a copy of it."""
    return id(reception._decoder) in reception._read

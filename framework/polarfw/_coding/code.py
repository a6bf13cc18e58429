"""What every code offers its users. The checks on their arrays are made here, once."""

from __future__ import annotations

import abc
import functools
import hashlib
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

import attrs
import numpy as np
from numpy.typing import ArrayLike

from polarfw._base import specs
from polarfw._base.arrays import (
    Array,
    Bits,
    Floats,
    Seed,
    as_bits,
    generator,
    numbers,
    refuse_nan,
)
from polarfw._base.errors import InputError, unknown
from polarfw._base.protocols import Decoder
from polarfw._coding.figures import Figures, FileBudget
from polarfw._coding.parties import Decoded, Exposure, Message, Receiver, Reception
from polarfw._coding.partition import Sets
from polarfw._coding.randomness import Private, Public
from polarfw._construction.source import Heard
from polarfw._files.text import PathLike
from polarfw_kernels import NotANumberError

if TYPE_CHECKING:
    from polarfw._schemes.scheme import Scheme
    from polarfw._simulation.batches import Draw

FORMAT = 1
SENDER = "alice"
"""The party whose view of the state the encoder gets."""

Arrays: TypeAlias = Mapping[str, ArrayLike]


class Code(abc.ABC):
    """A designed code: a scheme's parameters and its index sets.

    Most schemes get theirs from `LayeredScheme`. A subclass implements the abstract methods,
    which receive checked arrays.
    """

    file_budget: FileBudget | None = None
    """For a code from `design_for_file`, the largest file and the budgets for all of it."""

    def __init__(
        self,
        scheme: Scheme,
        sets: Sets,
        channel_uses: int,
        messages: Mapping[str, Message],
        receivers: tuple[Receiver, ...],
    ) -> None:
        self.scheme, self.sets, self.channel_uses = scheme, dict(sets), channel_uses
        self.messages = dict(messages)
        self.receivers = {receiver.name: receiver for receiver in receivers}

    @abc.abstractmethod
    def assess(self) -> Figures:
        """Compute the error and leakage figures from the sets."""

    @abc.abstractmethod
    def send(
        self,
        messages: Mapping[str, Bits],
        keys: Mapping[str, Bits],
        public: Public,
        private: Private,
        state: Any,
    ) -> dict[str, Array]:
        """The signals that carry the messages."""

    @abc.abstractmethod
    def carry(
        self, signals: Mapping[str, Array], rng: np.random.Generator, state: Any
    ) -> dict[str, Any]:
        """Each channel's output."""

    @abc.abstractmethod
    def receive(self, reception: Reception) -> Decoded:
        """One receiver's messages."""

    def draw_state(self, frames: int, rng: Seed = None) -> dict[str, Any] | None:
        """The channel's state in each frame, by party, or None if it has none.

        `transmit` takes all of it. `encode` and `decode` keep only their own party's view.
        """
        return None

    def independent_parts(self) -> Sequence[Code]:
        """The codes that this one merely joins, whose leakages add; by default, itself."""
        return (self,)

    def scored(self, decoded: Decoded, state: Any) -> Mapping[str, Bits]:
        """The bits that a simulation compares with the messages. It has the whole state."""
        return decoded

    def erasures(self, receiver: Receiver) -> Exposure | None:
        """What an eavesdropper sees, if that is erasures of a code that is linear over GF(2)."""
        return None

    def surprises(self, receiver: Receiver, draw: Draw) -> Floats:
        """For each frame of a draw, a sample whose mean is an upper estimate of the leakage."""
        raise InputError(f"the scheme {self.scheme.name} has no way to measure its leakage")

    def lengths(self, state: Any = None) -> dict[str, Any]:
        """How many bits of each message count: a number, or one for each frame of `state`."""
        return {name: message.bits for name, message in self.messages.items()}

    def encode(
        self,
        messages: Arrays,
        *,
        first_frame: int = 0,
        key: Arrays | None = None,
        state: Any = None,
        rng: Seed = None,
    ) -> dict[str, Array]:
        """The signals for messages shaped (frames, bits).

        A sender keeps advancing `first_frame`, and never reuses key bits. Private randomness
        comes from the operating system unless `rng` is given.
        """
        checked: dict[str, Bits] = {}
        frames = None
        for name, bits in _named(messages, "message", self.messages).items():
            checked[name] = as_bits(bits, f"message {name!r}", self.messages[name].bits, frames)
            frames = len(checked[name])
        if frames is None:
            raise InputError(f"no message is given; this code sends {list(self.messages)}")
        private = Private(frames, None if rng is None else generator(rng))
        keys = self._keys(key, tuple(checked), frames)
        public = self.public(first_frame, frames)
        return self.send(checked, keys, public, private, view_of(state, SENDER))

    def transmit(self, sent: Arrays, *, state: Any = None, rng: Seed = None) -> dict[str, Any]:
        """Pass signals through the channels, and return what each receiver hears."""
        if not isinstance(sent, Mapping):
            raise InputError("the signals must be a dict, as `encode` returns them")
        signals = {name: numbers(x, f"signal {name!r}", kinds="buifc") for name, x in sent.items()}
        return self.carry(signals, generator(rng), state)

    def decode(
        self,
        receiver: str,
        y: ArrayLike | Arrays,
        *,
        first_frame: int = 0,
        key: Arrays | None = None,
        state: Any = None,
        decoder: str | Decoder = "sc",
    ) -> Decoded:
        """A receiver's messages, from its own channel output.

        A receiver with a genie hears a dict: its output as "y", and the signal "genie".
        """
        heard = Heard.of(y, "the channel output")
        return self._decode(self.reception(receiver, heard, first_frame, key, state, decoder))

    def decode_llr(
        self,
        receiver: str,
        llr: ArrayLike | Arrays,
        *,
        first_frame: int = 0,
        key: Arrays | None = None,
        state: Any = None,
        decoder: str | Decoder = "sc",
    ) -> Decoded:
        """Like `decode`, from the caller's own ln P(y | 0) / P(y | 1) for each channel use.

        For m inputs, give log-likelihoods shaped (frames, uses, 2^m).
        """
        heard = Heard.of(llr, "the LLR array", soft=True)
        return self._decode(self.reception(receiver, heard, first_frame, key, state, decoder))

    def reception(
        self,
        receiver: str,
        heard: Heard,
        first_frame: int,
        key: Arrays | None,
        state: Any,
        decoder: str | Decoder,
    ) -> Reception:
        """Check a receiver's inputs, and leave out the keys and state of other parties."""
        if not isinstance(receiver, str) or receiver not in self.receivers:
            raise unknown("receiver", receiver, self.receivers)
        party, shape = self.receivers[receiver], heard.values.shape
        if len(shape) < 2:
            raise InputError(
                f"the input of {receiver} has shape {shape}, but must be "
                f"(frames, {self.channel_uses}); for one frame, add an axis with array[None]"
            )
        keys = self._keys(key, self.keys_of(party), shape[0])
        public = self.public(first_frame, shape[0])
        view = view_of(state, party.name, party.hears)
        return Reception(party, heard, public, keys, view, specs.decoder(decoder))

    def keys_of(self, receiver: Receiver) -> tuple[str, ...]:
        """The messages whose keys a receiver holds: those meant for the party at its output."""
        owners = (r for r in self.receivers.values() if r.hears == receiver.hears)
        return tuple(name for r in owners if not r.eavesdrops for name in r.messages)

    def public(self, first_frame: int, frames: int) -> Public:
        """The public randomness of some frames."""
        if not isinstance(first_frame, int | np.integer) or not 0 <= first_frame < 1 << 64:
            raise InputError(f"first_frame={first_frame!r} must be an integer from 0 to 2^64 - 1")
        return Public(self._seed, int(first_frame), frames)

    @functools.cached_property
    def figures(self) -> Figures:
        """The error and leakage figures."""
        return self.assess()

    @property
    def is_self_contained(self) -> bool:
        """Whether its parties need no channel state and no genie."""
        return self.draw_state(1, 0) is None and not any(
            m.genie_bits for m in self.messages.values()
        )

    def rate(self, name: str) -> float:
        """A message's bits for each channel use, less its key bits and genie bits."""
        message = self.messages[name]
        bits = message.bits if message.mean_bits is None else message.mean_bits
        return (bits - message.key_bits - message.genie_bits) / self.channel_uses

    def summary(self) -> dict[str, Any]:
        """The record that `polarfw design --json` prints."""
        figures = self.figures
        widths = {chain.crc.bit_length() - 1 for chain in self.sets.values() if chain.crc}
        return {
            "format": FORMAT,
            "scheme": self.scheme.name,
            "parameters": self.scheme.parameters(),
            "channel_uses": self.channel_uses,
            "messages": {
                name: {"bits": m.bits, "key_bits": m.key_bits, "rate": self.rate(name),
                       "limit": m.limit, **({"genie_bits": m.genie_bits} if m.genie_bits else {}),
                       **({} if m.mean_bits is None else {"mean_bits": m.mean_bits})}
                for name, m in self.messages.items()
            },
            "fer": {name: figure.record() for name, figure in figures.fer.items()},
            "leakage": {name: figure.record() for name, figure in figures.leakage.items()},
            "notes": list(figures.notes),
            **({"crc_bits": widths.pop()} if len(widths) == 1 else {}),
            **({"file": attrs.asdict(self.file_budget)} if self.file_budget else {}),
        }  # fmt: skip

    def on(self, **channels: object) -> Code:
        """The same sets on other channels, with every figure computed again."""
        return self.rebuilt(self.scheme_on(channels)) if channels else self

    def rebuilt(self, scheme: Scheme) -> Code:
        """The code of another scheme that has these sets."""
        code = scheme.build(self.sets)
        code.file_budget = self.file_budget
        return code

    def scheme_on(self, channels: Mapping[str, object]) -> Scheme:
        """The scheme of `on`, with the changes checked."""
        rate = sum(m.bits for m in self.messages.values()) / self.channel_uses
        return self.scheme.with_channels(channels, rate)

    def save(self, path: PathLike) -> None:
        """Write the code, with its index sets, for `polarfw.load`."""
        from polarfw._files.codes import save

        save(self, path)

    def __reduce__(self) -> tuple[object, ...]:
        kept = {name: vars(self)[name] for name in ("figures", "file_budget") if name in vars(self)}
        return self.scheme.build, (self.sets,), kept or None

    def __repr__(self) -> str:
        bits = {name: message.bits for name, message in self.messages.items()}
        return f"<{self.scheme.name} code: {bits} bits in {self.channel_uses} channel uses>"

    @functools.cached_property
    def _seed(self) -> bytes:
        """Stored frames depend on this: it covers the sets alone, and must never change."""
        digest = hashlib.sha256()
        for name, chain in sorted(self.sets.items()):
            digest.update(f"{name} {chain.n} {len(chain.blocks)}".encode())
            for block in dict.fromkeys(chain.blocks):
                for each in sorted(block.sets, key=lambda each: each.indices[0]):
                    digest.update(each.role.encode() + each.indices.astype("<i4").tobytes())
        return digest.digest()

    def _keys(self, key: Arrays | None, names: tuple[str, ...], frames: int) -> dict[str, Bits]:
        given, keys = _named({} if key is None else key, "key", self.messages), {}
        for name in names:
            width = self.messages[name].key_bits
            if name in given:
                keys[name] = as_bits(given[name], f"the key of {name!r}", width, frames)
            elif width:
                raise InputError(
                    f"message {name!r} needs a pre-shared key of {width} fresh bits a frame; "
                    f"pass key={{{name!r}: bits}}, shaped ({frames}, {width})"
                )
        return keys

    def _decode(self, reception: Reception) -> Decoded:
        try:
            return self.receive(reception)
        except NotANumberError:
            heard = reception.heard
            refuse_nan(heard.values, "the LLR array" if heard.soft else "the channel output")
            raise InputError("the channel's likelihoods are NaN; mend the channel") from None


def view_of(state: Any, *names: str) -> Any:
    """A party's own part of a state from `draw_state`. Anything else is taken as that part."""
    own = [name for name in names if name in state] if isinstance(state, Mapping) else []
    return state[own[0]] if own else state


def _named(arrays: Arrays, what: str, names: Mapping[str, object]) -> Arrays:
    if not isinstance(arrays, Mapping):
        raise InputError(f"give each {what} by name, as in {{{next(iter(names))!r}: bits}}")
    for name in arrays:
        if name not in names:
            raise unknown(what, name, names)
    return arrays

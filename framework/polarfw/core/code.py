"""What every code offers its users. The checks on their arrays are made here, once."""

from __future__ import annotations

import abc
import functools
import hashlib
import json
import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, ClassVar, Protocol, Self, runtime_checkable

import attrs
import numpy as np
from numpy.typing import ArrayLike

from polarfw._base.arrays import (
    Array,
    Bits,
    Floats,
    Seed,
    as_bits,
    check_shape,
    generator,
    numbers,
    refuse_nan,
)
from polarfw._base.errors import InputError, unknown
from polarfw._params.parameters import Record
from polarfw.core.chain import Sets, crc_width
from polarfw.core.figures import Figures, FileBudget
from polarfw.core.parties import (
    Arrays,
    Decoded,
    Heard,
    Message,
    Outputs,
    Receiver,
    Reception,
    State,
)
from polarfw.core.protocols import Channel, Decoder, at_rate
from polarfw.core.randomness import Private, Public
from polarfw.core.services import services
from polarfw_kernels import NotANumberError

FORMAT = 1


class Builder(Protocol):
    """What a code asks of the `Scheme` that made it."""

    name: ClassVar[str]

    @classmethod
    def create(cls, values: Mapping[str, object]) -> Self: ...
    def parameters(self) -> Record: ...
    def build(self, sets: Sets) -> Code: ...
    def with_channels(self, changes: Mapping[str, object], rate: float) -> Self: ...


@runtime_checkable
class _SamplesLeakage(Protocol):
    def leakage_samples(self, receiver: Receiver, draw: Any) -> Floats: ...


class Code(abc.ABC):
    """A designed code: a scheme's parameters and its index sets.

    Most schemes get theirs from `LayeredScheme`. One written by hand has `assess`, `send` and
    `receive`, which are given checked arrays. It may also follow `LeakageProbe`.

    Args:
        scheme: The scheme whose `build` makes this code again from `sets`.
        sets: A `Chain` for each coded variable, by name.
        channel_uses: The length of a frame.
        messages: Each message's size, as a `Message`, by name.
        receivers: The receivers, in a list or by name. The attribute has them by name.
        sender: The sender's name in the state from `draw_state`.

    Example:
        >>> import polarfw
        >>> code = polarfw.design("polar", n=8, k=4, channel="bsc:0.01")
        >>> sent = code.encode({"w": [[1, 0, 1, 1]]})
        >>> heard = code.transmit(sent, rng=1)
        >>> code.decode("bob", heard["bob"])["w"]
        array([[1, 0, 1, 1]], dtype=uint8)
    """

    file_budget: FileBudget | None = None
    """For a code from `design_for_file`, the largest file and the budgets for all of it."""

    def __init__(
        self,
        scheme: Builder,
        sets: Sets,
        channel_uses: int,
        messages: Mapping[str, Message],
        receivers: Iterable[Receiver] | Mapping[str, Receiver],
        *,
        sender: str = "alice",
    ) -> None:
        self.scheme, self.sets, self.channel_uses = scheme, dict(sets), channel_uses
        self.messages, self.sender = dict(messages), sender
        listed = receivers.values() if isinstance(receivers, Mapping) else receivers
        self.receivers = {receiver.name: receiver for receiver in listed}

    @abc.abstractmethod
    def assess(self) -> Figures:
        """Compute the error and leakage figures from the sets.

        Returns:
            The figures. Users read them as `code.figures`.
        """

    @abc.abstractmethod
    def send(
        self,
        messages: Mapping[str, Bits],
        keys: Mapping[str, Bits],
        public: Public,
        private: Private,
        state: State,
    ) -> dict[str, Array]:
        """The signals that carry the messages. `state` is the sender's own.

        Args:
            messages: Each message's bits by name, shaped (frames, bits).
            keys: The pre-shared key bits of each message that has some, shaped (frames, key bits).
            public: The random bits that every party knows.
            private: The random bits that only the sender knows.
            state: What the sender knows of the channel's state, or None.

        Returns:
            Each signal by name, shaped (frames, uses).
        """

    @abc.abstractmethod
    def receive(self, reception: Reception) -> Decoded:
        """One receiver's messages. `reception.heard.llrs` serves both `decode` and `decode_llr`.

        Args:
            reception: All that the receiver has.

        Returns:
            Its messages by name, each shaped (frames, bits).
        """

    def channel_of(self, receiver: Receiver) -> Channel | None:
        """A receiver's channel. By default, the scheme's parameter of that name, or `channel`.

        Args:
            receiver: The receiver.

        Returns:
            The channel, or None if there is none.
        """
        given = (getattr(self.scheme, name, None) for name in (receiver.hears, "channel"))
        found = next((each for each in given if isinstance(each, Channel)), None)
        return found and at_rate(found, self._gross_rate)

    def apply_channels(
        self, signals: Mapping[str, Array], rng: np.random.Generator, state: State
    ) -> Outputs:
        """Each output, by name. By default, the one signal passes each receiver's `channel_of`.

        Args:
            signals: The signals by name, each shaped (frames, uses).
            rng: The generator of the noise.
            state: For a channel that changes from frame to frame, the result of `draw_state`.

        Returns:
            Each receiver's output, by name.
        """
        heard = {}
        for name, receiver in {party.hears: party for party in self.receivers.values()}.items():
            if len(signals) != 1 or (channel := self.channel_of(receiver)) is None:
                raise InputError(
                    f"{name} needs one signal, and a channel parameter named {name} or channel; "
                    f"for anything else, give {type(self).__name__} a method apply_channels"
                )
            (signal,) = signals.values()
            check_shape(signal, "the signal", self.channel_uses)
            heard[name] = channel.sample(signal, rng)
        return heard

    def draw_state(self, frames: int, rng: Seed = None) -> Mapping[str, State] | None:
        """The channel's state in each frame, or None if it has none.

        It has an entry for the sender and for each receiver: what that party knows. `transmit`
        takes all of it, and `encode` and `decode` keep only their own party's entry.

        Args:
            frames: The number of frames.
            rng: A seed or a NumPy generator.

        Returns:
            What each party knows, by its name; or None.

        Example:
            >>> import polarfw
            >>> polarfw.design("sopc-siso").draw_state(5, rng=0)["alice"].shape
            (5,)
        """
        return None

    def independent_parts(self) -> Sequence[Code]:
        """The codes that this one merely joins, whose leakages add; by default, itself.

        Returns:
            The codes.
        """
        return (self,)

    def scored(self, decoded: Decoded, state: State) -> Mapping[str, Bits]:
        """The bits that a simulation compares with the messages. It has the whole state.

        Args:
            decoded: What a receiver decoded.
            state: For a channel that changes from frame to frame, the result of `draw_state`.

        Returns:
            Its messages by name; by default, as they were decoded.
        """
        return decoded

    def erasures(self, receiver: Receiver) -> object:
        """None, unless the code follows `LeakageProbe`.

        Args:
            receiver: The eavesdropper.

        Returns:
            None, or an `Exposure`.
        """
        return None

    def lengths(self, state: State = None) -> Mapping[str, int | Array]:
        """How many bits of each message count: a number, or one for each frame of `state`.

        Args:
            state: For a channel that changes from frame to frame, the result of `draw_state`.

        Returns:
            The numbers, by message.

        Example:
            >>> import polarfw
            >>> polarfw.design("polar", n=8, k=4).lengths()
            {'w': 4}
        """
        return {name: message.bits for name, message in self.messages.items()}

    def encode(
        self,
        messages: Arrays,
        *,
        first_frame: int = 0,
        key: Arrays | None = None,
        state: State = None,
        rng: Seed = None,
    ) -> dict[str, Array]:
        """The signals for messages shaped (frames, bits).

        Args:
            messages: Each message's bits by name, shaped (frames, bits).
            first_frame: The number of the first frame, which selects the public random bits. Both
                sides give the same, and advance it by the frames that they have sent.
            key: For a code with `start=key`: key bits by message, shaped (frames, key bits). Never
                use one twice.
            state: For a channel that changes from frame to frame, the result of `draw_state`.
            rng: For tests, a seed of the private bits. Without it they come from the operating
                system, as secrecy needs.

        Returns:
            Each signal by name, shaped (frames, uses): "x" for one sender, and "x1", "x2", ... for
            several.

        Example:
            >>> import polarfw
            >>> polarfw.design("polar", n=4, k=1).encode({"w": [[0], [1]]})["x"]
            array([[0, 0, 0, 0],
                   [1, 1, 1, 1]], dtype=uint8)
        """
        checked: dict[str, Bits] = {}
        frames = None
        for name, bits in _named(messages, "message", self.messages).items():
            width = self.messages[name].bits
            checked[name] = as_bits(bits, f"message {name!r}", width, frames).copy()
            frames = len(checked[name])
        if frames is None:
            raise InputError(f"no message is given; this code sends {list(self.messages)}")
        private = Private(frames, None if rng is None else generator(rng))
        keys = self._keys(key, tuple(checked), frames)
        public = self.public(first_frame, frames)
        return self.send(checked, keys, public, private, view_of(state, self.sender))

    def transmit(self, sent: Arrays, *, state: State = None, rng: Seed = None) -> Outputs:
        """Pass signals through the channels, and return what each receiver hears.

        Args:
            sent: The signals, from `encode`.
            state: For a channel that changes from frame to frame, the result of `draw_state`.
            rng: A seed or a NumPy generator, which makes the noise repeatable.

        Returns:
            Each receiver's output by name, shaped (frames, uses), with any further axes that its
            channel has.

        Example:
            >>> import numpy as np
            >>> import polarfw
            >>> code = polarfw.design("wiretap", n=1024)
            >>> heard = code.transmit(code.encode({"w": np.zeros((3, code.k), int)}), rng=1)
            >>> list(heard), heard["eve"].shape
            (['bob', 'eve'], (3, 1024))
        """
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
        state: State = None,
        decoder: str | Decoder = "sc",
    ) -> Decoded:
        """A receiver's messages, from its own channel output.

        Args:
            receiver: The receiver's name, such as "bob".
            y: Its output from `transmit`, shaped (frames, uses). With a genie, a dict of "y" and
                "genie".
            first_frame: The number of the first frame, which selects the public random bits. Both
                sides give the same, and advance it by the frames that they have sent.
            key: For a code with `start=key`: fresh key bits by message, shaped (frames, key bits).
            state: For a channel that changes from frame to frame, the result of `draw_state`.
            decoder: A decoder, or its spec, such as "scl:8".

        Returns:
            Its messages by name, each shaped (frames, bits). With a CRC, `ok` flags each frame.

        Example:
            >>> import polarfw
            >>> polarfw.design("polar", n=4, k=1, channel="bsc:0.1").decode("bob", [[1, 0, 1, 1]])[
            ...     "w"
            ... ]
            array([[1]], dtype=uint8)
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
        state: State = None,
        decoder: str | Decoder = "sc",
    ) -> Decoded:
        """Like `decode`, from the caller's own ln P(y | 0) / P(y | 1) for each channel use.

        Args:
            receiver: The receiver's name, such as "bob".
            llr: The LLRs, shaped (frames, uses). For an input of q values, or for several senders
                with q tuples of bits, give log-likelihoods shaped (frames, uses, q).
            first_frame: The number of the first frame, which selects the public random bits. Both
                sides give the same, and advance it by the frames that they have sent.
            key: For a code with `start=key`: fresh key bits by message, shaped (frames, key bits).
            state: For a channel that changes from frame to frame, the result of `draw_state`.
            decoder: A decoder, or its spec, such as "scl:8".

        Returns:
            Its messages by name, as from `decode`.

        Example:
            >>> import polarfw
            >>> polarfw.design("polar", n=4, k=1).decode_llr("bob", [[0.5, -2.0, 0.0, 1.0]])["w"]
            array([[1]], dtype=uint8)
        """
        heard = Heard.of(llr, "the LLR array", soft=True)
        return self._decode(self.reception(receiver, heard, first_frame, key, state, decoder))

    def reception(
        self,
        receiver: str,
        heard: Heard,
        first_frame: int,
        key: Arrays | None,
        state: State,
        decoder: str | Decoder,
    ) -> Reception:
        """Check a receiver's inputs, and leave out the keys and state of other parties.

        Args:
            receiver: The receiver's name.
            heard: What it heard.
            first_frame: The number of the first frame, which selects the public random bits. Both
                sides give the same, and advance it by the frames that they have sent.
            key: For a code with `start=key`: fresh key bits by message, shaped (frames, key bits).
            state: For a channel that changes from frame to frame, the result of `draw_state`.
            decoder: A decoder, or its spec, such as "scl:8".

        Returns:
            The argument of `receive`.
        """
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
        return Reception(party, heard, public, keys, view, services().decoder(decoder))

    def keys_of(self, receiver: Receiver) -> tuple[str, ...]:
        """The messages whose keys a receiver holds: those meant for the party at its output.

        Args:
            receiver: The receiver.

        Returns:
            The messages' names.
        """
        owners = (r for r in self.receivers.values() if r.hears == receiver.hears)
        return tuple(name for r in owners if not r.eavesdrops for name in r.messages)

    def public(self, first_frame: int, frames: int) -> Public:
        """The public randomness of some frames.

        Args:
            first_frame: The number of the first frame.
            frames: The number of frames.

        Returns:
            The source of their public bits.
        """
        if not isinstance(first_frame, int | np.integer) or not 0 <= first_frame < 1 << 64:
            raise InputError(f"first_frame={first_frame!r} must be an integer from 0 to 2^64 - 1")
        return Public(self._seed, int(first_frame), frames)

    @functools.cached_property
    def figures(self) -> Figures:
        """The error and leakage figures."""
        return self.assess()

    @functools.cached_property
    def n(self) -> int:
        """The channel uses of a frame: the parameter `n`, times the blocks of a chain."""
        return self.channel_uses

    @functools.cached_property
    def k(self) -> int:
        """The bits of all the messages in a frame, without any CRC."""
        return sum(message.bits for message in self.messages.values())

    @property
    def is_self_contained(self) -> bool:
        """Whether its parties need no channel state and no genie."""
        return self.draw_state(1, 0) is None and not any(
            m.genie_bits for m in self.messages.values()
        )

    def rate(self, name: str) -> float:
        """A message's bits for each channel use, less its key bits and genie bits.

        Args:
            name: The message's name.

        Returns:
            The rate.

        Example:
            >>> import polarfw
            >>> polarfw.design("polar", n=64, k=16).rate("w")
            0.25
        """
        message = self.messages[name]
        bits = message.bits if message.mean_bits is None else message.mean_bits
        return (bits - message.key_bits - message.genie_bits) / self.channel_uses

    def summary(self) -> Record:
        """The record that `polarfw design --json` prints.

        Returns:
            A dict with the parameters, the messages' sizes and rates, the figures and any warnings.

        Example:
            >>> import polarfw
            >>> polarfw.design("polar", n=64, k=16).summary()["messages"]["w"]["rate"]
            0.25
        """
        figures = self.figures
        widths = {crc_width(chain.crc) for chain in self.sets.values() if chain.crc}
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
        """The same sets on other channels, with every figure computed again.

        Args:
            channels: New channels by parameter, such as `eve="bsc:0.1"`.

        Returns:
            The code on those channels. It sends the same signals.

        Example:
            >>> import polarfw
            >>> code = polarfw.design("wiretap", n=1024, eve="bsc:0.2")
            >>> code.on(eve="bsc:0.1").figures.leakage["eve"].value > 1
            True
        """
        return self.rebuilt(self.scheme_on(channels)) if channels else self

    def rebuilt(self, scheme: Builder) -> Code:
        """The code of another scheme with these sets. A measured figure stays with its channel.

        Args:
            scheme: The other scheme.

        Returns:
            Its code.
        """
        code = scheme.build(self.sets)
        code.file_budget = self.file_budget
        parties, known = self.receivers, vars(self).get("figures", Figures()).fer
        same = (k for k in known if self.channel_of(parties[k]) == code.channel_of(parties[k]))
        if kept := {k: known[k] for k in same if known[k].decoder and self.channel_of(parties[k])}:
            code.figures = attrs.evolve(code.figures, fer={**code.figures.fer, **kept})
        return code

    def scheme_on(self, channels: Mapping[str, object]) -> Builder:
        """The scheme of `on`, with the changes checked.

        Args:
            channels: New channels by parameter.

        Returns:
            The scheme.
        """
        return self.scheme.with_channels(channels, self._gross_rate)

    def record(self) -> Record:
        """The code as plain data: its summary, its index sets, and a digest of both.

        Returns:
            The dict that `save` writes.
        """
        record = {**self.summary(), "sets": {k: chain.record() for k, chain in self.sets.items()}}
        return {**record, "digest": digest_of(record)}

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the code, with its index sets, for `polarfw.load`.

        Args:
            path: The JSON file to write.

        Example:
            >>> import polarfw
            >>> polarfw.design("polar", n=64, k=16).save("code.json")
            >>> polarfw.load("code.json")
            <polar code: {'w': 16} bits in 64 channel uses>
        """
        services().save(self, path)

    def __reduce__(self) -> tuple[object, ...]:
        kept = {name: vars(self)[name] for name in ("figures", "file_budget") if name in vars(self)}
        return self.scheme.build, (self.sets,), kept or None

    def __repr__(self) -> str:
        bits = {name: message.bits for name, message in self.messages.items()}
        return f"<{self.scheme.name} code: {bits} bits in {self.channel_uses} channel uses>"

    def _repr_html_(self) -> str:
        return services().html(self)

    @property
    def _gross_rate(self) -> float:
        return sum(message.bits for message in self.messages.values()) / self.channel_uses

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
            refuse_nan(reception.heard.values, reception.heard.label)
            raise InputError("the channel's likelihoods are NaN; mend the channel") from None

    # Released names, listed in polarfw._released.

    def carry(
        self, signals: Mapping[str, Array], rng: np.random.Generator, state: State
    ) -> Outputs:
        """The released name of `apply_channels`. It reaches an override of either name."""
        return self.apply_channels(signals, rng, state)

    def surprises(self, receiver: Receiver, draw: Any) -> Floats:
        """The released name of `LeakageProbe.leakage_samples`. It reaches either definition."""
        if not isinstance(self, _SamplesLeakage):
            raise InputError(f"the scheme {self.scheme.name} has no way to measure its leakage")
        return self.leakage_samples(receiver, draw)


def digest_of(record: Record) -> str:
    """A name for a record's content, any digest in it aside."""
    content = {key: value for key, value in record.items() if key != "digest"}
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:32]


def view_of(state: State, *names: str) -> State:
    """A party's own part of a state from `draw_state`. Anything else is taken as that part."""
    if not isinstance(state, Mapping):
        return state
    return next((state[name] for name in names if name in state), state)


def _named(arrays: Arrays, what: str, names: Mapping[str, object]) -> Arrays:
    if not isinstance(arrays, Mapping):
        raise InputError(f"give each {what} by name, as in {{{next(iter(names))!r}: bits}}")
    for name in arrays:
        if name not in names:
            raise unknown(what, name, names)
    return arrays

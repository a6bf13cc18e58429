"""A code around a code."""

import abc
from collections.abc import Iterable, Mapping

import attrs
import numpy as np

from polarfw.core.arrays import Array, Bits, Seed
from polarfw.core.code import Builder, Code
from polarfw.core.figures import Figures
from polarfw.core.parties import Decoded, Message, Outputs, Receiver, Reception, State
from polarfw.core.protocols import Channel
from polarfw.core.randomness import Private, Public


class WrappedCode(Code):
    """A code that maps its messages onto those of an inner code, and back.

    The sets, signals, channels, keys and state are the inner code's. A subclass gives `wrap` and
    `unwrap`. It overrides `assess` where the map changes a figure, as a hash changes the leakage.

    Args:
        scheme: The scheme whose `build` makes this code again from the inner code's sets.
        inner: The inner code.
        messages: The size of each message that users see.
        receivers: Who wants those; by default, the inner code's receivers. Each has the name of
            the inner receiver that decodes for it.
    """

    def __init__(
        self,
        scheme: Builder,
        inner: Code,
        messages: Mapping[str, Message],
        receivers: Iterable[Receiver] | None = None,
    ) -> None:
        self.inner, parties = inner, inner.receivers if receivers is None else receivers
        super().__init__(
            scheme, inner.sets, inner.channel_uses, messages, parties, sender=inner.sender
        )

    @abc.abstractmethod
    def wrap(
        self, messages: Mapping[str, Bits], public: Public, private: Private
    ) -> Mapping[str, Bits]:
        """The inner code's messages. Draw public bits under a label of your own."""

    @abc.abstractmethod
    def unwrap(self, decoded: Decoded, reception: Reception) -> Mapping[str, Bits]:
        """The receiver's messages, from the inner ones. A `Decoded` also replaces their `ok`."""

    def assess(self) -> Figures:
        """The inner code's figures, as estimates: its proofs may need uniform messages."""
        inner = self.inner.figures
        fer, leakage = (
            {name: attrs.evolve(each, kind="estimate", lower=None) for name, each in own.items()}
            for own in (inner.fer, inner.leakage)
        )
        return Figures(fer, leakage, inner.notes)

    def send(
        self,
        messages: Mapping[str, Bits],
        keys: Mapping[str, Bits],
        public: Public,
        private: Private,
        state: State,
    ) -> dict[str, Array]:
        return self.inner.send(self.wrap(messages, public, private), keys, public, private, state)

    def receive(self, reception: Reception) -> Decoded:
        party = self.inner.receivers[reception.receiver.name]
        decoded = self.inner.receive(attrs.evolve(reception, receiver=party))
        own = self.unwrap(decoded, reception)
        return own if isinstance(own, Decoded) else Decoded(own, decoded.ok)

    def channel_of(self, receiver: Receiver) -> Channel | None:
        return self.inner.channel_of(receiver)

    def apply_channels(
        self, signals: Mapping[str, Array], rng: np.random.Generator, state: State
    ) -> Outputs:
        return self.inner.apply_channels(signals, rng, state)

    def draw_state(self, frames: int, rng: Seed = None) -> Mapping[str, State] | None:
        return self.inner.draw_state(frames, rng)

"""A code around a code."""

from __future__ import annotations

import abc
import functools
from collections.abc import Iterable, Mapping

import attrs
import numpy as np

from polarfw._base.arrays import Array, Bits, Seed
from polarfw._engine.layered import LayeredCode
from polarfw._engine.own_parts import as_estimate
from polarfw.core.code import Code, Scheme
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

    Example:
        >>> import polarfw
        >>> from polarfw.coding import WrappedCode
        >>> code = polarfw.design("wiretap-hashed", n=1024)
        >>> isinstance(code, WrappedCode), code.k, code.inner.k
        (True, 289, 660)
    """

    def __init__(
        self,
        scheme: Scheme,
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
        """Map the messages onto the inner code's. Draw any public bits under a label of your own.

        Args:
            messages: Each message's bits by name, shaped (frames, bits).

        Returns:
            The inner code's messages by name, each shaped (frames, bits).
        """

    @abc.abstractmethod
    def unwrap(self, decoded: Decoded, reception: Reception) -> Mapping[str, Bits]:
        """Map the inner code's decoded messages back.

        Args:
            decoded: What the inner receiver decoded.

        Returns:
            The receiver's messages by name. A `Decoded` also replaces the flags `ok`.
        """

    def assess(self) -> Figures:
        """The inner code's figures, as estimates: its proofs may need uniform messages."""
        inner = self.inner.figures
        fer = {name: as_estimate(figure) for name, figure in inner.fer.items()}
        leakage = {name: as_estimate(figure) for name, figure in inner.leakage.items()}
        advantage = {name: as_estimate(figure) for name, figure in inner.advantage.items()}
        return Figures(fer, leakage, inner.notes, advantage=advantage, outage=inner.outage)

    @functools.cached_property
    def needs_public_seed(self) -> bool:
        return self.inner.needs_public_seed or super().needs_public_seed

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


def layered_parts(code: Code) -> list[LayeredCode]:
    """The layered codes that a code is, wraps or joins."""
    found = []
    for part in code.independent_parts():
        if isinstance(part, WrappedCode):
            found += layered_parts(part.inner)
        elif isinstance(part, LayeredCode):
            found.append(part)
    return found


def has_own_encoder(code: Code) -> bool:
    """Whether any layer within a code is made by its scheme's own encoder."""
    return any(part.own_encoder_layers for part in layered_parts(code))

"""Codes whose result is an output: nature draws a variable, and the parties agree on bits of it."""

from __future__ import annotations

import abc
from collections.abc import Mapping
from typing import NoReturn

from polarfw._base.arrays import Array, Bits
from polarfw._base.errors import InputError
from polarfw._engine.probes import Draw
from polarfw._engine.sampling import GeneralSampler
from polarfw._params.parameters import Record
from polarfw.core.code import Code
from polarfw.core.protocols import Decoder
from polarfw.core.randomness import Public
from polarfw.core.sampler import Sampler


class AgreementCode(Code):
    """A code whose messages are not chosen by the sender, but made from what nature drew.

    Nature's draw is the sender's entry in `draw_state`. `send` ignores its messages, and gives the
    variable that enters the channels and the *transcript*: all that the sender says in public.
    `apply_channels` hands a receiver a dict of its output "y" and the "transcript", which
    `receive` finds in `reception.heard.transcript`. `receive` may return an `Agreed`.

    Example:
        >>> import polarfw
        >>> from polarfw.coding import AgreementCode
        >>> isinstance(polarfw.design("secret-key", n=256), AgreementCode)
        True
    """

    @abc.abstractmethod
    def results(self, sent: Mapping[str, Array]) -> Mapping[str, Bits]:
        """The sender's own results, shaped (frames, bits), from the signals of `send`.

        A receiver's results must equal them.
        """

    def run_facts(self, means: Mapping[str, float]) -> Record:
        """The fields to add to a run's record, from the mean for a frame of each `Agreed` tally.

        By default, they are just those means.
        """
        return dict(means)

    def make_sampler(self, decoders: Mapping[str, Decoder]) -> Sampler:
        return AgreementSampler(self, decoders)

    def encode(self, *arguments: object, **options: object) -> NoReturn:
        """Refused, since nobody chooses the messages."""
        raise InputError(f"a {self.scheme.name} code sends no message; it makes one from a reading")

    def new_public_seed(self) -> NoReturn:
        """Refused, since only `encode` takes a seed."""
        raise InputError(
            f"a {self.scheme.name} code sends no message, and so takes no public seed; "
            "its public bits are part of what its sender publishes"
        )


class AgreementSampler(GeneralSampler):
    """Compares each receiver's results with the sender's own, since no message is chosen."""

    code: AgreementCode

    def send(self, drawn: Draw, public: Public) -> tuple[dict[str, Array], Mapping[str, Bits]]:
        signals, _ = super().send(drawn, public)
        return signals, self.code.results(signals)

    def facts(self, means: Mapping[str, float]) -> Record:
        return self.code.run_facts(means)

"""Codes whose result is an output: nature draws a variable, and the parties agree on bits of it."""

from __future__ import annotations

import abc
import copy
from collections.abc import Mapping
from typing import NoReturn

from polarfw._base.arrays import Array, Bits, Mask
from polarfw._base.errors import InputError
from polarfw._engine.layered import LayeredCode
from polarfw._params.parameters import Record
from polarfw.core.code import Code
from polarfw.core.inputs import view_of
from polarfw.core.parties import Decoded, State
from polarfw.core.randomness import Private, Public


class Agreed(Decoded):
    """What a receiver has agreed on, where the talk that it took can differ from frame to frame.

    Args:
        messages: Its results, padded with zeros to their longest.
        ok: Whether each frame was confirmed, or None.
        lengths: How many bits of each result count, in each frame.
        tallies: Whole numbers for each frame, such as the bits disclosed. A run sums them.

    Example:
        >>> import numpy as np
        >>> from polarfw.coding import Agreed
        >>> Agreed({"key": np.ones((1, 4), np.uint8)}, None, {"key": np.array([3])}, {}).lengths
        {'key': array([3])}
    """

    def __init__(
        self,
        messages: Mapping[str, Bits],
        ok: Mask | None,
        lengths: Mapping[str, Array],
        tallies: Mapping[str, Array],
    ) -> None:
        super().__init__(messages, ok)
        self.lengths, self.tallies = dict(lengths), dict(tallies)


class AgreementCode(Code):
    """A code whose messages are not chosen by the sender, but made from what nature drew.

    Nature's draw is the sender's entry in `draw_state`. `send` ignores its messages, and gives the
    variable that enters the channels and the public *transcript*. `apply_channels` hands a
    receiver that transcript as "genie", beside its output "y". `receive` may return an `Agreed`.

    Args:
        scheme: The scheme whose `build` makes this code again from `sets`.
        sets: A `Chain` for each coded variable, by name.
        channel_uses: The length of a frame.
        messages: The size of each result, as a `Message`, by name.
        receivers: The receivers, in a list or by name.
        sender: The sender's name in the state from `draw_state`.

    Example:
        >>> import polarfw
        >>> from polarfw.coding import AgreementCode
        >>> isinstance(polarfw.design("secret-key", n=256), AgreementCode)
        True
    """

    @abc.abstractmethod
    def results(self, sent: Mapping[str, Array]) -> Mapping[str, Bits]:
        """The sender's own results, from the signals of `send`. A receiver's must equal them.

        Args:
            sent: The signals of `send`.

        Returns:
            Each result by name, shaped (frames, bits).
        """

    def run_facts(self, means: Mapping[str, float]) -> Record:
        """What a run reports, from the mean of each tally. By default, just those.

        Args:
            means: The mean for a frame of each tally of `Agreed`.

        Returns:
            The fields to add to the run's record.
        """
        return dict(means)

    def encode(self, *arguments: object, **options: object) -> NoReturn:
        """Refused, since nobody chooses the messages.

        Args:
            arguments: Ignored.
            options: Ignored.
        """
        raise InputError(f"a {self.scheme.name} code sends no message; it makes one from a reading")

    def new_public_seed(self) -> NoReturn:
        """Refused, since only `encode` takes a seed."""
        raise InputError(
            f"a {self.scheme.name} code sends no message, and so takes no public seed; "
            "its public bits are part of what its sender publishes"
        )


def sent_and_wanted(
    code: Code,
    messages: Mapping[str, Bits],
    keys: Mapping[str, Bits],
    public: Public,
    private: Private,
    state: State,
) -> tuple[dict[str, Array], Mapping[str, Bits]]:
    """The signals of a simulated batch, and what the receivers should find."""
    given = messages, keys
    if type(code) is not LayeredCode:  # any other may write into what it is given
        given = copy.deepcopy(given)
    sent = code.send(*given, public, private, view_of(state, code.sender))
    return sent, code.results(sent) if isinstance(code, AgreementCode) else messages

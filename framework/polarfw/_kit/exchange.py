"""A batch of random frames through a code, as the checks of a scheme need it."""

import copy
from collections.abc import Mapping, Sequence

import attrs
import numpy as np

from polarfw._base import defaults
from polarfw._base.arrays import Array, Bits
from polarfw._engine.agreement import sent_and_wanted
from polarfw._kit.outcomes import BreachError
from polarfw._simulation.batches import draw
from polarfw.core.code import Code
from polarfw.core.parties import Decoded, Heard, Outputs, Receiver, State
from polarfw.core.randomness import Private, Public

FIRST_FRAME = 1 << 40


@attrs.frozen(eq=False)
class Exchange:
    """What was drawn, sent and heard. The code under test gets only copies of what is compared."""

    code: Code
    public: Public
    messages: Mapping[str, Bits]
    keys: Mapping[str, Bits]
    state: State
    sent: Mapping[str, Array]
    heard: Outputs

    @classmethod
    def of(
        cls, code: Code, seed: int, frames: int, *, alike: bool = False, twice: Sequence[str] = ()
    ) -> "Exchange":
        """With `alike`, the frames of any seed all have the same public randomness.

        The messages named in `twice` are the same in each even frame and the next.
        """
        _, messages, keys, state, rng = draw(code, seed, 0, frames)
        for name in twice:
            messages[name] = np.repeat(messages[name][::2], 2, axis=0)
        public = attrs.evolve(code.public(0 if alike else FIRST_FRAME, frames), one_frame=alike)
        sent, wanted = sent_and_wanted(code, messages, keys, public, Private(frames, rng), state)
        if not isinstance(sent, Mapping):
            raise BreachError(
                f"`send` returns a bare {type(sent).__name__}", 'return a dict, as {"x": x}'
            )
        return cls(
            code, public, wanted, keys, state, sent, code.transmit(sent, state=state, rng=rng)
        )

    def output(self, party: Receiver) -> Heard:
        """What `decode` would give a receiver."""
        return Heard.of(copy.deepcopy(self.heard[party.hears]), "the channel output")

    def soft(self, party: Receiver) -> Heard | None:
        """The same as `decode_llr` would give it, or None if the code names no channel."""
        heard, channel = self.output(party), self.code.channel_of(party)
        if channel is None or heard.values.shape[1] != self.code.channel_uses:
            return None
        binary = tuple(channel.inputs) == (2,)
        values = heard.llrs(channel) if binary else channel.log_likelihoods(heard.values)
        return Heard(np.asarray(values), True, heard.genie)

    def decode(self, party: Receiver, heard: Heard, **changes: object) -> Decoded:
        """A receiver's messages, with any `changes` to its `Reception`."""
        keys = copy.deepcopy(self.keys)
        own = self.code.reception(party.name, heard, 0, keys, self.state, defaults.DECODER)
        return self.code.receive(attrs.evolve(own, public=self.public, **changes))  # type: ignore[arg-type]

    def joined(self, party: Receiver, messages: Mapping[str, Bits]) -> Bits:
        """The bits that a receiver tries for, side by side."""
        return np.hstack([messages[name] for name in party.messages])

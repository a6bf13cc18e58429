"""A batch of random frames through a code, as the checks of a scheme need it."""

import copy
from collections.abc import Mapping, Sequence

import attrs
import numpy as np

from polarfw._base import defaults
from polarfw._base.arrays import Array, Bits
from polarfw._engine.agreement import AgreementCode, AgreementSampler
from polarfw._engine.sampling import GeneralSampler, draw
from polarfw._kit.outcomes import BreachError
from polarfw.core.code import Code
from polarfw.core.parties import Decoded, Heard, Outputs, Receiver, State
from polarfw.core.randomness import Public
from polarfw.core.sampler import Batch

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
        drawn = draw(code, frames, Batch.whole(seed, 0, frames).generator())
        _, messages, keys, state, rng = drawn
        for name in twice:
            messages[name] = np.repeat(messages[name][::2], 2, axis=0)
        public = attrs.evolve(code.public(0 if alike else FIRST_FRAME, frames), one_frame=alike)
        sent, wanted = _sender(code).send(drawn, public)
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
        return attrs.evolve(heard, values=np.asarray(values), soft=True)

    def decode(self, party: Receiver, heard: Heard, **changes: object) -> Decoded:
        """A receiver's messages, with any `changes` to its `Reception`."""
        keys = copy.deepcopy(self.keys)
        own = self.code.reception(party.name, heard, 0, keys, self.state, defaults.DECODER)
        return self.code.receive(attrs.evolve(own, public=self.public, **changes))  # type: ignore[arg-type]

    def joined(self, party: Receiver, messages: Mapping[str, Bits]) -> Bits:
        """The bits that a receiver tries for, side by side."""
        return np.hstack([messages[name] for name in party.messages])


def _sender(code: Code) -> GeneralSampler:
    """A sampler that really sends: a quicker one would skip the methods under test."""
    if isinstance(code, AgreementCode):
        return AgreementSampler(code, {})
    return GeneralSampler(code, {})

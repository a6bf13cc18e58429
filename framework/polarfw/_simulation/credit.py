"""Whether a code runs the decoder that it is given. One written by hand need not."""

import weakref
from typing import NoReturn

from polarfw._engine.agreement import sent_and_wanted
from polarfw._params.parameters import spec_of
from polarfw._simulation.batches import draw
from polarfw.core.code import Code
from polarfw.core.protocols import Decoder
from polarfw.core.randomness import Private

NONE = "none"
_KNOWN: weakref.WeakKeyDictionary[Code, dict[bool, bool]] = weakref.WeakKeyDictionary()


class _Tripwire:
    """A decoder that ends the trial as soon as it is run."""

    handles, keeps_bounds = ("systematic", "shaped", "parity", "joint"), False

    def decode(self, block: object, llr: object) -> NoReturn:
        raise NotImplementedError


def credited(code: Code, decoder: Decoder, *, eavesdrops: bool = False) -> str:
    """The decoder's spec, or `NONE` if none of the receivers, or of the eavesdroppers, runs it."""
    known = _KNOWN.setdefault(code, {})
    if eavesdrops not in known:
        known[eavesdrops] = _runs_decoder(code, eavesdrops)
    return spec_of(decoder) if known[eavesdrops] else NONE


def _runs_decoder(code: Code, eavesdrops: bool) -> bool:
    frames = 16 if code.channel_uses < 4096 else 1
    first, messages, keys, state, rng = draw(code, 0, 0, frames)
    public, private = code.public(first, frames), Private(frames, rng)
    sent, _ = sent_and_wanted(code, messages, keys, public, private, state)
    heard = code.transmit(sent, state=state, rng=rng)
    try:
        for name, party in code.receivers.items():
            if party.eavesdrops == eavesdrops:
                y, decoder = heard[party.hears], _Tripwire()
                code.decode(name, y, first_frame=first, key=keys, state=state, decoder=decoder)
    except Exception:  # it ran, or the code wanted more of it than the protocol has
        return True
    return False

"""A second try, on hard decisions, for a caller's own soft values.

Weak evidence is lost beside the prior of a shaped code, and in the products of probabilities that
a joint receiver forms. But a word that has a likeliest symbol at every use is the likeliest word,
however weak the evidence.
"""

from collections.abc import Callable

import attrs
import numpy as np

from polarfw._base import defaults
from polarfw._base.arrays import Array, Mask
from polarfw._coding.rate_matching import RateMatching
from polarfw._engine.frame_bits import FrameBits
from polarfw._information.law import Law
from polarfw.core import specs
from polarfw.core.parties import Decoded, Reception


@attrs.define(eq=False)
class DecodedLayers:
    """The bits of each layer that a receiver has decoded."""

    bits: dict[str, FrameBits]
    ok: Mask | None = None
    """Whether each frame passed all its CRCs, or None if there is none."""

    def messages(self, reception: Reception) -> Decoded:
        """The receiver's messages. One that spans layers is joined from its parts."""
        messages = {}
        for name in reception.receiver.messages:
            parts = [
                frame.message(name) for frame in self.bits.values() if name in frame.layout.messages
            ]
            if len(parts) == 1:
                messages[name] = parts[0]
            else:
                no_bits = np.empty((reception.public.frames, 0), np.uint8)
                messages[name] = np.hstack([no_bits, *parts])
        return Decoded(messages, self.ok)


def with_hard_decisions(
    law: Law,
    matching: RateMatching,
    reception: Reception,
    decode: Callable[[Reception], DecodedLayers],
) -> Decoded:
    """The messages that `decode` finds, or where it misses such a word, those of that word."""
    first = decode(reception)
    decoded, heard, ok = first.messages(reception), reception.heard, first.ok
    if not heard.soft:
        return decoded
    layers, output = tuple(first.bits), reception.receiver.hears
    symbols = law.memo(("symbols", layers, output), lambda: _symbols(law, layers, output))
    if not len(symbols):
        return decoded
    logs = heard.values
    if logs.ndim == 2:
        likeliest = np.stack([logs >= 0, logs <= 0], axis=2)
    else:
        likeliest = logs == logs.max(axis=2, keepdims=True)

    def is_likeliest_everywhere(found: DecodedLayers) -> Mask:
        words = {name: matching.gather(found.bits[name].codewords()) for name in layers}
        sent = symbols[np.asarray(law.state(layers, words))]
        fits = np.take_along_axis(likeliest, sent[..., None], 2)[..., 0] & (sent >= 0)
        return np.asarray(fits.all(axis=1))

    missed = ~is_likeliest_everywhere(first)
    if ok is not None:
        # Such a word may have been refused for falling short of one that the prior favours.
        missed |= ~ok
    if not missed.any():
        return decoded
    if logs.ndim == 2:
        hard = np.sign(logs) * np.float32(1e30)
    else:
        hard = np.where(likeliest, np.float32(0), np.float32(-np.inf))
    # This only tests whether the hard decisions are a codeword, for which SC is enough.
    heard, plainest = attrs.evolve(heard, values=hard), specs.decoder(defaults.DECODER)
    second = decode(attrs.evolve(reception, heard=heard, decoder=plainest))
    better, retried = missed & is_likeliest_everywhere(second), second.messages(reception)
    if ok is not None and second.ok is not None:
        better &= second.ok
        ok = ok | better
    chosen = {name: np.where(better[:, None], retried[name], decoded[name]) for name in decoded}
    return Decoded(chosen, ok)


def _symbols(law: Law, layers: tuple[str, ...], output: str) -> Array:
    """The channel's input for each state of the layers, or -1 for a state that cannot occur.

    It is empty if they do not fix the input, or are one uniform bit, which needs no second try.
    """
    weights = law.weights(layers, output)[0][:, 0]
    if np.count_nonzero(weights, axis=1).max() > 1 or weights.tolist() == [[0.5, 0], [0, 0.5]]:
        return np.empty(0, np.intp)
    return np.where(weights.any(axis=1), weights.argmax(axis=1), -1)

"""A second try, on hard decisions, for a caller's own soft values.

Weak evidence is lost beside the prior of a shaped code, and in the products of probabilities that
a joint receiver forms. But a word that has a likeliest symbol at every use is the likeliest word,
however weak the evidence.
"""

from collections.abc import Callable, Mapping
from typing import TypeAlias

import attrs
import numpy as np

from polarfw._base import defaults
from polarfw._base.arrays import Array, Mask
from polarfw._coding.rate_matching import RateMatching
from polarfw._engine.frame_bits import FrameBits
from polarfw._information.law import Law
from polarfw.core import specs
from polarfw.core.parties import Decoded, Reception

Findings: TypeAlias = tuple[Mapping[str, FrameBits], Mask | None]
"""Each layer that a receiver has read, and `ok` for each frame."""


def with_hard_decisions(
    law: Law, matching: RateMatching, reception: Reception, read: Callable[[Reception], Findings]
) -> Decoded:
    """The messages that `read` finds, or where it misses such a word, those of that word."""
    found, ok = read(reception)
    decoded, heard = _decoded(reception, found, ok), reception.heard
    if not heard.soft:
        return decoded
    layers, output = tuple(found), reception.receiver.hears
    symbols = law.memo(("symbols", layers, output), lambda: _symbols(law, layers, output))
    if not len(symbols):
        return decoded
    logs = heard.values
    if logs.ndim == 2:
        likeliest = np.stack([logs >= 0, logs <= 0], axis=2)
    else:
        likeliest = logs == logs.max(axis=2, keepdims=True)

    def agrees(bits: Mapping[str, FrameBits]) -> Mask:
        words = {name: matching.gather(bits[name].codewords()) for name in layers}
        sent = symbols[np.asarray(law.state(layers, words))]
        fits = np.take_along_axis(likeliest, sent[..., None], 2)[..., 0] & (sent >= 0)
        return np.asarray(fits.all(axis=1))

    missed = ~agrees(found)
    if ok is not None:  # such a word can fall short of one that the prior favours
        missed |= ~ok
    if not missed.any():
        return decoded
    if logs.ndim == 2:
        hard = np.sign(logs) * np.float32(1e30)
    else:
        hard = np.where(likeliest, np.float32(0), np.float32(-np.inf))
    # This only tests whether the hard decisions are a codeword, for which SC is enough.
    heard, plainest = attrs.evolve(heard, values=hard), specs.decoder(defaults.DECODER)
    reception = attrs.evolve(reception, heard=heard, decoder=plainest)
    found, passed = read(reception)
    better, second = missed & agrees(found), _decoded(reception, found, passed)
    if ok is not None and passed is not None:
        better &= passed
        ok = ok | better
    return Decoded({k: np.where(better[:, None], second[k], decoded[k]) for k in decoded}, ok)


def _symbols(law: Law, layers: tuple[str, ...], output: str) -> Array:
    """The channel's input for each state of the layers, or -1 for a state that cannot occur.

    It is empty if they do not fix the input, or are one uniform bit, which needs no second try.
    """
    weights = law.weights(layers, output)[0][:, 0]
    if np.count_nonzero(weights, axis=1).max() > 1 or weights.tolist() == [[0.5, 0], [0, 0.5]]:
        return np.empty(0, np.intp)
    return np.where(weights.any(axis=1), weights.argmax(axis=1), -1)


def _decoded(reception: Reception, found: Mapping[str, FrameBits], ok: Mask | None) -> Decoded:
    decoded = {}
    for name in reception.receiver.messages:
        parts = [frame.message(name) for frame in found.values() if name in frame.layout.messages]
        none = np.empty((reception.public.frames, 0), np.uint8)
        decoded[name] = parts[0] if len(parts) == 1 else np.hstack([none, *parts])
    return Decoded(decoded, ok)

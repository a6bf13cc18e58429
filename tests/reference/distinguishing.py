"""The exact advantage of a tiny hashed code, by running its encoder on every seed."""

import functools
import itertools

import numpy as np

from reference.enumeration import number, words


class _Private:
    """Bits that are the next columns of a table with a row for each frame."""

    def __init__(self, columns):
        self.columns, self.frames, self.used = columns, len(columns), 0

    def bits(self, count):
        self.used += count
        return np.ascontiguousarray(self.columns[:, self.used - count : self.used])


class _Public:
    """The same, but a label that comes again gets the same bits."""

    def __init__(self, source, drawn, path=()):
        self.source, self.drawn, self.path, self.frames = source, drawn, path, source.frames

    def within(self, label):
        return _Public(self.source, self.drawn, (*self.path, label))

    def bits(self, label, count):
        if (self.path, label) not in self.drawn:
            self.drawn[self.path, label] = self.source.bits(count)
        return self.drawn[self.path, label]


def _symbols(code, messages, public, private):
    """The channel's input in each use, the first sender's bit being most significant."""
    sizes = np.cumsum([each.bits for each in code.messages.values()])
    parts = map(np.ascontiguousarray, np.split(messages, sizes[:-1], axis=1))
    signals = code.send(dict(zip(code.messages, parts, strict=True)), {}, public, private, None)
    return functools.reduce(lambda a, b: 2 * a + b, (x.astype(int) for x in signals.values()))


def exact_advantage(code, table):
    """The largest total variation between (seed, output) under two messages.

    `table` is the eavesdropper's channel, with a row for each input of one use.
    """
    table, blank = np.asarray(table, np.float64), np.zeros((1, 64), np.uint8)
    public, private = _Public(_Private(blank), {}), _Private(blank)
    _symbols(code, blank[:, : code.k], public, private)
    seed, noise = public.source.used, private.used

    rows = words(code.k + seed + noise)
    messages, seeds, noises = np.split(rows, [code.k, code.k + seed], axis=1)
    symbols = _symbols(code, messages, _Public(_Private(seeds), {}), _Private(noises))
    sent = symbols @ len(table) ** np.arange(code.n)[::-1]
    laws = np.zeros((1 << code.k + seed, len(table) ** code.n))
    np.add.at(laws, (number(rows[:, : code.k + seed]), sent), 0.5 ** (seed + noise))
    laws = (laws @ functools.reduce(np.kron, [table] * code.n)).reshape(1 << code.k, -1)
    return max(abs(a - b).sum() / 2 for a, b in itertools.combinations(laws, 2))

"""Attacks on a code's secrecy that do not rest on the scheme's own account of it.

Each gives a least leakage, but for a chance of about `CHANCE`. They can refute a figure, and
never prove one. The eavesdropper knows the public randomness, so the attacks hold it still.
"""

import contextlib
from collections.abc import Iterator, Mapping

import numpy as np

from polarfw._base.arrays import Array, Bits, Mask
from polarfw._base.errors import InputError
from polarfw._engine.probes import LeakageProbe
from polarfw._engine.wrapped import has_own_encoder
from polarfw._kit.exchange import Exchange
from polarfw._kit.outcomes import CHANCE, BreachError
from polarfw._simulation.contradictions import leakage_contradictions
from polarfw._simulation.leakage import leakages
from polarfw.core.code import Code
from polarfw.core.inputs import view_of
from polarfw.core.parties import Receiver
from polarfw_kernels import pivot_columns

FRAMES, MOST_USES, MOST_COLUMNS = 1024, 1 << 24, 1 << 13
PATTERNS = 32
"""How many patterns of erasures are tried."""


def check_leakage(code: Code) -> str:
    """No eavesdropper may read its messages, or learn more than the code's figure says."""
    eavesdroppers = [party for party in code.receivers.values() if party.eavesdrops]
    reports = [_attack(code, eve) for eve in eavesdroppers]
    parts = code.independent_parts()
    if (
        eavesdroppers
        and all(isinstance(part, LeakageProbe) for part in parts)
        and not has_own_encoder(code)
    ):
        for contradiction in leakage_contradictions(code, leakages(code, None, 1, None)):
            raise BreachError(contradiction.message)
    return "; ".join(reports) or "there is no eavesdropper"


def _attack(code: Code, eve: Receiver) -> str:
    if not (bits := sum(code.messages[name].bits for name in eve.messages)):
        return f"{eve.name} has nothing to learn"
    frames = min(max(MOST_USES // code.channel_uses, 64), FRAMES)
    training, trial = (Exchange.of(code, seed, frames, alike=True) for seed in (4, 5))
    truth, found, whole = trial.joined(eve, trial.messages), {}, 0.0
    for how, guess in _guesses(training, trial, eve):
        whole = max(whole, float((guess == truth).all(axis=1).mean()))
        if whole > 0.5 + 2.0**-bits / 2:
            raise BreachError(f"{eve.name} reads the message in {whole:.0%} of the frames, {how}")
        found[how] = _least_information(guess == truth)
    found["from XORs of its output"] = _linear_leak(trial, eve)
    found["from a signal that too few random bits hide"] = _repeat_leak(code, eve, frames)
    how = max(found, key=found.__getitem__)
    figure = code.figures.leakage.get(eve.name)
    learns = f"{eve.name} learns at least {found[how]:.4g} of its {bits} message bits, {how}"
    outage = code.figures.outage.get(eve.name)
    in_outage = 0 if outage is None else outage.value * bits
    if figure is not None and found[how] > 1.1 * (figure.value + in_outage) + 0.25:
        raise BreachError(f"{learns}, but the figure is {figure.value:.3g} ({figure.kind})")
    if found[how] > 0.9 * bits:
        raise BreachError(learns)
    if figure is None:
        return f"no figure is claimed for {eve.name}, whose best attack reads {whole:.0%} of frames"
    if figure.value > 0.9 * bits:
        raise BreachError(f"by its own figure, {eve.name} may read all {bits} message bits")
    return f"no attack by {eve.name} refutes the figure of {figure.value:.3g} bits"


def _guesses(training: Exchange, trial: Exchange, eve: Receiver) -> Iterator[tuple[str, Bits]]:
    code = trial.code
    decoded = trial.decode(eve, trial.output(eve))
    yield "with its own decoder", trial.joined(eve, code.scored(decoded, trial.state))

    keys = {
        name: key if name in code.keys_of(eve) else np.zeros_like(key)
        for name, key in trial.keys.items()
    }
    state = view_of(trial.state, eve.name, eve.hears)
    for party in code.receivers.values():
        if not party.eavesdrops and set(party.messages) & set(eve.messages):
            for listen in (trial.output, trial.soft):
                with contextlib.suppress(Exception):  # another's decoder need not fit this output
                    if (heard := listen(eve)) is not None:
                        own = {k: keys[k] for k in keys if k in code.keys_of(party)}
                        stolen = trial.decode(party, heard, keys=own, state=state)
                        guess = trial.joined(eve, {**decoded, **stolen})
                        yield f"with the decoder of {party.name}", guess

    # Each message bit is guessed from the one bit of the output that agreed with it best.
    training_bits = training.joined(eve, training.messages)[:, :MOST_COLUMNS]
    best, agreement = _closest(training_bits, _features(training.heard[eve.hears]))
    guess = np.zeros_like(trial.joined(eve, trial.messages))
    guess[:, : len(best)] = _features(trial.heard[eve.hears])[:, best] ^ (agreement < 0)
    yield "from single bits of its output", guess


def _closest(wanted: Bits, seen: Bits) -> tuple[Array, Array]:
    """For each wanted column, the seen one that tells most of it, and their correlation."""
    a, b = (each - each.mean(axis=0, dtype=np.float32) for each in (wanted, seen))
    a, b = (each / np.maximum(np.linalg.norm(each, axis=0), 1e-9) for each in (a, b))
    best = abs(a.T @ b).argmax(axis=1)
    return best, (a * b[:, best]).sum(axis=0)


def _features(arrays: Array | Mapping[str, Array], most: int = MOST_COLUMNS) -> Bits:
    """Signals or outputs as bits: the signs of real values, and the digits of whole ones."""
    columns = []
    for part in arrays.values() if isinstance(arrays, Mapping) else [arrays]:
        values = np.asarray(part).reshape(len(part), -1)
        if values.dtype.kind == "c":
            columns += [values.real < 0, values.imag < 0]
        elif values.dtype.kind == "f":
            columns.append(values < 0.5 if values.min() >= 0 else values < 0)
        else:
            columns += [values & 1, values >> 1 & 1]
    bits = np.hstack(columns).astype(np.uint8)
    if bits.shape[1] > most:  # what is sent beside a codeword stands at one of its ends
        return np.hstack([bits[:, : most // 2], bits[:, -most // 2 :]])
    return bits


def _least_information(right: Mask) -> float:
    """The message bits are independent, so what is learnt of each adds up (Fano)."""
    from scipy.special import betaincinv, entr

    frames, bits = right.shape
    hits = np.maximum(right.sum(axis=0), frames - right.sum(axis=0))
    sure = np.maximum(betaincinv(hits, frames - hits + 1, CHANCE / 2 / bits), 0.5)
    return float((1 - (entr(sure) + entr(1 - sure)) / np.log(2)).sum())


def _repeat_leak(code: Code, eve: Receiver, frames: int) -> float:
    """Send each message twice. What one output tells of the other signal, it tells of the message.

    Half of the pairs train a score. The rest measure how well it picks each output's partner from
    all the signals, which bounds the information from below (InfoNCE) by up to log2 of their count.
    """
    from scipy.special import logsumexp

    done, half = Exchange.of(code, 3, 2 * frames, alike=True, twice=eve.messages), frames // 2
    x, y = _features(done.sent, 2 * FRAMES)[::2], _features(done.heard[eve.hears])[1::2]
    best, agreement = _closest(x[:half], y[:half])
    kept = abs(agreement) * half**0.5 > 5
    xs, ys = (np.array([1 - each, each], np.float32) for each in (x[:, kept], y[:, best[kept]]))
    counts = np.einsum("afc,bfc->abc", xs[:, :half], ys[:, :half]) + 1
    logs = np.log(counts / counts.sum(axis=1, keepdims=True))
    scores = np.einsum("afc,abc,bgc->fg", xs[:, half:], logs, ys[:, half:], optimize=True)
    gains = (scores.diagonal() - logsumexp(scores, axis=0, b=1 / len(scores))) / np.log(2)
    return float(gains.mean() - 7 * gains.std() / len(gains) ** 0.5)


def _unerased(trial: Exchange, eve: Receiver) -> Mask | None:
    """The uses that show their bit, if the eavesdropper sees the one signal through erasures."""
    (signal, *others), soft = trial.sent.values(), None
    with contextlib.suppress(InputError):  # `channel_of` need not fit a code's own channels
        soft = trial.soft(eve)
    if others or soft is None or soft.values.shape != np.shape(signal) or soft.values.all():
        return None
    shown = soft.values != 0
    return shown if (soft.values == np.where(signal, -np.inf, np.inf))[shown].all() else None


def _linear_leak(trial: Exchange, eve: Receiver) -> float:
    """How many independent XORs of message bits always equal XORs of the output's bits.

    Under erasures that count is taken on the bits that a pattern leaves. The least of several
    counts bounds their mean (Markov).
    """
    code, shown = trial.code, _unerased(trial, eve)

    def seen(each: Exchange) -> Bits:
        if shown is None:
            return _features(each.heard[eve.hears])
        return np.hstack([*each.sent.values()]).astype(np.uint8)[:, :MOST_COLUMNS]

    bits = min(sum(code.messages[name].bits for name in eve.messages), MOST_COLUMNS // 2)
    width = seen(trial).shape[1]
    frames = width + bits + 64  # so that chance makes no such equation
    if frames * code.channel_uses > 16 * MOST_USES:
        return 0
    size, rows = max(MOST_USES // 4 // code.channel_uses, 1), []
    for first in range(0, frames, size):
        each = Exchange.of(code, 6 + first, min(size, frames - first), alike=True)
        ones = np.ones((each.public.frames, 1), np.uint8)
        row = np.hstack([ones, seen(each), each.joined(eve, each.messages)[:, :bits]])
        rows.append(np.packbits(row, axis=1, bitorder="little"))
    least, matrix = bits, np.concatenate(rows)
    for kept in np.ones((1, width), np.bool_) if shown is None else shown[:PATTERNS, :width]:
        if least:
            mask = np.packbits(np.pad(kept, (1, bits), constant_values=True), bitorder="little")
            least = min(least, bits - int((pivot_columns(matrix & mask) > width).sum()))
    return least if shown is None else least * float(CHANCE ** (1 / PATTERNS))

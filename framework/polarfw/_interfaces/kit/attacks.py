"""Attacks on a code's secrecy that do not rest on the scheme's own account of it.

Each gives a proved least leakage, but for a chance of `CHANCE`. They can refute a figure, and
never prove one. The eavesdropper knows the public randomness, so the attacks hold it still.
"""

import contextlib
from collections.abc import Iterator, Mapping

import numpy as np

from polarfw._engine.probes import LeakageProbe
from polarfw._interfaces.kit.exchange import Exchange
from polarfw._interfaces.kit.outcomes import CHANCE, BreachError
from polarfw._studies.contradictions import of_leakage
from polarfw._studies.leakage import leakages
from polarfw.core.arrays import Bits, Mask
from polarfw.core.code import Code, view_of
from polarfw.core.parties import Receiver
from polarfw_kernels import pivot_columns

FRAMES, MOST_USES, MOST_COLUMNS = 1024, 1 << 24, 1 << 13


def check_leakage(code: Code) -> str:
    """No eavesdropper may read its messages, or learn more than the code's figure says."""
    spies = [party for party in code.receivers.values() if party.eavesdrops]
    reports = [_attack(code, spy) for spy in spies]
    parts = code.independent_parts()
    if spies and all(isinstance(part, LeakageProbe) for part in parts):
        for contradiction in of_leakage(code, leakages(code, None, 1, None)):
            raise BreachError(contradiction.message)
    return "; ".join(reports) or "there is no eavesdropper"


def _attack(code: Code, spy: Receiver) -> str:
    if not (bits := sum(code.messages[name].bits for name in spy.messages)):
        return f"{spy.name} has nothing to learn"
    frames = min(max(MOST_USES // code.channel_uses, 64), FRAMES)
    lesson, trial = (Exchange.of(code, seed, frames, alike=True) for seed in (4, 5))
    truth, found, whole = trial.joined(spy, trial.messages), {}, 0.0
    for how, guess in _guesses(lesson, trial, spy):
        whole = max(whole, float((guess == truth).all(axis=1).mean()))
        if whole > 0.5 + 2.0**-bits / 2:
            raise BreachError(f"{spy.name} reads the message in {whole:.0%} of the frames, {how}")
        found[how] = _least_information(guess == truth)
    found["from XORs of its output"] = _linear_leak(code, spy, _features(trial, spy).shape[1])
    how = max(found, key=found.__getitem__)
    figure = code.figures.leakage.get(spy.name)
    learns = f"{spy.name} learns at least {found[how]:.4g} of its {bits} message bits, {how}"
    if figure is not None and found[how] > 1.1 * figure.value + 0.25:
        raise BreachError(f"{learns}, but the figure is {figure.value:.3g} ({figure.kind})")
    if found[how] > 0.9 * bits:
        raise BreachError(learns)
    if figure is None:
        return f"no figure is claimed for {spy.name}, whose best attack reads {whole:.0%} of frames"
    if figure.value > 0.9 * bits:
        raise BreachError(f"by its own figure, {spy.name} may read all {bits} message bits")
    return f"no attack by {spy.name} refutes the figure of {figure.value:.3g} bits"


def _guesses(lesson: Exchange, trial: Exchange, spy: Receiver) -> Iterator[tuple[str, Bits]]:
    code = trial.code
    decoded = trial.decode(spy, trial.output(spy))
    yield "with its own decoder", trial.joined(spy, code.scored(decoded, trial.state))

    keys = {k: key * np.uint8(k in code.keys_of(spy)) for k, key in trial.keys.items()}
    state = view_of(trial.state, spy.name, spy.hears)
    for party in code.receivers.values():
        if not party.eavesdrops and set(party.messages) & set(spy.messages):
            for listen in (trial.output, trial.soft):
                with contextlib.suppress(Exception):  # another's decoder need not fit this output
                    if (heard := listen(spy)) is not None:
                        own = {k: keys[k] for k in keys if k in code.keys_of(party)}
                        stolen = trial.decode(party, heard, keys=own, state=state)
                        guess = trial.joined(spy, {**decoded, **stolen})
                        yield f"with the decoder of {party.name}", guess

    # Each message bit is guessed from the one bit of the output that agreed with it best.
    seen, taught = _features(lesson, spy), lesson.joined(spy, lesson.messages)[:, :MOST_COLUMNS]
    agreement = (1 - 2 * taught.T.astype(np.float32)) @ (1 - 2 * seen.astype(np.float32))
    best, guess = abs(agreement).argmax(axis=1), np.zeros_like(trial.joined(spy, trial.messages))
    inverted = agreement[np.arange(len(best)), best] < 0
    guess[:, : len(best)] = _features(trial, spy)[:, best] ^ inverted
    yield "from single bits of its output", guess


def _features(exchange: Exchange, spy: Receiver) -> Bits:
    """The output as bits: the signs of real values, and the digits of whole ones."""
    output, columns = exchange.heard[spy.hears], []
    for part in output.values() if isinstance(output, Mapping) else [output]:
        values = np.asarray(part).reshape(exchange.public.frames, -1)
        if values.dtype.kind == "c":
            columns += [values.real < 0, values.imag < 0]
        elif values.dtype.kind == "f":
            columns.append(values < 0.5 if values.min() >= 0 else values < 0)
        else:
            columns += [values & 1, values >> 1 & 1]
    bits = np.hstack(columns).astype(np.uint8)
    if bits.shape[1] > MOST_COLUMNS:  # what is sent beside a codeword stands at one of its ends
        return np.hstack([bits[:, : MOST_COLUMNS // 2], bits[:, -MOST_COLUMNS // 2 :]])
    return bits


def _least_information(right: Mask) -> float:
    """The message bits are independent, so what is learnt of each adds up (Fano)."""
    from scipy.special import betaincinv, entr

    frames, bits = right.shape
    hits = np.maximum(right.sum(axis=0), frames - right.sum(axis=0))
    sure = np.maximum(betaincinv(hits, frames - hits + 1, CHANCE / 2 / bits), 0.5)
    return float((1 - (entr(sure) + entr(1 - sure)) / np.log(2)).sum())


def _linear_leak(code: Code, spy: Receiver, width: int) -> float:
    """How many independent XORs of message bits always equal XORs of the output's bits."""
    bits = min(sum(code.messages[name].bits for name in spy.messages), MOST_COLUMNS // 2)
    frames = width + bits + 64  # so that chance makes no such equation
    if frames * code.channel_uses > 16 * MOST_USES:
        return 0
    size, rows = max(MOST_USES // 4 // code.channel_uses, 1), []
    for first in range(0, frames, size):
        each = Exchange.of(code, 6 + first, min(size, frames - first), alike=True)
        ones = np.ones((each.public.frames, 1), np.uint8)
        row = np.hstack([ones, _features(each, spy), each.joined(spy, each.messages)[:, :bits]])
        rows.append(np.packbits(row, axis=1, bitorder="little"))
    return bits - int(np.count_nonzero(pivot_columns(np.concatenate(rows)) > width))

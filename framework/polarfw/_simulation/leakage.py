"""Measuring what an eavesdropper learns, to set beside the design's figure."""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterator
from typing import cast

import attrs
import numpy as np

from polarfw._base.arrays import Bits, Floats
from polarfw._base.errors import InputError, unknown
from polarfw._channels.audit import table_faults
from polarfw._design.api import require_code
from polarfw._engine.probes import Exposure
from polarfw._engine.sampling import draw
from polarfw._simulation.contradictions import leakage_contradictions
from polarfw._simulation.jobs import batch_frames
from polarfw._simulation.measurement import Measurement, Method
from polarfw.core.capabilities import ChannelCapabilities
from polarfw.core.code import Code
from polarfw.core.frame_state import FrameState
from polarfw.core.parties import Receiver
from polarfw.core.randomness import Private
from polarfw.core.sampler import Batch
from polarfw_kernels import pivot_columns

MAX_RANK_BITS = 1 << 16
"""Elimination takes cubic time, which is seconds for each frame of this many coded bits."""
USUAL_RANK_BITS = 1 << 14
"""Past this, too few frames fit in a short run to say anything, so rank must be asked for."""
_STREAM = 1
"""The stream of a batch's random numbers that keeps these frames apart from a simulation's."""


def measure_leakage(
    code: Code, *, frames: int | None = None, seed: int = 1, method: Method | None = None
) -> dict[str, Measurement]:
    """Measure what each eavesdropper learns from the real encoder's output.

    One whose channel has one state for a frame is measured at her best state outside her outage.

    Args:
        frames: The number of frames; by default, as many as take a few seconds.
        seed: The seed of the messages and the noise. One seed always gives the same counts.
        method: "rank", for erasures of a linear code, or "log-loss". By default "rank" where it
            applies.

    Returns:
        A measurement for each eavesdropper. If one contradicts the code's bound, there is a
        warning.

    Example:
        >>> import polarfw
        >>> code = polarfw.design("wiretap", n=256, bob="bec:0.1", eve="bec:0.7")
        >>> polarfw.measure_leakage(code, frames=100)["eve"].value < 0.1
        True
    """
    require_code(code, "measure_leakage")
    measured = leakages(code, frames, seed, method)
    for contradiction in leakage_contradictions(code, measured):
        warnings.warn(contradiction.message, stacklevel=2)
    return measured


def leakages(
    code: Code, frames: int | None, seed: int, method: Method | None
) -> dict[str, Measurement]:
    """`measure_leakage`, with no warning."""
    if method not in (None, "rank", "log-loss"):
        raise unknown("method", method, ("rank", "log-loss"))
    if frames is not None and (not isinstance(frames, int) or frames < 2):
        raise InputError(f"frames={frames!r} gives no interval; measure at least 2 frames")
    code, measured = _outside_outage(code), {}
    for eve in eavesdroppers(code):
        faults = (_table_fault(part, eve) for part in code.independent_parts())
        fault = next((each for each in faults if each), None)
        # Rank takes the erasures from the table, and so would repeat its fault.
        asked = "log-loss" if fault and method is None else method
        parts = [
            _measure(part, part.receivers[eve.name], frames, seed + (place << 64), asked)
            for place, part in enumerate(code.independent_parts())
        ]
        low, high = (sum(part.interval[end] for part in parts) for end in (0, 1))
        measured[eve.name] = Measurement(
            value=sum(part.value for part in parts),
            interval=(low, high),
            method="rank" if all(part.method == "rank" for part in parts) else "log-loss",
            frames=min(part.frames for part in parts),
            fault=fault,
        )
    return measured


def eavesdroppers(code: Code) -> list[Receiver]:
    """The receivers whose leakage is measured. A code with none is refused."""
    found = [receiver for receiver in code.receivers.values() if receiver.eavesdrops]
    if not found:
        raise InputError(
            f"a {code.scheme.name} code has no eavesdropper that decodes, so no leakage to measure"
        )
    return found


def _outside_outage(code: Code) -> Code:
    """The code with each eavesdropper at her best state outside her outage, as its figures are."""
    steady = {}
    for eve in eavesdroppers(code):
        channel = code.channel_of(eve)
        if channel is None or (state := ChannelCapabilities.of(channel).frame_state) is None:
            continue
        if eve.name not in code.figures.outage:
            raise FrameState.refusal(channel, "measuring this code's leakage")
        steady[eve.hears] = state.at_most(code.figures.outage[eve.name].value)
    return code.on(**steady)


def _table_fault(code: Code, eve: Receiver) -> str | None:
    channel = code.channel_of(eve)
    return None if channel is None else table_faults(channel).get("upgraded")


def _measure(
    code: Code, eve: Receiver, frames: int | None, seed: int, method: Method | None
) -> Measurement:
    exposure = None if method == "log-loss" else cast(Exposure | None, code.erasures(eve))
    bits = code.channel_uses * (1 if exposure is None else exposure.parities.shape[1])
    if method == "rank" and (exposure is None or bits > MAX_RANK_BITS):
        raise InputError(
            f"rank needs an erasure channel to {eve.name}, no shaping or prefix, and at most "
            f"{MAX_RANK_BITS} coded bits a frame; use method='log-loss'"
        )
    if exposure is not None and (method == "rank" or bits <= USUAL_RANK_BITS):
        count = frames or int(np.clip(2e13 / bits**3, 16, 2000))
        samples = np.fromiter(_ranks(code, eve, exposure, seed), np.float64, count)
        return Measurement(float(samples.mean()), _count_interval(samples), "rank", count)
    count, size = frames or int(np.clip((1 << 25) // bits, 64, 20_000)), batch_frames(code)
    batches = (Batch.whole(seed, number, size) for number in range(math.ceil(count / size)))
    draws = (draw(code, size, batch.generator(_STREAM)) for batch in batches)
    samples = np.concatenate([code.surprises(eve, each) for each in draws])[:count]
    are_counts = bool(np.allclose(samples, np.abs(samples.round()), rtol=0, atol=1e-9))
    interval = _count_interval(samples.round()) if are_counts else _mean_interval(samples)
    return Measurement(max(float(samples.mean()), 0.0), interval, "log-loss", count)


def _ranks(code: Code, eve: Receiver, exposure: Exposure, seed: int) -> Iterator[int]:
    """For each erasure pattern, rank(seen part of all rows) - rank(seen part of the noise rows)."""
    rng = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(0, 2)))
    rows = None
    while True:
        if rows is None or exposure.fresh:
            rows = _generator_matrix(code, eve, exposure, rng)
        noise, matrix = rows
        outcome = rng.choice(len(exposure.chances), code.channel_uses, p=exposure.chances)
        seen = [np.zeros((0, matrix.shape[2]), np.uint8)]
        for masks in exposure.parities[outcome].T:
            uses = np.flatnonzero(masks)
            total = np.zeros((len(uses), matrix.shape[2]), np.uint8)
            for place, word in enumerate(matrix[::-1]):
                total ^= word[uses] * (masks[uses, None] >> place & 1).astype(np.uint8)
            seen.append(total)
        # Here a row is an observation and a column a source bit, the noise bits first.
        pivots = pivot_columns(np.concatenate(seen))
        yield int(np.count_nonzero(pivots >= noise))


def _generator_matrix(
    code: Code, eve: Receiver, exposure: Exposure, rng: np.random.Generator
) -> tuple[int, Bits]:
    """What each source of variation does to the codewords, found by running the encoder.

    Returns how many bits of noise lead each row, and packed bits shaped (words, uses, bytes).
    The noise is all that the eavesdropper lacks besides the messages under attack.
    """
    first_frame, held = int(rng.integers(1 << 62)), code.keys_of(eve)
    chunk = max((1 << 24) // code.channel_uses, 64) // 8 * 8

    def responses(count: int, vary_messages: bool) -> Iterator[Bits]:
        for start in range(0, count, chunk):
            rows = min(chunk, count - start) + 1
            source = Private(rows, rng)
            # Bits that stay the same are drawn too, so that a seed always gives the same rows.
            messages = {name: source.bits(m.bits) for name, m in code.messages.items()}
            keys = {name: source.bits(m.key_bits) for name, m in code.messages.items()}
            if not vary_messages:
                for name in eve.messages:
                    messages[name][:] = 0
            for name in held:
                keys[name][:] = 0
            public = attrs.evolve(code.public(first_frame, rows), one_frame=True)
            words = np.stack(exposure.words(messages, keys, public, source))
            yield np.packbits(
                (words[:, 1:] ^ words[:, :1]).transpose(0, 2, 1), axis=2, bitorder="little"
            )

    # Random combinations span a space, but for a chance of 2^-64, once they outnumber it by 64.
    secret = sum(code.messages[name].bits for name in eve.messages)
    most = exposure.parities.shape[1] * code.channel_uses - secret
    noise, extra = -(-(most + 64) // 8) * 8, -(-(secret + 64) // 8) * 8
    rows = [*responses(noise, vary_messages=False), *responses(extra, vary_messages=True)]
    return noise, np.concatenate(rows, axis=2)


def _count_interval(samples: Floats) -> tuple[float, float]:
    """For counts that are mostly 0: a gamma interval (Fay and Feuer), never of zero width."""
    from scipy.special import gammaincinv

    if samples.mean() >= 10:
        return _mean_interval(samples)
    total, spread, most = samples.sum(), (samples**2).sum(), max(samples.max(), 1)
    low = spread / total * gammaincinv(total**2 / spread, 0.025) if total else 0.0
    total, spread = total + most, spread + most**2
    high = spread / total * gammaincinv(total**2 / spread, 0.975)
    return float(low / len(samples)), float(high / len(samples))


def _mean_interval(samples: Floats) -> tuple[float, float]:
    from scipy.special import stdtrit

    mean = float(samples.mean())
    half_width = float(
        stdtrit(len(samples) - 1, 0.975) * samples.std(ddof=1) / math.sqrt(len(samples))
    )
    return max(mean - half_width, 0.0), max(mean + half_width, half_width)

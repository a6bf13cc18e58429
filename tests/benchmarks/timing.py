"""Comparing two programs in alternating runs, since the machine's speed drifts."""

import statistics
import time

import numpy as np

import polarfw


def compare(name, ours, theirs, rounds, unit="Mb/s"):
    """Each side returns (speed, FER or None). Prints the medians and the median ratio."""
    ours()
    pairs = [(ours(), theirs()) for _ in range(rounds)]
    ratio = statistics.median(a[0] / b[0] for a, b in pairs)
    sides = []
    for runs in zip(*pairs, strict=True):
        fer = "" if runs[0][1] is None else f" (FER {statistics.mean(r[1] for r in runs):.2e})"
        sides.append(f"{statistics.median(r[0] for r in runs):8.4g} {unit}{fer}")
    print(f"{name:40} {sides[0]:28} vs {sides[1]:28} ratio {ratio:.3g}", flush=True)


def seconds(function):
    start = time.perf_counter()
    function()
    return time.perf_counter() - start


def half_rate(n, ebn0, **more):
    channel = f"awgn:ebn0={ebn0}"
    return polarfw.design("polar", n=n, k=n // 2, channel=channel, polarizer="gaussian", **more)


def simulating(code, decoder="sc", workers=1, duration=0.6, bits=None):
    """Message megabits a second of the whole simulation, or `bits` for each frame."""
    seeds = iter(range(10**6))
    size = bits or sum(message.bits for message in code.messages.values())

    def run():
        result = polarfw.simulate(
            code, seconds=duration, decoder=decoder, workers=workers, seed=next(seeds)
        )
        return result.frames * size / result.seconds / 1e6, result.errors / result.frames

    return run


def batch(code, frames):
    """Messages, and their LLRs."""
    bits = np.random.default_rng(1).integers(0, 2, (frames, code.messages["w"].bits), np.uint8)
    y = code.transmit(code.encode({"w": bits}), rng=2)["bob"]
    return bits, polarfw.channels.at_rate(code.scheme.channel, code.rate("w")).llr(y)


def decoding(code, decoder, frames=2048):
    """Message megabits a second of `decode_llr`. Single frames are taken in turn from several."""
    bits, llr = batch(code, max(frames, min((1 << 19) // code.channel_uses + 2, 64)))
    calls = np.split(llr, len(llr) // frames)
    fer = (
        polarfw.simulate(code, frames=(1 << 25) // code.channel_uses, decoder=decoder)
        .receivers["bob"]
        .fer
    )

    def run():
        for each in calls:
            code.decode_llr("bob", each, decoder=decoder)

    return lambda: (bits.size / statistics.median(seconds(run) for _ in range(25)) / 1e6, fer)

"""polarfw against itself: rules, schemes, workers, lengths, memory and start-up."""

import functools
import subprocess
import sys

import numpy as np

import polarfw
import polarfw_kernels
from benchmarks.timing import compare, decoding, half_rate, seconds, simulating
from polarfw._params.registry import registry

MINSUM = "sc:rule=minsum"
LARGE = """
import re, resource, sys, time, polarfw
start = time.perf_counter()
code = polarfw.design("wiretap", n=int(sys.argv[1]))
designed = time.perf_counter() - start
polarfw.simulate(code, frames=int(sys.argv[2]))
# The process's own ru_maxrss would start from its parent's.
own = int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) >> 10
forked = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss >> 10
print(f"wiretap n={sys.argv[1]}, {sys.argv[2]} frames: design {designed:.1f} s, "
      f"peak {own} MB, and {forked} MB in a forked worker")
"""


def rules(rounds):
    code = half_rate(1024, 2.5)
    compare(
        "decode_llr, exact against min-sum", decoding(code, "sc"), decoding(code, MINSUM), rounds
    )
    compare("simulation, exact against min-sum", simulating(code), simulating(code, MINSUM), rounds)
    for decoder in ("sc", MINSUM):
        pair = simulating(code, decoder, workers=2, duration=4), simulating(code, decoder)
        compare(f"two workers against one, {decoder}", *pair, rounds)
    widest = polarfw_kernels.instruction_set()

    def on(name, run):
        polarfw_kernels.use_instruction_set(name)
        return run()

    for name in polarfw_kernels.instruction_sets()[:-1]:
        run = simulating(code, MINSUM, duration=0.3)
        compare(
            f"{name} against {widest}",
            *(functools.partial(on, s, run) for s in (name, widest)),
            rounds,
        )


def schemes(rounds):
    """Coded bits that receivers decode, against `polar` with exact SC at the same n."""
    for name in sorted(registry().entries["scheme"].keys() - {"polar", "sopc-mimo"}):
        code = polarfw.design(name)
        layers = sum(sum(len(r.layers) for r in p.readings) or 1 for p in code.receivers.values())
        ours = simulating(code, duration=0.2, bits=layers * code.channel_uses)
        plain = simulating(half_rate(code.scheme.n, 2.5), duration=0.2, bits=code.scheme.n)
        compare(f"{name} against polar", ours, plain, rounds)


def sizes(rounds):
    for n, frames in ((4096, 20_000), (4096, 200_000), (1 << 20, 32)):
        subprocess.run([sys.executable, "-c", LARGE, str(n), str(frames)], check=True)
    for power in (10, 12, 14, 16, 18, 20):
        run = simulating(half_rate(1 << power, 2.5), MINSUM)
        print(
            f"n=2^{power}: {1e3 / (2 * max(run()[0], run()[0])) / power:.3f} ns for each n log2 n"
        )


def small(rounds):
    def timed(call):
        return lambda: (seconds(call), None)

    def starts(*arguments):
        return timed(
            functools.partial(subprocess.run, [sys.executable, *arguments], capture_output=True)
        )

    compare(
        "polarfw list against import numpy",
        starts("-m", "polarfw", "list"),
        starts("-c", "import numpy"),
        2 * rounds,
        "s",
    )
    bounds = min(
        seconds(lambda: polarfw.polarize("bsc:0.11", 1024).error.upper) for _ in range(rounds)
    )
    print(f"Tal-Vardy, n=1024, 32 output symbols, upper bounds: {bounds:.4f} s")
    code, rng = polarfw.design("mac-monotone", split=333), np.random.default_rng(0)
    y = rng.normal(size=(512, 1024))
    joint = min(seconds(lambda: code.decode("bob", y)) for _ in range(rounds)) / 512
    print(f"monotone chain, n=1024, split=333: {joint * 1e6:.1f} us a frame")

    link = polarfw.design("wiretap-hashed", n=65536).inner
    noise, secret, bits = (
        link.messages["r"].bits,
        link.messages["w"].bits,
        rng.integers(0, 2, (16, 65536), np.uint8),
    )
    hashing = timed(
        lambda: polarfw.coding.toeplitz_hash(bits[:, : noise + secret - 1], bits[:, :noise])
    )
    compare(
        "hash against SC, n=65536", hashing, timed(lambda: link.decode("bob", bits)), rounds, "s"
    )

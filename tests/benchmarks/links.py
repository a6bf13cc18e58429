"""16-QAM against BPSK, a PAC list against a plain one, and 5G against Sionna."""

import subprocess

import polarfw
from benchmarks.timing import compare, half_rate, simulating

SIONNA = """
import sys, time, torch
from sionna.phy.fec.polar import Polar5GDecoder, Polar5GEncoder
torch.set_num_threads(1)
k, n, frames, variance = int(sys.argv[1]), int(sys.argv[2]), int(sys.argv[3]), float(sys.argv[4])
encoder = Polar5GEncoder(k, n)
decoder = Polar5GDecoder(encoder, dec_type="SCL", list_size=8)
def batch():
    bits = torch.randint(0, 2, (frames, k)).float()
    y = 2 * encoder(bits) - 1 + variance**0.5 * torch.randn(frames, n)
    return (decoder(2 * y / variance) != bits).any(dim=1).sum().item()
with torch.no_grad():
    batch()
    start = time.perf_counter()
    errors = batch()
print(frames * k / (time.perf_counter() - start) / 1e6, errors / frames)
"""


def links(rounds):
    for n in (1024, 4096):
        qam = polarfw.design("polar", n=n, k=2 * n, channel="qam:16,ebn0=4.5")
        for decoder in ("sc", "sc:rule=minsum"):
            ours = simulating(qam, decoder, bits=4 * n)
            plain = simulating(half_rate(n, 2.5), decoder, bits=n)
            compare(f"16-QAM against BPSK, n={n}, {decoder}", ours, plain, rounds)
    sizes = {"n": 128, "k": 64, "polarizer": "reed-muller", "channel": "awgn:ebn0=2"}
    pac, plain = (polarfw.design("polar", convolution=c, **sizes) for c in (1011011, None))
    for decoder in ("scl:32", "scl:256"):
        pair = simulating(pac, decoder), simulating(plain, decoder)
        compare(f"PAC against plain, {decoder}", *pair, rounds)


def against_sionna(python, rounds):
    """Whole simulations of the uplink code (64, 216), with a list of 8 and the exact rule."""
    code = polarfw.design("nr", channel="awgn:esn0=-3")
    line = [python, "-c", SIONNA, *map(str, (64, 216, 2000, code.channel.noise_variance))]

    def theirs():
        return tuple(map(float, subprocess.check_output(line, text=True).split()[-2:]))

    compare("nr against Sionna", simulating(code, "scl:8"), theirs, rounds)

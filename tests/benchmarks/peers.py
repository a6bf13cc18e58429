"""polarfw against AFF3CT, or without it against the NumPy twins."""

import re
import subprocess

import numpy as np

import polarfw
from benchmarks.timing import batch, compare, decoding, half_rate, seconds, simulating
from reference import twins

MINSUM = "sc:rule=minsum"
COMMON = (
    "-C POLAR -t 1 --enc-fb-gen-method GA --src-type AZCW --chn-implem FAST --mdm-implem FAST "
    "--dec-implem FAST -e 100000000 --sim-stop-time 1 --ter-freq 0"
)


def aff3ct(binary, n, ebn0, options, decoder_only=False):
    """The speed of AFF3CT's whole simulation, or of its decoder's task alone, and its FER."""
    sizes = f"-N {n} -K {n // 2} -m {ebn0} -M {ebn0}"
    line = f"{COMMON} {sizes} {options}" + " --sim-stats" * decoder_only

    def run():
        out = subprocess.run([binary, *line.split()], capture_output=True, text=True).stdout
        cells = re.split(r"\|+", re.search(r"^ +-?\d.*", out, re.MULTILINE)[0])
        task = re.search(r"decode_siho.*", out)
        speed = task[0].split("||")[2].split("|")[0] if decoder_only else cells[7]
        return float(speed), float(cells[6])

    return run


def against_aff3ct(binary, narrow_binary, rounds):
    """AFF3CT sends the zero word, and runs the faster of its vector layouts for each case."""
    code, across, along = half_rate(1024, 2.5), "--dec-simd INTER", "--dec-simd INTRA"
    theirs = aff3ct(binary, 1024, 2.5, across)
    compare("simulation, min-sum", simulating(code, MINSUM), theirs, rounds)
    narrow = aff3ct(narrow_binary, 1024, 2.5, f"{across} -p 8 --qnt-implem FAST")
    compare("simulation, 8 bits", simulating(code, f"{MINSUM},bits=8"), narrow, rounds)
    compare("simulation, exact against min-sum", simulating(code), theirs, rounds)
    theirs = aff3ct(binary, 1024, 2, f"-D SCL -L 8 {along}")
    for rule in ("exact", "minsum"):
        ours = simulating(half_rate(1024, 2), f"scl:8,rule={rule}")
        compare(f"simulation, {rule} list of 8", ours, theirs, rounds)
    theirs = aff3ct(
        binary, 1024, 2.5, f"-D ASCL -L 32 {along} --crc-type 32-GZIP --crc-implem FAST"
    )
    for rule in ("exact", "minsum"):
        ours = simulating(half_rate(1024, 2.5, crc=32), f"scl:32,adaptive=true,rule={rule}")
        compare(f"simulation, {rule} adaptive list of 32", ours, theirs, rounds)
    theirs = aff3ct(binary, 1024, 2.5, across, decoder_only=True)
    compare("decode_llr, a batch", decoding(code, MINSUM), theirs, rounds)
    for n, ebn0 in ((1024, 2.5), (32768, 1.5), (1 << 20, 1.2)):
        theirs = aff3ct(binary, n, ebn0, along, decoder_only=True)
        ours = decoding(half_rate(n, ebn0), MINSUM, frames=1)
        compare(f"decode_llr, one frame, n={n}", ours, theirs, rounds)


def against_numpy(rounds):
    code = half_rate(1024, 2.5)
    (bits, llr), unknown = batch(code, 2048), code.sets["x"].blocks[0].where(polarfw.Role.MESSAGE)
    actions, zeros = np.where(unknown, twins.DECIDE, twins.KNOWN), np.zeros(llr.shape, np.uint8)

    def call():
        return twins.successive(llr, actions, zeros, twins.check_minsum)[0][:, unknown]

    fer = (call() != bits).any(axis=1).mean()
    compare(
        "decode_llr against batched NumPy",
        decoding(code, MINSUM),
        lambda: (bits.size / seconds(call) / 1e6, fer),
        rounds,
    )

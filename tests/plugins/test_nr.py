import hashlib
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import polarfw
from reference.trials import inputs, within_budget

LINES = (Path(__file__).parents[1] / "samples" / "nr-vectors.txt").read_text().splitlines()
VECTORS = [line.split() for line in LINES if not line.startswith("#")]


@pytest.mark.parametrize("vector", VECTORS, ids=lambda vector: " ".join(vector[:3]))
def test_the_bits_are_those_of_an_independent_implementation(vector):
    link, k, n, rnti, payload, digest = vector
    code = polarfw.design("nr", link=link, k=k, n=n, rnti=rnti)
    bits = np.unpackbits(np.frombuffer(bytes.fromhex(payload), np.uint8), count=int(k))[None]
    x = code.encode({"w": bits})["x"]
    assert hashlib.sha256(x.tobytes()).hexdigest()[:16] == digest
    for decoder in ("sc", "scl:8"):
        found = code.decode_llr("bob", 1 - 2.0 * x, decoder=decoder)
        assert (found["w"].tolist(), found.ok.tolist()) == (bits.tolist(), [True])


def test_an_odd_length_ends_two_segments_with_a_zero(rng):
    even, odd = (polarfw.design("nr", k=401, n=n) for n in (1200, 1201))
    messages, _ = inputs(odd, 3, rng)
    x = odd.encode(messages)["x"]
    assert np.array_equal(x, np.pad(even.encode(messages)["x"], ((0, 0), (0, 1))))
    assert np.array_equal(odd.decode_llr("bob", 1 - 2.0 * x)["w"], messages["w"])


@pytest.mark.parametrize(
    ("k", "n", "esn0"),
    [(12, 40, -2), (19, 300, -9), (64, 2000, -12.5), (400, 1301, -2.5), (100, 140, 2)],
)
def test_the_bound_holds_with_every_kind_of_rate_matching(tmp_path, k, n, esn0):
    polarfw.design("nr", k=k, n=n, channel=f"awgn:esn0={esn0}").save(tmp_path / "code.json")
    code = polarfw.load(tmp_path / "code.json")
    figure, result = code.figures.fer["bob"], polarfw.simulate(code, frames=4000)
    assert figure.kind == "bound"
    assert within_budget(result, figure.value)
    assert result.errors > 0.25 * 4000 * figure.value
    assert code.on(channel="z:0.1").figures.fer["bob"].kind == "estimate"


def test_the_broadcast_channel_has_the_published_error_rate():
    """robmaunder/polar-3gpp-matlab has 9.9e-3 at -7.9 dB for a QPSK symbol."""
    code = polarfw.design("nr", link="broadcast", channel="awgn:esn0=-10.91")
    errors = polarfw.simulate(code, frames=20_000, decoder="scl:8,rule=minsum").errors
    assert stats.binom.ppf(1e-3, 20_000, 8e-3) < errors < stats.binom.ppf(0.999, 20_000, 1.1e-2)


def test_another_rnti_and_silence_fail_the_crc(rng):
    mine, other = (polarfw.design("nr", link="downlink", rnti=each) for each in ("0x4601", 17))
    llr = 9 - 18.0 * mine.encode(inputs(mine, 50, rng)[0])["x"]
    assert mine.decode_llr("bob", llr, decoder="scl:8").ok.all()
    assert not other.decode_llr("bob", llr, decoder="sc").ok.any()
    assert not polarfw.design("nr").decode_llr("bob", np.zeros((2, 216))).ok.any()


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("k=11", "from 12 to 1706"),
        ("k=1707 n=4000", "from 12 to 1706"),
        ("link=downlink k=141", "from 12 to 140"),
        ("link=broadcast n=432", "k=32 and n=864"),
        ("k=64 n=74", "from 75 to 8192"),
        ("k=12 n=20", "from 21 to 8192"),
        ("k=1100 n=20000", "from 1122 to 16385"),
        ("link=downlink rnti=65536", "0 to 65535"),
        ("rnti=5", "only a downlink"),
    ],
)
def test_refusals(cli, line, words):
    assert words in cli(f"design nr {line}").refusal

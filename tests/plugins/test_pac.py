import numpy as np
import pytest
from scipy import stats

import polarfw
from polarfw import Chain, IndexSet, InputError, Partition, Role
from reference import twins
from reference.trials import inputs, within_budget

PAC = {"n": 128, "k": 64, "polarizer": "reed-muller", "convolution": 1011011}


@pytest.mark.parametrize("taps", ["1011011", "11", "1" + "0" * 31 + "1"])
def test_the_codeword_is_that_of_the_textbook_encoder(rng, taps):
    code = polarfw.design("polar", **{**PAC, "convolution": taps})
    v, heavy = np.zeros((20, 128), int), [i for i in range(128) if i.bit_count() >= 4]
    v[:, heavy] = rng.integers(0, 2, (20, 64))
    u = [np.convolve(row, list(map(int, taps)))[:128] % 2 for row in v]
    x = code.encode({"w": v[:, heavy]})["x"]
    assert np.array_equal(x, twins.transform(u))
    for decoder in ("sc", "sc:rule=minsum", "scl:4", "scl:64"):
        assert np.array_equal(
            code.decode_llr("bob", 1 - 2.0 * x, decoder=decoder)["w"], v[:, heavy]
        )


def test_a_list_of_32_has_the_published_error_rate():
    """barryu9/PAC-codes has 1.8e-2 at 2 dB."""
    code = polarfw.design("polar", channel="awgn:ebn0=2", **PAC)
    errors = polarfw.simulate(code, frames=16384, decoder="scl:32").errors
    assert stats.binom.ppf(1e-3, 16384, 0.017) < errors < stats.binom.ppf(0.999, 16384, 0.019)


@pytest.mark.parametrize("channel", ["bsc:0.05", "z:0.3"])
@pytest.mark.parametrize("decoder", ["sc", "flip"])
def test_the_bound_holds_and_the_code_is_saved_whole(tmp_path, rng, channel, decoder):
    made = polarfw.design("polar", n=256, fer=0.1, crc=8, channel=channel, convolution="1101")
    made.save(tmp_path / "code.json")
    code, (messages, _) = polarfw.load(tmp_path / "code.json"), inputs(made, 3, rng)
    assert np.array_equal(code.encode(messages)["x"], made.encode(messages)["x"])
    assert code.figures.fer["bob"].kind == "bound"
    result = polarfw.simulate(code, frames=3000, decoder=decoder)
    assert result.errors
    assert within_budget(result, 0.1 if decoder == "sc" else 0.03)


def with_terms(n, terms, **options):
    parities = sorted(terms)
    sets = [
        IndexSet("message", sorted(set(range(n)) - set(parities)), Role.MESSAGE),
        IndexSet("checks", parities, Role.PARITY, terms=[terms[i] for i in parities], **options),
    ]
    return polarfw.scheme("polar", n=n).build({"x": Chain([Partition(n, sets)])})


def test_parity_bits_follow_their_terms(tmp_path, rng):
    free = np.arange(256)[np.arange(256) % 3 > 0]
    near = {i: free[(free < i) & (free > i - 90)] for i in range(0, 256, 3)}
    terms = {i: own[rng.random(len(own)) < 0.4] for i, own in near.items()}
    with_terms(256, terms).save(tmp_path / "code.json")
    code = polarfw.load(tmp_path / "code.json")
    messages, _ = inputs(code, 9, rng)
    x = code.encode(messages)["x"]
    u = twins.transform(x)
    assert np.array_equal(u[:, free], messages["w"])
    assert all(np.array_equal(u[:, i], u[:, own].sum(axis=1) % 2) for i, own in terms.items())
    assert np.array_equal(code.decode_llr("bob", 1 - 2.0 * x, decoder="scl:2")["w"], messages["w"])


@pytest.mark.parametrize(
    ("terms", "words"),
    [
        ({3: [5]}, "earlier indices"),
        ({3: [1], 5: [3]}, "none of them a parity"),
        ({3: [1, 1]}, "named once"),
        ({i: [0] for i in range(1, 34)}, "more than 32"),
    ],
)
def test_terms_that_no_decoder_could_follow_are_refused(terms, words):
    with pytest.raises(InputError, match=words):
        with_terms(64, terms)


def test_a_parity_of_private_bits_is_not_counted_as_hiding():
    """Eve's noiseless output gives the whole message, and the masked parity its random bit."""
    sets = [
        IndexSet("random", [0], Role.PRIVATE),
        IndexSet("parity", [1], Role.PARITY, terms=[[0]], mask="public"),
        IndexSet("frozen", [2], Role.PUBLIC),
        IndexSet("message", [3], Role.MESSAGE, mask="public"),
    ]
    scheme = polarfw.scheme("wiretap", n=4, bob="bec:0", eve="bec:0.9")
    code = scheme.build({"v": Chain([Partition(4, sets)])})
    assert code.figures.leakage["eve"].value == pytest.approx(4 * 0.1)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("polar convolution=133", "convolution=1011011"),
        ("polar convolution=0b0110", "start with 1"),
        ("polar convolution=11 systematic=true", "not systematic"),
        ("polar convolution=11 p1=0.4", "uniform input"),
        ("wiretap convolution=11", "rule=hash"),
        ("polar convolution=11 --decoder bp", "parity bits"),
        ("polar convolution=11 --decoder sc:rule=minsum,bits=8", "drop bits=8"),
    ],
)
def test_refusals(cli, line, words):
    assert words in cli(f"run {line} --frames 1").refusal

import functools

import numpy as np
import pytest

import polarfw
from polarfw import InputError
from polarfw.sets import RateMatching
from reference import enumeration, twins
from reference.trials import inputs, within_budget

pytestmark = pytest.mark.usefixtures("audit_once")

PATTERNS = ["repeat", "shorten", "shorten-reversed", "puncture", "puncture-reversed"]


@pytest.mark.parametrize("pattern", PATTERNS)
@pytest.mark.parametrize("channel", ["bsc:0.1", "z:0.3", "bec:0.4"])
@pytest.mark.parametrize("n", [3, 5, 7])
def test_each_index_is_rated_with_the_true_channels(pattern, channel, n):
    """Enumerated over the words that are really sent, in which the shortened bits are 0."""
    scheme = polarfw.scheme(
        "polar", n=n, channel=channel, matching=pattern, polarizer="tal-vardy:64"
    )
    matching, u = scheme.rate_matching, enumeration.words(scheme.rate_matching.length)
    x = twins.transform(u)
    allowed = ~u[:, matching.shortened].any(axis=1)
    assert not x[allowed][:, matching.shortened].any()
    uses = functools.reduce(np.kron, [scheme.channel.table] * n)
    truth = enumeration.bit_figures(
        uses[enumeration.number(x[:, matching.sent])] * allowed[:, None] / allowed.sum()
    )
    profile, kept = scheme.profile("x", "bob"), ~matching.is_shortened
    for bracket, row in ((profile.error, truth[0]), (profile.capacity, truth[2])):
        assert bracket.lower[kept] == pytest.approx(row[kept], abs=1e-9)
        assert bracket.upper[kept] == pytest.approx(row[kept], abs=1e-9)


@pytest.mark.parametrize("pattern", PATTERNS)
@pytest.mark.parametrize(
    "more",
    [{}, {"crc": 8, "convolution": 1011011}, {"systematic": True}, {"channel": "awgn:esn0=0"}],
)
def test_errors_stay_under_the_bound_and_a_noiseless_word_decodes(tmp_path, rng, pattern, more):
    polarfw.design("polar", n=301, fer=0.1, matching=pattern, **more).save(tmp_path / "code.json")
    code = polarfw.load(tmp_path / "code.json")
    messages, _ = inputs(code, 5, rng)
    x = code.encode(messages)["x"]
    assert (x.shape, code.figures.fer["bob"].kind) == ((5, 301), "bound")
    for decoder in ("sc", "scl:4", "sc:rule=minsum"):
        for size in (1e-3, np.inf):
            found = code.decode_llr("bob", size * (1 - 2.0 * x), decoder=decoder)
            assert np.array_equal(found["w"], messages["w"])
            assert found.ok is None or found.ok.all()
    result = polarfw.simulate(code, frames=3000)
    assert within_budget(result, 0.1)
    assert result.errors > 100


@pytest.mark.slow
@pytest.mark.parametrize("pattern", PATTERNS)
@pytest.mark.parametrize(
    ("scheme", "more"),
    [
        ("wiretap", {}),
        ("wiretap", {"blocks": 2}),
        ("wiretap-hashed", {"crc": 6, "convolution": 111}),
    ],
)
def test_rank_stays_under_the_leakage_bound(pattern, scheme, more):
    sizes = {"n": 151, "bob": "bec:0.05", "eve": "bec:0.65", "leakage": 3, "fer": 0.05}
    code = polarfw.design(scheme, matching=pattern, **sizes, **more)
    bound = code.figures.leakage["eve"]
    assert 0 < polarfw.measure_leakage(code, frames=400)["eve"].interval[0] < bound.value
    low, high = polarfw.measure_leakage(code, frames=4000, method="log-loss")["eve"].interval
    assert (bound.kind, low * 0.8 < bound.value < high * 1.2) == ("bound", True)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("scheme", "more"),
    [
        ("polar", {"p1": 0.3, "proved": True, "matching": "shorten"}),
        ("polar", {"p1": 0.3, "proved": True, "matching": "puncture"}),
        ("polar", {"channel": "pam:4,esn0=6"}),
        ("compound", {"blocks": 2}),
        ("mac-bases", {"order": [0, 2, 3, 1], "crc": 6}),
        ("mac-monotone", {}),
        ("mac-monotone", {"split": 77, "proved": True}),
        ("mac-monotone", {"split": 433}),
        ("mac-wiretap", {"rule": "hash"}),
        ("mac-wiretap", {"leakage": 2}),
        ("ic-confidential", {"rule": "hash"}),
        ("bc-confidential", {"proved": True, "leakage": 1}),
        ("bc-superposition", {"proved": True}),
        ("bc-marton", {"proved": True, "genie": True, "rx2": "bec:1+bsc:0.01"}),
        ("time-sharing", {}),
    ],
)
def test_every_scheme_takes_an_odd_length(tmp_path, scheme, more):
    polarfw.design(scheme, n=433, fer=0.2, **more).save(tmp_path / "code.json")
    code = polarfw.load(tmp_path / "code.json")
    assert code.channel_uses == 433 * more.get("blocks", 1)
    assert {figure.kind for figure in code.figures.fer.values()} == {"bound"}
    plain, listed = (polarfw.simulate(code, frames=1000, decoder=d) for d in ("sc", "scl:4"))
    assert within_budget(plain, 0.2)
    assert listed.errors < plain.errors


@pytest.mark.slow
@pytest.mark.parametrize("scheme", ["polar", "wiretap-hashed"])
@pytest.mark.parametrize("n", [1025, 1100, 1500, 2000])
def test_a_longer_block_keeps_the_rate(scheme, n):
    assert polarfw.design(scheme, n=n).rate("w") > 0.97 * polarfw.design(scheme, n=1024).rate("w")


@pytest.mark.slow
@pytest.mark.parametrize("polarizer", ["gaussian", "monte-carlo:2000", "beta", "tal-vardy"])
@pytest.mark.parametrize("k", [1, 90, 200])
def test_every_polarizer_serves_a_size(polarizer, k):
    code = polarfw.design("polar", n=200, k=k, polarizer=polarizer, channel="awgn:ebn0=4")
    assert code.messages["w"].bits == k
    assert polarfw.simulate(code.on(channel="bsc:0"), frames=50).errors == 0
    if k == 90:
        assert within_budget(polarfw.simulate(code, frames=5000), 0.004)


def test_a_set_of_ones_own_counts_from_the_codeword():
    code = polarfw.design("polar", n=6, information=[3, 5], channel="bsc:0.01")
    assert (code.messages["w"].bits, code.sets["x"].n) == (2, 8)
    with pytest.raises(polarfw.DesignError, match="must be frozen"):
        polarfw.design("polar", n=6, information=[3, 7], matching="shorten")


def test_a_code_whose_shortened_bits_are_not_fixed_is_refused():
    sets = polarfw.design("polar", n=12, k=5, matching="puncture").sets
    with pytest.raises(InputError, match="fix every shortened index"):
        polarfw.scheme("polar", n=12, k=5, matching="shorten").build(sets)
    with pytest.raises(InputError, match="shortened too"):
        RateMatching(4, [0, 2, 3], [1])


def test_a_polarizer_that_knows_only_even_blocks_is_refused():
    class Even:
        def polarize(self, source, n):
            return polarfw.polarizer("tal-vardy").polarize(source, n)

    with pytest.raises(InputError, match="use polarizer=tal-vardy, or n=128"):
        polarfw.design("polar", n=100, polarizer=Even(), matching="puncture")


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("sopc-siso n=100", "polar takes any length"),
        ("mac-bases n=100 matching=shorten", "choose from puncture-reversed"),
        ("polar n=100 p1=0.3 matching=repeat", "one uniform codeword"),
        ("polar n=100 k=101", "from 0 to 100"),
        ("polar n=0", "no length"),
        ("polar n=100 matching=clip", "puncture"),
    ],
)
def test_refusals(cli, line, words):
    assert words in cli(f"design {line}").refusal


def test_the_choice_is_reported(cli):
    assert "512 bits, with 12 " in cli("design polar n=500").out
    assert cli("design polar n=500 --json").record["parameters"]["matching"] in PATTERNS

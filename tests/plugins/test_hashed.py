import itertools

import numpy as np
import pytest
from scipy import stats
from scipy.linalg import toeplitz

import polarfw
from reference import enumeration, twins
from reference.trials import errors_within_budget, guesses, within_budget


def test_the_headline_case_under_sc():
    code = polarfw.design(
        "wiretap-hashed", n=4096, bob="bsc:0.02", eve="bsc:0.2", fer=1e-3, leakage=0.01
    )
    assert (code.noise["w"], code.messages["w"].bits) == pytest.approx((1312, 1571), abs=2)
    assert code.figures.fer["bob"].kind == code.figures.leakage["eve"].kind == "bound"
    for name in ("wiretap", "wiretap-hashed"):
        assert polarfw.limits(name).facts["random_coding"]["bits"] == pytest.approx(2066, abs=3)


def test_bob_decodes_and_eve_guesses_unless_she_has_his_channel():
    code = polarfw.design("wiretap-hashed", n=512, fer=0.02)
    result = polarfw.simulate(code, frames=2000)
    assert within_budget(result, 0.02)
    assert guesses(result.receivers["eve"])
    close = polarfw.simulate(code.on(eve="bsc:0.02"), frames=1000).receivers["eve"]
    assert errors_within_budget(close.frame_errors, close.frames, 0.02)


def test_it_needs_no_key_where_wiretap_does():
    message = polarfw.design("wiretap-hashed", bob="bsc:0.05", eve="bec:0.6").messages["w"]
    assert message.bits >= 350
    assert message.key_bits == 0


@pytest.mark.parametrize("n", [1, 16, 4096, 1 << 18])
def test_the_density_is_just_above_the_binomial_sum(n):
    flips = np.arange(n + 1)
    values = flips * np.log2(0.4) + (n - flips) * np.log2(1.6)
    density = polarfw.scheme("wiretap-hashed", n=n, eve="bsc:0.2").density()
    for bits in 0.278 * n + np.sqrt(n) * np.array([0, 2, 4]):
        truth = stats.binom.pmf(flips, n, 0.2) @ np.logaddexp2(0, values - bits)
        assert truth <= density.excess(bits) < truth * 1.02


@pytest.mark.parametrize("eve", ["bsc:0.35", "z:0.85", [[0.5, 0.3, 0.2], [0.2, 0.3, 0.5]]])
@pytest.mark.parametrize("k", [6, 8])
def test_the_bound_is_above_enumeration(eve, k):
    """Averaged over every Toeplitz matrix and every frozen word."""
    code = polarfw.design("wiretap-hashed", n=8, k=k, bob="bsc:0.01", eve=eve, leakage=1.1)
    block, u = code.sets["x"].blocks[0], enumeration.words(8)
    noise, sent = u[:, block["random"].indices], u[:, block["message"].indices]
    frozen, x = (
        enumeration.number(u[:, block.where("public")]),
        enumeration.number(twins.transform(u)),
    )
    leaks = []
    for t in itertools.product((0, 1), repeat=k - 1):
        matrix = toeplitz(t[code.noise["w"] - 1 :], t[: code.noise["w"]][::-1])
        message = enumeration.number(sent ^ (noise @ matrix.T % 2))
        leaks.append(
            enumeration.information(
                np.full(256, 1 / 256), frozen, message, x, code.scheme.eve.table, 8
            )
        )
    assert 0 < np.mean(leaks) <= code.figures.leakage["eve"].value < code.messages["w"].bits


@pytest.mark.slow
def test_fitting_k_to_a_list_gains_bits_and_is_an_estimate(cli):
    given = "wiretap-hashed n=256 eve=bsc:0.3 fer=0.02"
    proved = cli(f"design {given} --json").record
    fitted = cli(f"design {given} crc=6 --fit scl:8 --json --out code.json").record
    assert fitted["messages"]["w"]["bits"] > proved["messages"]["w"]["bits"]
    assert (fitted["fer"]["bob"]["kind"], fitted["leakage"]["eve"]["kind"]) == ("estimate", "bound")
    assert within_budget(
        polarfw.simulate(polarfw.load("code.json"), frames=2000, seed=9, decoder="scl:8"), 0.02
    )


def test_a_refusal_names_the_shortest_length():
    with pytest.raises(polarfw.DesignError, match=r"n=256$"):
        polarfw.design("wiretap-hashed", n=16)
    with pytest.raises(polarfw.DesignError):
        polarfw.design("wiretap-hashed", n=128)
    assert polarfw.design("wiretap-hashed", n=256).rate("w") > 0


@pytest.mark.parametrize("more", [{}, {"blocks": 3}, {"blocks": 2, "crc": 6, "n": 200}])
def test_it_is_the_code_of_the_hash_rule(more):
    given = {"n": 256, "bob": "bsc:0.01", "eve": "bsc:0.3", **more}
    front = polarfw.design("wiretap-hashed", **given)
    rule = polarfw.design("wiretap", rule="hash", **given)
    assert front.sets["x"] == rule.sets["v"]
    assert front.figures.leakage == rule.figures.leakage
    assert ("blocks" in front.scheme.parameters()) == ("blocks" in more)


def test_time_sharing_offers_a_length_that_works_for_a_hashed_part():
    parts = [{"scheme": "wiretap-hashed"}] * 2
    with pytest.raises(polarfw.DesignError) as refusal:
        polarfw.design("time-sharing", parts=parts, n=64)
    (changes,) = refusal.value.changes
    assert polarfw.design("time-sharing", parts=parts, **changes).k > 0

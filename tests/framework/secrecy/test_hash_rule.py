import itertools
import json
from pathlib import Path

import numpy as np
import pytest
from scipy import stats
from scipy.linalg import toeplitz

import polarfw
from polarfw import InputError
from polarfw.information import Density
from polarfw.sets import hashed_sets
from reference import enumeration, twins
from reference.trials import guesses, inputs, within_budget

INDEPENDENT = [[0.25, 0.25], [0.25, 0.25]]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("scheme", "more", "bits"),
    [
        ("wiretap", {"bob": "bsc:0.05", "eve": "bsc:0.15"}, [372]),
        ("wiretap", {"bob": "bsc:0.05", "eve": "bec:0.6"}, [416]),
        ("ic-confidential", {}, [2314, 2314]),
        ("bc-confidential", {"joint": INDEPENDENT}, [2314, 2314]),
        ("mac-wiretap", {"fer": 1e-2}, [1540, 2418]),
    ],
)
def test_the_sizes_are_those_of_a_separate_implementation(scheme, more, bits):
    code = polarfw.design(scheme, rule="hash", **more)
    assert [message.bits for message in code.messages.values()] == pytest.approx(bits, abs=3)
    figures = code.figures
    assert {each.kind for each in (*figures.fer.values(), *figures.leakage.values())} == {"bound"}
    assert max(each.value for each in figures.leakage.values()) <= 0.01
    short = polarfw.design(scheme, rule="hash", **{**more, "n": 1024, "fer": 0.05})
    result = polarfw.simulate(short, frames=600)
    assert within_budget(result, 0.05)
    assert all(guesses(result.receivers[name]) for name in figures.leakage)


def test_two_users_leak_no_more_than_the_bound_by_enumeration():
    """Averaged over both Toeplitz matrices, on a channel that mixes the users."""
    table = np.array([[0.6, 0.4], [0.5, 0.5], [0.45, 0.55], [0.3, 0.7]])
    scheme = polarfw.scheme("mac-wiretap", n=4, rule="hash", eve=table, split=0)
    layers, inner = scheme.layers(), {"v1": [3, 2, 1, 0], "v2": [3, 2, 1]}
    code = scheme.build(hashed_sets(inner, layers, {"w1": 2, "w2": 1}, 4))
    u = enumeration.words(8)
    one, two = u[:, :4], u[:, 4:]
    symbols = (2 * twins.transform(one) + twins.transform(two)) @ 4 ** np.arange(4)[::-1]
    leaks = []
    for t in itertools.product((0, 1), repeat=5):
        first = one[:, :2] ^ one[:, 2:] @ toeplitz(t[1:3], t[1::-1]).T % 2
        second = two[:, 1:3] ^ two[:, 3:] * t[3:]
        message = enumeration.number(np.hstack([first, second]))
        weights = np.full(256, 1 / 256)
        leaks.append(
            enumeration.information(weights, two[:, 0].astype(int), message, symbols, table, 4)
        )
    assert 0 < np.mean(leaks) <= code.figures.leakage["eve"].value < 4


@pytest.mark.parametrize("counts", [(3, 0), (1000, 0), (777, 1234)])
def test_a_density_of_any_length_is_just_above_the_binomial_sums(counts):
    tables = [np.array([[1 - p, p], [p, 1 - p]]) / 2 for p in (0.2, 0.05)]
    density = Density.of_tables(zip(tables, counts, (1, 1), strict=True))
    values, masses = np.zeros(1), np.ones(1)
    for p, n in zip((0.2, 0.05), counts, strict=True):
        flips = np.arange(n + 1)
        own = flips * np.log2(2 * p) + (n - flips) * np.log2(2 - 2 * p)
        values = np.add.outer(values, own).ravel()
        masses = np.outer(masses, stats.binom.pmf(flips, n, p)).ravel()
    for bits in masses @ values + np.sqrt(sum(counts)) * np.array([0, 2, 4]):
        truth = masses @ np.logaddexp2(0, values - bits)
        assert truth <= density.excess(bits) < truth * 1.05


def test_each_sender_encodes_alone(rng):
    code = polarfw.design("ic-confidential", n=512, rule="hash", fer=1e-5)
    messages, _ = inputs(code, 4, rng)
    sent = {**code.encode({"w1": messages["w1"]}), **code.encode({"w2": messages["w2"]})}
    heard = code.transmit(sent, rng=rng)
    assert np.array_equal(code.decode("rx2", heard["rx2"])["w2"], messages["w2"])


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("bc-confidential", "depends on another; use joint="),
        ("wiretap p1=0.45", "not uniform; use p1=0.5"),
        ("mac-wiretap p1=0.5,0.4", "v2 is not uniform"),
        ("wiretap bob=z:0.2 eve=bec:0.6 input=optimal", "not uniform"),
        ("wiretap start=key", "drop start=key"),
        ("wiretap n=64", "no secret bit is left"),
    ],
)
def test_a_hash_that_the_proof_does_not_cover_is_refused(cli, line, words):
    assert words in cli(f"design {line} rule=hash").refusal


@pytest.mark.parametrize(
    "edit",
    [
        lambda record: record["parameters"].update(p1=0.4),
        lambda record: record["sets"]["v"]["partitions"][0][1].pop("mask"),
        lambda record: record["sets"]["v"]["partitions"][0][2].update(role="fixed"),
        lambda record: record["sets"]["v"]["partitions"][0][0].update(role="public"),
    ],
)
def test_an_edited_code_that_the_proof_does_not_cover_is_refused(cli, edit):
    cli("design wiretap n=512 rule=hash --out code.json")
    record = json.loads(Path("code.json").read_text())
    edit(record)
    Path("code.json").write_text(json.dumps(record))
    with pytest.raises(InputError, match="hash"):
        polarfw.load("code.json")


@pytest.mark.slow
def test_other_rules_point_to_it_only_where_it_helps(cli):
    assert "rule=hash" in cli("design wiretap bob=bsc:0.05 eve=bsc:0.15").err
    assert "rule=hash" not in cli("design wiretap bob=bsc:0.05 eve=bsc:0.06 n=256").err
    assert "rule=hash" in cli("design wiretap n=1024").out
    assert "rule=hash" not in cli("design wiretap n=1024 p1=0.45").out


def test_a_user_with_no_secret_rate_is_silent_in_a_shared_frame():
    parts = [
        {"scheme": "mac-wiretap", "bob": f"adder:gains={g},variance=0.1"}
        for g in ("[1,0]", "[0,1]")
    ]
    code = polarfw.design("time-sharing", parts=parts, rule="hash", crc=8, fer=0.05)
    assert [[m.bits > 0 for m in piece.messages.values()] for piece in code.pieces] == [
        [True, False],
        [False, True],
    ]
    assert code.figures.leakage["eve"].kind == "bound"
    assert within_budget(polarfw.simulate(code, frames=500), 0.05)


def test_the_limit_of_two_hashed_users_allows_for_the_granted_codeword():
    scheme = polarfw.scheme("mac-wiretap", rule="hash")
    law, users = scheme.law(), ("v1", "v2")
    limit = law.information(users, "bob") - 2 * law.information("v1", "eve", "v2")
    assert sum(scheme.asymptotic_rates().values()) == pytest.approx(limit, abs=1e-6)

"""The converse and the achievable bound, against closed forms, enumeration and real codes."""

import itertools
import math

import numpy as np
import pytest
from scipy.stats import binom, norm

import polarfw
from polarfw._information.achievable import reliable_bits
from polarfw._information.converse import (
    best_coupling,
    most_bits_at_advantage,
    most_bits_at_leakage,
    ratio_law,
)
from polarfw._information.overlap import RatioLaw, of_any_word


def table(spec):
    return polarfw.channel(spec).table


def bounds(name="wiretap", **parameters):
    facts = polarfw.limits(name, **parameters).facts
    return facts["converse"]["bits"], facts["achievable"]["bits"]


def binomial_overlaps(n, chance, low, high, thresholds):
    """For a ratio that is `high` with that chance at each use, and else `low`."""
    counts = np.arange(n + 1)
    ratios = counts * high + (n - counts) * low
    return np.exp2(np.minimum(thresholds[:, None] - ratios, 0)) @ binom.pmf(counts, n, chance)


@pytest.mark.parametrize(
    ("n", "budget", "expected"),
    [(4096, {}, (2213, 2050)), (1024, {"rule": "hash", "advantage": "2^-64"}, (507, 237))],
)
def test_the_bounds_match_figures_computed_apart(n, budget, expected):
    assert bounds(n=n, **budget) == pytest.approx(expected, abs=1)


@pytest.mark.parametrize("n", [1, 37, 20000])
def test_the_grid_brackets_a_binomial_overlap(n):
    law = RatioLaw.of_one_use(np.array([-2.3, 0.77]), np.array([0.1, 0.9]), 1e-20).times(n)
    thresholds = n * 0.463 + math.sqrt(n) * np.linspace(-4, 1, 11)
    exact = binomial_overlaps(n, 0.9, -2.3, 0.77, thresholds)
    least, most = law.least_overlaps(thresholds), [law.most_overlap(t) for t in thresholds]
    assert (least <= exact).all()
    assert (exact <= most).all()
    assert (least >= 0.8 * exact).all()
    assert (most <= 1.5 * exact).all()


def test_the_worst_words_law_is_under_that_of_every_word():
    n, symbols = 45, [(0.9, -2.0, 0.7), (0.5, -0.2, 1.1)]
    laws = [RatioLaw.of_one_use(np.array(v), np.array([1 - p, p]), 1e-20) for p, *v in symbols]
    thresholds, ((p, low, high), other) = np.linspace(-10, 40, 51), symbols
    overlaps = []
    for weight in range(n + 1):
        counts = np.arange(weight + 1)
        rest = [thresholds - count * high - (weight - count) * low for count in counts]
        each = [binomial_overlaps(n - weight, *other, own) for own in rest]
        overlaps.append(binom.pmf(counts, weight, p) @ each)
    found, worst = of_any_word(laws, n).least_overlaps(thresholds), np.min(overlaps, axis=0)
    assert (found <= worst).all()
    assert (found >= worst / 4).all()


@pytest.mark.parametrize("pair", [("z:0.1", "z:0.6"), ("bsc:0.1", "bec:0.5"), ("bec:1", "bsc:0")])
def test_a_coupling_has_the_two_channels_as_its_margins(pair):
    bob, eve = (each[:, each.any(axis=0)] for each in map(table, pair))
    coupling, _ = best_coupling(bob, eve)
    assert coupling.min() >= 0
    assert coupling.sum(axis=2) == pytest.approx(bob, abs=1e-14)
    assert coupling.sum(axis=1) == pytest.approx(eve, abs=1e-14)


def test_the_converse_of_two_erasure_channels_has_its_closed_form():
    # The ratio counts the uses that Bob has and Eve lacks.
    n, thresholds = 500, np.arange(100, 300, 0.25)
    room = binomial_overlaps(n, 0.5, 0, 1, thresholds) - 1e-3 - 1e-4
    exact = (thresholds[room > 0] - np.log2(room[room > 0])).min()
    law = ratio_law(table("bec:0.1"), table("bec:0.6"), n, 1e-3)
    assert exact <= most_bits_at_advantage(law, 1e-3, 1e-4) <= exact + 0.2


@pytest.mark.slow
@pytest.mark.parametrize(
    "pair",
    [
        ("bsc:0.01", "bsc:0.45"),
        ("bec:0.02", "bec:0.9"),
        ("z:0.03", "z:0.9"),
        ("bsc:0.02", "bec:0.9"),
    ],
)
def test_no_small_code_passes_the_converse_and_some_come_near(pair):
    n, closest = 3, math.inf
    letters = [table(spec) for spec in pair]
    bob, eve = (np.kron(np.kron(each, each), each) for each in letters)
    law, rng = ratio_law(*letters, n, 1e-6), np.random.default_rng(5)
    for bits, _ in itertools.product((1, 2, 3), range(12)):
        bins = rng.permutation(2**n).reshape(2**bits, -1)
        heard, overheard = bob[bins].mean(axis=1), eve[bins].mean(axis=1)
        fer = 1 - heard.max(axis=0).sum() / 2**bits
        advantage = abs(overheard[:, None] - overheard).sum(axis=2).max() / 2
        ratios = np.where(overheard > 0, overheard, 1) / overheard.mean(axis=0)
        leakage = (overheard * np.log2(ratios)).sum() / 2**bits
        by_advantage = most_bits_at_advantage(law, fer, advantage)
        closest = min(closest, by_advantage - bits, most_bits_at_leakage(law, fer, leakage) - bits)
    assert 0 <= closest < 1  # so a code of one more bit is ruled out


def test_a_bscs_reliable_bits_are_those_of_the_union_bound_in_whole_numbers():
    n, near = 200, list(itertools.accumulate(math.comb(200, flips) for flips in range(201)))

    def error(bits):
        rivals = [min(1, words * 2**bits / 2**n) for words in near]
        return binom.pmf(range(n + 1), n, 0.05) @ rivals

    bits = reliable_bits([(table("bsc:0.05") / 2, 1)], n, 1e-4)
    assert error(bits) <= 1e-4 < error(bits + 1)


def test_an_erasure_channels_reliable_bits_are_within_one_of_a_random_codes_exact_error():
    n, heard = 300, np.arange(301)

    def error(bits):  # a tie among the words that fit is broken at random
        rivals = np.exp2(bits - heard)
        wrong = np.where(rivals < 1e-6, rivals / 2, 1 + np.expm1(-rivals) / rivals)
        return binom.pmf(heard, n, 0.7) @ wrong

    bits = reliable_bits([(table("bec:0.3") / 2, 1)], n, 1e-3)
    assert error(bits) <= 1e-3 < error(bits + 2)


@pytest.mark.slow
def test_the_gaussian_converse_is_near_its_normal_approximation():
    n, rng = 4096, np.random.default_rng(1)
    y = 1 + rng.normal(0, 0.5, 10**6)
    z = y + rng.normal(0, math.sqrt(0.75), y.size)
    ratios = np.logaddexp2(0, -2 * z / math.log(2)) - np.logaddexp2(0, -8 * y / math.log(2))
    normal = n * ratios.mean() + math.sqrt(n) * ratios.std() * norm.ppf(1e-3)
    channels = {"bob": "awgn:variance=0.25", "eve": "awgn:variance=1"}
    converse, achievable = bounds(n=n, rule="hash", advantage="2^-40", **channels)
    assert achievable < normal - 5 < converse < 1.025 * normal


@pytest.mark.slow
@pytest.mark.parametrize(
    "parameters",
    [
        {"bob": "z:0.05", "eve": "z:0.7"},
        {"bob": "bsc:0.01", "eve": "bec:0.7", "blocks": 2},
        {"bob": "qam:16,esn0=15", "eve": "qam:16,esn0=3", "advantage": 1e-6},
    ],
)
def test_a_designed_code_lies_under_both_bounds(parameters):
    code = polarfw.design("wiretap-hashed", n=256, **parameters)
    converse, achievable = bounds("wiretap-hashed", n=256, **parameters)
    assert code.messages["w"].bits < achievable < converse


@pytest.mark.slow
def test_both_budgets_together_give_the_tighter_of_each_bound():
    each = bounds(n=512, leakage=1e-9), bounds(n=512, rule="hash", advantage=1e-3)
    assert bounds(n=512, rule="hash", leakage=1e-9, advantage=1e-3) == tuple(map(min, *each))


@pytest.mark.parametrize(
    ("parameters", "missing", "cause"),
    [
        ({"fer": 1}, "converse", "fer=1"),
        ({"rule": "hash", "bob": "rayleigh:esn0=50,coherence=frame"}, "converse", "share a state"),
        ({"p1": 0.3, "rule": "hash", "advantage": 1e-6}, "achievable", "uniform input"),
        ({"bob": np.eye(128).tolist(), "eve": [[1]] * 128}, "converse", "64 input symbols"),
    ],
)
def test_a_bound_that_is_not_given_has_its_cause(parameters, missing, cause):
    limits = polarfw.limits("wiretap", n=64, **parameters)
    assert missing not in limits.facts
    assert [note for note in limits.notes if f"no {missing}" in note and cause in note]


@pytest.mark.slow
def test_a_list_has_the_bounds_of_its_worst_member_and_a_class_no_more():
    def against(eve):
        return bounds(n=512, rule="hash", eve=eve)

    each = against("bsc:0.2"), against("bec:0.7")
    assert against("any:[bsc:0.2,bec:0.7]") == tuple(map(min, *each))
    converse, achievable = against("any:capacity=0.3")
    assert 0 < achievable < min(each[0][1], each[1][1])
    assert achievable < converse <= min(each[0][0], each[1][0])


@pytest.mark.parametrize("name", ["wiretap", "wiretap-hashed"])
def test_an_outage_that_has_no_effect_changes_neither_bound(name):
    assert bounds(name, n=128, outage=0.2) == bounds(name, n=128)


def test_no_converse_is_given_where_bob_and_eve_hear_different_inputs():
    class Jammed(type(polarfw.scheme("wiretap-hashed"))):
        def law(self):
            law = polarfw.Law().draw("x", [0.5, 0.5]).prefix("u", polarfw.channel("bsc:0.4"), "x")
            return law.observe("bob", self.bob, "x").observe("eve", self.eve, "u")

    # The two channels are the same, so a converse from them alone would be near 0 bits.
    scheme = Jammed.create({"n": 256, "bob": "bsc:0.01", "eve": "bsc:0.01"})
    limits = scheme.limits()
    assert 50 < scheme.design().k < limits.facts["achievable"]["bits"]
    assert "converse" not in limits.facts
    assert [note for note in limits.notes if "no converse" in note and "same input" in note]


@pytest.mark.parametrize("name", ["wiretap", "wiretap-hashed"])
def test_no_bound_is_given_under_a_frames_state_that_only_the_law_has(name):
    class Slow(type(polarfw.scheme(name))):
        takes_frame_state = True

        def law(self):
            (layer,) = self.receivers()[0].readings[0].layers
            eve = polarfw.channel("rayleigh:esn0=-15,coherence=frame")
            law = polarfw.Law().draw(layer, [0.5, 0.5])
            return law.observe("bob", self.bob, layer).observe("eve", eve, layer)

    limits = Slow.create({"n": 64}).limits()
    assert not limits.facts.keys() & {"converse", "achievable"}
    assert [note for note in limits.notes if "share a state" in note]

"""A key's distance from uniform, against enumeration over every seed of its hash."""

import json
import math
from pathlib import Path

import numpy as np
import pytest

import polarfw
from polarfw import DesignError, InputError
from polarfw_keys.helper_files import read_enrolment
from reference import enumeration


def claimed(code):
    return code.figures.advantage["eve"].value


def independent_cells(n, p1, eve=None):
    """P(reading, Eve's reading)."""
    cell = np.array([[1 - p1], [p1]]) * (1 if eve is None else polarfw.channel(eve).table)
    joint = np.ones((1, 1))
    for _ in range(n):
        joint = np.kron(joint, cell)
    return joint


def exact_distance(code, joint):
    """The mean over every seed, for a code with one round and no tag."""
    own = code.reconciler
    words = own.words(enumeration.words(code.channel_uses))
    public, keys = enumeration.number(words[:, own.rounds[0]]), 2 ** own.key_lengths[0]
    distances = []
    for seed in enumeration.words(own.seed_bits[1]):
        key = enumeration.number(own.keys(words, np.tile(seed, (len(words), 1))))
        seen = np.zeros((2 ** len(own.rounds[0]), keys, joint.shape[1]))
        np.add.at(seen, (public, key), joint)
        distances.append(abs(seen - seen.mean(axis=1, keepdims=True)).sum() / 2)
    return np.mean(distances)


def small_key(**parameters):
    return polarfw.design("secret-key", **{"n": 8, "bob": "bsc:0", "check": 0, **parameters})


@pytest.mark.parametrize(
    "source",
    [
        {"p1": 0.15},
        {"p1": 0.3, "bob": "bsc:0.01", "fer": 0.05},
        {"p1": 0.35, "eve": "z:0.5"},
    ],
)
def test_a_biased_keys_distance_is_under_its_bound_and_over_half_of_it(source):
    code = small_key(n=6, bits=2, margin=1, **source)
    truth = exact_distance(code, independent_cells(6, source["p1"], source.get("eve")))
    assert claimed(code) / 2 <= truth <= claimed(code)


def test_the_bound_with_no_hash_covers_a_slight_bias():
    code = small_key(p1=0.49, advantage=0.05)
    truth = exact_distance(code, independent_cells(8, 0.49))
    assert not code.reconciler.hashed
    assert claimed(code) / 2 <= truth <= claimed(code) <= 0.05


def test_a_stated_entropy_covers_any_flat_source_that_has_it(rng):
    code, joint = small_key(entropy=0.75, bits=3, margin=1), np.zeros((256, 1))
    joint[rng.choice(256, 64, replace=False)] = 1 / 64
    assert claimed(code) == pytest.approx(math.sqrt(2 ** (3 - 6)) / 2)
    assert claimed(code) / 2 <= exact_distance(code, joint) <= claimed(code)


def test_the_figure_pays_for_publishing_the_readings_weight():
    # As `key measure` has it: 8 h(p1) is at most log2 C(8, 3) - 1.
    code, joint = (
        small_key(p1=0.145, bits=2, margin=1),
        enumeration.words(8).sum(axis=1)[:, None] == 3,
    )
    assert exact_distance(code, joint / 56) <= math.sqrt(2**2 / 56) / 2 <= claimed(code)


def test_a_biased_source_keeps_170_bits_at_a_distance_of_2_to_the_minus_64():
    given = {"n": 1024, "p1": 0.4, "bob": "bsc:0.05", "fer": 1e-6, "advantage": "2^-64"}
    code = polarfw.design("secret-key", **given)
    assert code.messages["key"].bits == pytest.approx(170, abs=2)
    assert (claimed(code) <= 2**-64, code.figures.advantage["eve"].kind) == (True, "bound")
    assert (code.scheme.leakage, code.figures.notes) == (None, ())
    longer = polarfw.design("secret-key", **given, margin=code.scheme.margin - 1)
    assert claimed(longer) > 2**-64
    assert "over the advantage budget" in longer.figures.notes[0]


@pytest.mark.slow
@pytest.mark.parametrize(
    "more",
    [
        {"eve": "bec:0.9", "p1": 0.45},
        {"eve": "any:capacity=0.1"},
        {"entropy": 0.9},
        {"rounds": 3},
        {"bits": 64},
        {"n": 777, "p1": 0.45, "leakage": 1e-30},
    ],
)
def test_each_kind_of_key_meets_the_budget_and_keeps_it_when_saved(tmp_path, more):
    given = {"n": 1024, "bob": "bsc:0.01", "advantage": 2**-40, **more}
    code = polarfw.design("secret-key", **given)
    assert code.reconciler.hashed
    assert claimed(code) <= 2**-40
    assert code.figures.leakage["eve"].value <= more.get("leakage", 1)
    code.save(tmp_path / "code.json")
    assert polarfw.load(tmp_path / "code.json").assess().advantage == code.figures.advantage
    assert polarfw.simulate(code, frames=4).summary()["advantage"]["eve"]["kind"] == "bound"
    benchmark = polarfw.limits("secret-key", **given).facts["random_coding"]["bits"]
    assert code.reconciler.key_lengths[-1] < benchmark < 900


def test_bobs_replies_cost_the_root_of_their_outcomes():
    def distance(rounds):
        return claimed(polarfw.design("secret-key", n=512, entropy=1, rounds=rounds, margin=60))

    assert distance(3) / distance(1) == pytest.approx(math.sqrt(4))


@pytest.mark.parametrize("budget", [2**-64, 2**-256])
def test_with_no_hash_the_false_alarms_fit_in_the_budget(budget):
    usual, code = (polarfw.design("secret-key", n=1024, advantage=a) for a in (None, budget))
    assert code.messages["key"].bits == usual.messages["key"].bits
    assert code.scheme.health_tests.refusal <= claimed(code) <= budget
    assert claimed(usual) >= 2**-48


def test_constant_readings_that_are_too_likely_leave_no_key():
    # Both are refused, which alone moves a uniform key of 64 bits by 2^-63.
    assert claimed(small_key(n=64, advantage=2**-62)) >= 2**-63
    with pytest.raises(DesignError, match="larger fer or advantage"):
        small_key(n=64, advantage=2**-64)


@pytest.mark.parametrize("budget", [0, -1, 2, "2^-9999"])
def test_a_budget_out_of_range_is_refused(budget):
    with pytest.raises(InputError, match="advantage"):
        polarfw.design("secret-key", advantage=budget)


@pytest.mark.parametrize(("p1", "kind"), [(0.45, "bound"), (0.36, "estimate")])
def test_enrolment_reports_the_advantage_and_its_helper_keeps_the_budget(cli, p1, kind):
    np.packbits(np.random.default_rng(4).random(2048) < p1).tofile("first.bin")
    line = "key enroll first.bin p1=0.45 advantage=2^-64 --helper h.json --out key.bin"
    row = next(each for each in cli(line).out.splitlines() if each.startswith("advantage"))
    assert float(row.split()[-2].removeprefix("2^")) <= -64
    assert row.split()[-1] == kind
    figure = json.loads(cli(f"{line} --json").out)["advantage"]["eve"]
    assert (figure["value"], figure["kind"]) == (claimed(read_enrolment("h.json").code), kind)
    assert json.loads(Path("h.json").read_text())["parameters"]["advantage"] == 2**-64
    assert cli("key reconstruct first.bin --helper h.json --out again.bin").status == 0
    assert Path("again.bin").read_bytes() == Path("key.bin").read_bytes()


@pytest.mark.parametrize(
    "source",
    [
        {"p1": 0.45, "bob_p1": 0.1},
        {"p1": 0.7, "bob_p1": 0.5, "eve": "z:0.2"},
        {"p1": 0.7, "bob_p1": 0.5, "eve": "any:[bsc:0.4,z:0.2]"},
    ],
)
def test_secrecy_is_an_estimate_where_p1_does_not_cover_bobs_source(source):
    code = polarfw.design("secret-key", n=1024, bob="bsc:0", advantage=2**-30, **source)
    at_bobs = code.on(p1=source["bob_p1"]).figures.advantage["eve"]
    assert at_bobs.kind == "bound"
    assert at_bobs.value > 2 * claimed(code)
    assert code.figures.advantage["eve"].kind == code.figures.leakage["eve"].kind == "estimate"
    assert "drop bob_p1" in code.figures.notes[-1]


@pytest.mark.parametrize("eve", [None, "bsc:0.4", "any:[bec:0.9,bsc:0.4]"])
def test_an_overstated_bias_is_safe_against_a_symmetric_eve(eve):
    code = small_key(n=6, p1=0.3, bob_p1=0.7, eve=eve, margin=4)
    assert code.figures.advantage["eve"].kind == "bound"
    heard = None if eve is None else "bsc:0.4"
    assert exact_distance(code, independent_cells(6, 0.7, heard)) <= claimed(code) < 1

"""What `key measure` suggests holds for the source that was measured."""

import math
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import polarfw
from polarfw_keys.helper_files import read_enrolment
from polarfw_keys.suggestions import suggestions


def table(rise, fall):
    return [[1 - rise, rise], [fall, 1 - fall]]


def copy_of(cells, rise, fall, rng):
    return cells ^ (rng.random(cells.shape) < np.where(cells, fall, rise))


def pasted(found):
    return " ".join(f"{name}={value}" for name, value in found["suggested"].items())


def drawn_source(seed):
    """Cells, the chance of a 1, and those that a 0 rises and a 1 falls."""
    rng = np.random.default_rng(seed)
    cells = 8 * int(np.exp(rng.uniform(np.log(2000), np.log(65000))) / 8)
    p1 = (0.02, 0.98, 0.49)[seed] if seed < 3 else rng.uniform(0.02, 0.98)
    flips = rng.uniform(0.002, 0.06) * min(p1, 1 - p1)
    return cells, p1, flips / (1 - p1) * rng.uniform(0.3, 2), flips / p1 * rng.uniform(0.3, 2)


def measure_enroll_and_reconstruct(cli, seed):
    """The figures that enrolment gives and those of the true source, or None if there is no key."""
    cells, p1, rise, fall = drawn_source(seed)
    rng = np.random.default_rng([seed, 1])
    first = rng.random(cells) < p1
    np.save("first.npy", first)
    np.save("later.npy", copy_of(first, rise, fall, rng))
    found = cli("key measure first.npy later.npy --json").record
    outcome = cli(f"key enroll first.npy {pasted(found)} fer=1e-6 --helper h --out key --json")
    if "too poor" in outcome.err:
        assert "too short, biased or noisy" in found["notes"][-1]
        return None
    for _ in range(3):
        np.save("fresh.npy", copy_of(first, rise, fall, rng))
        assert cli("key reconstruct fresh.npy --helper h --out again").status == 0
        assert Path("again").read_bytes() == Path("key").read_bytes()
    true = read_enrolment("h").code.on(p1=p1, bob_p1=p1, bob=table(rise, fall)).figures
    return outcome.record, true


@pytest.mark.slow
def test_drawn_sources_get_their_keys_back_under_true_bounds(cli):
    results = [measure_enroll_and_reconstruct(cli, seed) for seed in range(10)]
    assert results.count(None) <= 2
    for record, true in filter(None, results):
        for figure, truth in (
            (record["fer"]["bob"], true.fer["bob"]),
            (record["leakage"]["eve"], true.leakage["eve"]),
        ):
            assert figure["kind"] == "bound"
            assert figure["value"] >= truth.value


def guessing_curve(p1, rise, fall):
    """E min(e(Y), t). One source is degraded from another if its curve is nowhere lower."""
    joint = np.array(table(rise, fall)) * [[1 - p1], [p1]]
    t = np.geomspace(1e-5, 0.5, 400)[:, None]
    return np.minimum(joint.min(axis=0), t * joint.sum(axis=0)).sum(axis=1)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("cells", "p1", "rise", "fall"),
    [(30000, 0.1, 0.028, 0.27), (2000, 0.48, 0.05, 0.02), (8000, 0.95, 0.1, 0.07)],
)
def test_a_suggestion_is_unsafe_no_more_often_than_stated(rng, cells, p1, rise, fall):
    """At a low confidence, where the misses can be counted."""
    joint, misses = np.array(table(rise, fall)) * [[1 - p1], [p1]], 0
    for counts in rng.multinomial(cells, joint.ravel(), 40).reshape(-1, 1, 2, 2):
        each = suggestions(counts, 0.7)[-1]
        curve = guessing_curve(each.bob_p1, each.rise, each.fall)
        is_degraded = (curve >= guessing_curve(p1, rise, fall) - 1e-15).all()
        misses += not (is_degraded and abs(each.p1 - 0.5) >= abs(p1 - 0.5))
        left = math.log2(math.comb(cells, int(counts[0, 1].sum())))
        assert cells * stats.entropy([each.p1, 1 - each.p1], base=2) <= left - 1
    assert misses <= 0.3 * 40


@pytest.mark.slow
@pytest.mark.parametrize(("p1", "rise", "fall"), [(0.15, 0.01, 0.1), (0.55, 0.06, 0.01)])
def test_the_suggested_decoder_meets_its_figure_on_the_true_source(rng, p1, rise, fall):
    """The counts are as unlucky as the confidence allows: the truth is two deviations noisier."""
    joint = np.array(table(rise, fall)) * [[1 - p1], [p1]]
    counts = 1024 * joint - 2 * np.sqrt(1024 * joint) * [[-0.2, 1], [1, -0.2]]
    suggested = suggestions(np.rint(counts[None]).astype(int), 0.99)[-1].parameters()
    code = polarfw.design("secret-key", n=1024, fer=0.1, leakage=10, check=16, **suggested)
    first = rng.random((2000, 1024)) < p1
    found = code.reconstruct(copy_of(first, rise, fall, rng), code.enroll(first)[1])
    assert 0 < (~found.ok).mean() < code.figures.fer["bob"].value


def test_a_slight_bias_is_paid_for(cli, rng):
    first = rng.permutation(np.arange(8192) < 0.49 * 8192)
    np.save("both.npy", [first, copy_of(first, 0.03, 0.03, rng)])
    found = cli("key measure both.npy --json").record
    assert stats.binom.sf(first.sum() - 1, 8192, found["suggested"]["p1"]) < 1e-3


@pytest.mark.slow
@pytest.mark.parametrize("order", ["cool.npy hot.npy", "hot.npy cool.npy"])
def test_a_reading_with_less_bias_than_suggested_is_not_warned_of(cli, rng, order):
    cool = rng.random(8192) < 0.48
    np.save("cool.npy", cool)
    np.save("hot.npy", copy_of(cool, 0, 0.08, rng))
    found = cli(f"key measure {order} --json").record
    outcome = cli(f"key enroll {order.split()[0]} {pasted(found)} --helper h --out key")
    assert (outcome.status, outcome.err, outcome.out.count("bound")) == (0, "", 3)


@pytest.mark.slow
def test_the_confidence_is_lowered_only_for_a_key_and_says_so(cli):
    def measure(fallen):
        pairs = np.repeat([[0, 0], [0, 1], [1, 0], [1, 1]], [6800, 192, fallen, 1200 - fallen], 0)
        np.save("both.npy", np.random.default_rng(0).permutation(pairs).T > 0)
        found = cli("key measure both.npy --json").record
        return found["confidence"], " ".join(found["notes"])

    assert measure(10) == (0.999, "")
    confidence, note = measure(210)
    assert (confidence < 0.999, "a longer reading would be surer" in note) == (True, True)
    assert "too short, biased or noisy" in measure(600)[1]


@pytest.mark.parametrize("first", [[0] * 64, [1] * 64, [0, 1], [1] * 63 + [0]])
def test_readings_that_say_nothing_get_a_note(cli, first):
    np.save("both.npy", np.array([first, first[::-1]], bool))
    assert "too short" in cli("key measure both.npy --format bits --json").record["notes"][-1]


def test_flips_in_bursts_are_noted(cli, rng):
    first = rng.random(4096) < 0.5
    np.save("both.npy", [first, first ^ (rng.random(1024) < 0.03).repeat(4)])
    assert "independent noise" in cli("key measure both.npy --json").record["notes"][0]

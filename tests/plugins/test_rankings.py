"""Rankings that have no figures."""

import math
import pickle

import numpy as np
import pytest

import polarfw
from reference import enumeration, twins


def unfrozen(code):
    return code.sets["x"].blocks[0].where(polarfw.Role.MESSAGE)


@pytest.mark.parametrize(("order", "m"), [(1, 5), (2, 4), (1, 7), (0, 3)])
def test_reed_muller_codes_have_their_distance(order, m):
    k = sum(math.comb(m, j) for j in range(order + 1))
    code = polarfw.design("polar", n=2**m, k=k, polarizer="reed-muller")
    words = code.encode({"w": enumeration.words(k)[1:]})["x"]
    assert words.sum(axis=1).min() == 2 ** (m - order)


def test_reed_muller_takes_the_heaviest_rows_at_any_k():
    weights = twins.generator_matrix(64).sum(axis=1)
    for k in range(1, 64):
        chosen = unfrozen(polarfw.design("polar", n=64, k=k, polarizer="reed-muller"))
        assert weights[chosen].min() >= weights[~chosen].max()


def test_beta_gives_the_published_order():
    """He et al., "Beta-Expansion", list it for n=16, least reliable first."""
    published = [0, 1, 2, 4, 8, 3, 5, 6, 9, 10, 12, 7, 11, 13, 14, 15]
    assert polarfw.polarize("bsc:0.1", 16, polarizer="beta").ranking.tolist() == published[::-1]
    natural = polarfw.polarize("bsc:0.1", 16, polarizer=polarfw.polarizer("beta:2")).ranking
    assert natural.tolist() == list(range(16))[::-1]


@pytest.mark.parametrize("name", ["beta", "reed-muller"])
def test_the_error_figure_is_the_bound_of_those_very_sets(name, tmp_path):
    code = polarfw.design("polar", n=128, k=40, channel="bsc:0.05", polarizer=name)
    errors = polarfw.polarize("bsc:0.05", 128).error.upper[unfrozen(code)].sum()
    code.save(tmp_path / "code.json")
    figure = polarfw.load(tmp_path / "code.json").on(channel="bsc:0.05").figures.fer["bob"]
    assert (figure.kind, figure.value) == ("bound", pytest.approx(errors))


@pytest.mark.parametrize(
    "line",
    [
        "polar",
        "polar fer=0.01",
        "polar k=10 p1=0.3",
        "wiretap",
        "wiretap-hashed",
        "mac-bases",
        "mac-monotone",
        "compound",
        "bc-marton",
        "sopc-siso",
    ],
)
def test_a_ranking_cannot_meet_a_budget(cli, line):
    outcome = cli(f"design {line} n=64 polarizer=beta")
    assert (outcome.status, "only ranks the indices" in outcome.err) == (2, True)


def test_a_ranking_serves_wherever_k_does(cli):
    for line in ("wiretap-hashed k=600", "polar fer=0.05 --fit sc", "sopc-mimo"):
        assert cli(f"design {line} n=1024 polarizer=beta --json").record["messages"]["w"]["bits"]


def test_a_ranked_profile_is_checked_and_can_be_sent_to_a_worker():
    profile = pickle.loads(pickle.dumps(polarfw.Profile.ranked([1, 0])))
    assert (profile.ranking.tolist(), profile.has_figures) == ([1, 0], False)
    with pytest.raises(polarfw.InputError, match="each index"):
        polarfw.Profile.ranked(np.zeros(2, int))


@pytest.mark.parametrize("polarizer", ["beta", "reed-muller"])
@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("polar k=30 channel=psk:8,esn0=9", "among the 3 levels"),
        ("polar channel=pam:4,esn0=9", "among the 2 levels"),
        ("wiretap-hashed k=90 bob=pam:4,esn0=20 eve=pam:4,esn0=-9", "among the 2 levels"),
        ("polar k=10 p1=0.3", "shape the input"),
        ("polar p1=0.3", "shape the input"),
        ("polar", "give k"),
        ("wiretap-hashed", "give k"),
        ("compound", "of each index"),
        ("mac-bases", "of each index"),
        ("secret-key", "of each index"),
    ],
)
def test_a_ranking_is_told_to_give_k_only_where_that_helps(cli, polarizer, line, cause):
    outcome = cli(f"design {line} n=60 polarizer={polarizer}")
    assert (outcome.status, cause in outcome.err) == (2, True), outcome.err
    assert ("give k" in outcome.err) == (cause == "give k")

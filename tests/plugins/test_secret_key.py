import itertools
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import polarfw
from polarfw import DesignError, InputError, RunError
from polarfw.coding import toeplitz_hash
from reference import enumeration
from reference.trials import errors_within_budget, within_budget


def noisy(rng, frames, n, noise, p1=0.5):
    bits = (rng.random((frames, n)) < p1).astype(np.uint8)
    return bits, bits ^ (rng.random((frames, n)) < noise)


def test_the_published_size_at_15_percent_noise():
    code = polarfw.design("secret-key", n=1024, bob="bsc:0.15", fer=1e-6, check=0)
    assert code.messages["key"].bits == 135
    assert (code.figures.fer["bob"].kind, code.figures.leakage["eve"].kind) == ("bound", "bound")


@pytest.mark.parametrize(
    "more",
    [
        {},
        {"n": 777},
        {"p1": 0.35},
        {"eve": "bsc:0.3", "check": 70},
        {"entropy": 0.9},
        {"bits": 64, "p1": 0.4},
    ],
)
@pytest.mark.filterwarnings("ignore:the leakages of these")
def test_keys_come_back_and_failures_are_flagged(tmp_path, rng, more):
    given = {"n": 1024, "bob": "bsc:0.04", "fer": 0.2, **more}
    polarfw.design("secret-key", **given).save(tmp_path / "code.json")
    code = polarfw.load(tmp_path / "code.json")
    first, later = noisy(rng, 600, given["n"], 0.04, more.get("p1", 0.5))
    key, helper = code.enroll(first)
    assert key.shape == (600, more.get("bits", code.messages["key"].bits))
    assert abs(key.mean() - 0.5) < 2 / np.sqrt(key.size)
    errors = {}
    for decoder in ("sc", "scl:8", "flip", "scl:8,adaptive=true"):
        found = code.reconstruct(later, helper, decoder=decoder)
        assert (found["key"] == key)[found.ok].all()
        errors[decoder] = (~found.ok).sum()
    assert errors["sc"] > 0
    assert errors_within_budget(errors["sc"], 600, 0.2)
    assert max(errors["scl:8"], errors["flip"]) < errors["sc"] / 3
    assert not code.reconstruct(first[::-1], helper, decoder="scl:8").ok.any()
    assert within_budget(polarfw.simulate(code, frames=2000), 0.2)


@pytest.mark.parametrize(
    ("p1", "eve", "check", "margin"),
    [
        (0.5, None, 1, None),
        (0.45, None, 1, 0),
        (0.4, None, 0, 2),
        (0.5, "bsc:0.35", 1, 1),
        (0.42, "z:0.8", 0, 2),
        (0.5, "bec:0.9", 0, 0),
    ],
)
def test_enumeration_finds_no_more_leakage_than_is_claimed(p1, eve, check, margin):
    """The key's length less its entropy for Eve, averaged over every seed."""
    n, given = 6, {"p1": p1, "eve": eve, "check": check, "margin": margin}
    code = polarfw.design("secret-key", n=n, bob="bsc:0.002", fer=0.02, **given)
    own, x = code.reconciler, enumeration.words(n)
    table = np.ones((2, 1)) if eve is None else code.scheme.eve.table
    joint = np.where(x, p1, 1 - p1).prod(axis=1)[:, None] * np.ones((1, 1))
    for cell in range(n):
        joint = (joint[:, :, None] * table[x[:, cell]][:, None]).reshape(len(x), -1)
    words, length, leaks = own.words(x), own.key_lengths[0], []
    for seed in itertools.product((0, 1), repeat=sum(own.seed_bits)):
        tag_seed, hash_seed = np.hsplit(np.tile(np.uint8(seed), (len(x), 1)), [own.seed_bits[0]])
        public = np.hstack([words[:, own.rounds[0]], own.tags(words, tag_seed)])
        both = np.zeros((1 << public.shape[1], 1 << length, joint.shape[1]))
        np.add.at(
            both,
            (enumeration.number(public), enumeration.number(own.keys(words, hash_seed))),
            joint,
        )
        leaks.append(length - enumeration.entropy(both) + enumeration.entropy(both.sum(axis=1)))
    figure = code.figures.leakage["eve"]
    assert -1e-12 < np.mean(leaks) <= figure.value + 1e-12
    assert (np.mean(leaks) > 1e-6) == (figure.value > 1e-12) == (p1 != 0.5 or eve is not None)


def test_bias_and_an_eve_are_paid_for():
    def bits(**more):
        return polarfw.design("secret-key", bob="bsc:0.02", **more).messages["key"].bits

    assert bits(p1=0.3) < bits() - 4096 * (1 - stats.entropy([0.3, 0.7], base=2)) + 200
    assert bits(eve="bec:0.7") < bits() - 4096 * 0.3
    assert bits(entropy=0.8) < bits() - 4096 * 0.2
    nearer = polarfw.design("secret-key").on(eve="bsc:0.3")
    assert nearer.figures.leakage["eve"].value > 400
    assert "over leakage" in nearer.figures.notes[0]


def test_the_extractor_is_that_of_randextract():
    """A result of its ToeplitzHashing, whose seed starts at the main diagonal."""
    bits, seed = (
        [[int(c) for c in text]]
        for text in (
            "1100111010010011000101001100101010111010",
            "10101011101110110010111100010000110111001100010100011111",
        )
    )
    diagonals = np.roll(seed, len(bits[0]) - 1, axis=1)
    assert "".join(map(str, toeplitz_hash(diagonals, bits)[0])) == "11011100000111000"


def test_seeds_come_from_the_system(rng):
    code, (bits, _) = polarfw.design("secret-key", n=512, p1=0.45), noisy(rng, 1, 512, 0, 0.45)
    assert not np.array_equal(code.enroll(bits)[0], code.enroll(bits)[0])
    assert np.array_equal(code.enroll(bits, rng=1)[0], code.enroll(bits, rng=1)[0])


@pytest.fixture
def talk(rng):
    code = polarfw.design("secret-key", n=2000, bob="bsc:0.02", rounds=5)
    first, later = noisy(rng, 30, 2000, 0.02)
    later[7] ^= 1
    later[7, ::2] = 0
    return code, code.alice(first), code.bob(later, decoder="scl:8")


def test_rounds_charge_what_was_disclosed(talk):
    code, alice, bob = talk
    message, sizes = alice.start(), []
    while message is not None:
        sizes.append(len(message))
        message = alice.receive(bob.receive(message))
    assert (alice.done, bob.done, alice.messages, bob.messages) == (True, True, 10, 10)
    assert np.flatnonzero(~alice.ok).tolist() == np.flatnonzero(~bob.ok).tolist() == [7]
    assert np.array_equal(alice.key, bob.key)
    seeds = code.reconciler.seed_bits[0] + 30 * code.reconciler.seed_bits[1]
    assert 0 <= 8 * (sum(sizes) - 5 * 31) - seeds - alice.disclosed < 5 * 8
    agreed = alice.disclosed - code.reconciler.disclosed[-1]
    assert alice.key.size == 29 * (2000 - code.scheme.margin) - agreed


def test_a_message_out_of_turn_is_refused_and_changes_nothing(talk, rng):
    code, alice, bob = talk
    first = alice.start()
    stranger = polarfw.design("secret-key", n=2000, rounds=5).alice(noisy(rng, 30, 2000, 0)[0])
    for party, message, words in [
        (alice, first, "out of turn"),
        (bob, first[:-9], "damaged or cut short"),
        (bob, b"hello", "no message"),
        (bob, stranger.start(), "another code"),
        (bob, code.alice(noisy(rng, 2, 2000, 0)[0]).start(), "for 2 frames"),
    ]:
        with pytest.raises(InputError, match=words):
            party.receive(message)
    with pytest.raises(RunError, match="has not ended"):
        _ = bob.key
    reply = bob.receive(first)
    for message in (first, reply, code.alice(noisy(rng, 30, 2000, 0)[0]).start()):
        with pytest.raises(InputError, match="out of turn"):
            bob.receive(message)
    assert len(bob.receive(alice.receive(reply))) < 40


@pytest.mark.slow
def test_a_run_reports_what_the_rounds_disclosed_and_resumes(cli):
    line = "run secret-key n=4096 bob=bsc:0.02 --decoder scl:8 --json"
    once = cli(f"{line} --frames 100").record["run"]
    cli(f"{line} rounds=6 --frames 100 --out results.jsonl")
    resumed = cli(f"{line} rounds=6 --frames 300 --out results.jsonl").record["run"]
    whole = cli(f"{line} rounds=6 --frames 300").record["run"]
    least = 4096 * stats.entropy([0.02, 0.98], base=2)
    assert resumed["disclosed"] == whole["disclosed"] == pytest.approx(whole["efficiency"] * least)
    assert 1 < whole["efficiency"] < 1.4 < once["efficiency"]
    assert whole["receivers"]["bob"]["frame_errors"] == 0


@pytest.mark.slow
def test_two_processes_agree_over_a_socket():
    script = Path(__file__).parents[2] / "docs" / "examples" / "two_processes.py"
    lines = subprocess.check_output([sys.executable, script, "4096"], text=True).splitlines()
    keys = [line.partition(": ")[2].partition(", in")[0] for line in lines if "digest" in line]
    assert len(keys) == 2
    assert keys[0] == keys[1]


@pytest.mark.parametrize(
    ("more", "error", "words"),
    [
        ({"bob": "bsc:0.3", "eve": "bsc:0.2"}, DesignError, "too poor for any key"),
        ({"n": 64, "bob": "bsc:0.2"}, DesignError, "too poor for any key"),
        ({"bits": 4000}, DesignError, "too poor for a key of 4000"),
        ({"entropy": 0.9, "p1": 0.4}, InputError, "in place of"),
        ({"rounds": 4, "check": 0}, InputError, "check=13"),
        ({"bob": "qam:16,esn0=3"}, InputError, "2 rows"),
    ],
)
def test_refusals(more, error, words):
    with pytest.raises(error, match=words):
        polarfw.design("secret-key", **more)


def test_wrong_arrays_are_refused_and_a_false_bias_is_warned_of(rng):
    code = polarfw.design("secret-key", n=1024)
    with pytest.raises(InputError, match="the reading has shape"):
        code.enroll(np.zeros((1, 1000), int))
    with pytest.raises(InputError, match="sends no message"):
        code.encode({"key": np.zeros((1, 3))})
    with pytest.warns(UserWarning, match="contradicts p1=0.5"):
        _, helper = code.enroll(bits := noisy(rng, 1, 1024, 0, 0.35)[0])
    with pytest.raises(InputError, match="the helper has shape"):
        code.reconstruct(bits, helper[:, 1:])


def test_a_talk_that_the_figures_do_not_cover_is_named():
    readings = np.random.default_rng(0).integers(0, 2, (1, 512))
    with pytest.warns(UserWarning, match="leaves out Bob's reply"):
        polarfw.design("secret-key", n=512).alice(readings)
    with pytest.raises(polarfw.InputError, match="check=0"):
        polarfw.design("secret-key", n=512, check=0).bob(readings)


def test_rounds_without_noise_disclose_only_the_tag():
    code = polarfw.design("secret-key", n=256, bob="bsc:0", rounds=2)
    assert code.reconciler.disclosed.tolist() == [32, 32]

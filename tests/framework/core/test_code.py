"""The calls that every code offers."""

import json
import os
import pickle

import numpy as np
import pytest

import polarfw
from polarfw.coding import Heard
from reference import twins
from reference.trials import awkward, inputs


@pytest.fixture(scope="module")
def keyed():
    parameters = {"bob": "bsc:0.02", "eve": "bec:0.8", "fer": 0.01, "leakage": 0.1}
    code = polarfw.design("wiretap", n=256, blocks=2, start="key", **parameters)
    if not code.messages["w"].key_bits:
        code = polarfw.design(
            "wiretap", n=2048, blocks=2, start="key", **{**parameters, "eve": "bec:0.5"}
        )
    assert code.messages["w"].key_bits
    return code


@pytest.fixture(scope="module")
def plain():
    return polarfw.design("polar", n=16, k=8, channel="awgn:ebn0=4")


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda c: c.encode({"w": np.zeros((2, 7))}), r"\(2, 7\), but must be \(frames, 8\)"),
        (lambda c: c.encode({"w": np.zeros(8)}), "add an axis"),
        (lambda c: c.encode({"w": np.full((1, 8), 2)}), "only 0 and 1"),
        (lambda c: c.encode({"w": np.full((1, 8), 256)}), "only 0 and 1"),
        (lambda c: c.encode({"w": np.full((1, 8), -1)}), "only 0 and 1"),
        (lambda c: c.encode({"w": np.full((1, 8), 0.5)}), "only 0 and 1"),
        (lambda c: c.encode({"w": np.full((1, 8), np.nan)}), "only 0 and 1"),
        (lambda c: c.encode({"w": [["0"] * 8]}), "real numbers"),
        (lambda c: c.encode({"m": np.zeros((1, 8))}), "unknown message"),
        (lambda c: c.encode(np.zeros((1, 8))), "by name"),
        (lambda c: c.encode({}), "no message"),
        (lambda c: c.encode({"w": np.zeros((1, 8))}, first_frame=-1), "first_frame"),
        (lambda c: c.encode({"w": np.zeros((1, 8))}, rng="x"), "no seed"),
        (lambda c: c.transmit({"x": np.zeros((1, 15))}), "frames, 16"),
        (lambda c: c.transmit({}), "missing"),
        (lambda c: c.decode("bbo", np.zeros((1, 16))), "did you mean 'bob'"),
        (lambda c: c.decode("bob", np.zeros((1, 17))), "frames, 16"),
        (lambda c: c.decode("bob", np.zeros((1, 16), complex)), "real numbers"),
        (lambda c: c.decode("bob", np.full((1, 16), np.nan)), r"NaN at \(0, 0\)"),
        (lambda c: c.decode_llr("bob", np.full((1, 16), np.nan)), r"NaN at \(0, 0\)"),
        (lambda c: c.decode_llr("bob", np.full((1, 16, 2), np.nan)), "NaN"),
        (
            lambda c: c.decode_llr("bob", np.zeros((1, 16)), decoder="sc:rule=fast"),
            "exact or minsum",
        ),
        (lambda c: c.on(n=32), "fixed in a designed code"),
        (lambda c: polarfw.simulate(c, frames=0), "frames=0"),
        (lambda c: polarfw.simulate(c, frames=1, seed=-1), "seed"),
    ],
)
def test_bad_calls_name_their_cause(plain, call, words):
    with pytest.raises(polarfw.PolarError, match=words):
        call(plain)


def test_a_missing_key_is_named(keyed, rng):
    messages, keys = inputs(keyed, 2, rng)
    with pytest.raises(polarfw.PolarError, match="needs a pre-shared key"):
        keyed.encode(messages)
    heard = keyed.transmit(keyed.encode(messages, key=keys), rng=1)
    with pytest.raises(polarfw.PolarError, match="needs a pre-shared key"):
        keyed.decode("bob", heard["bob"])
    alone, offered = (keyed.decode("eve", heard["eve"], key=key)["w"] for key in (None, keys))
    assert np.array_equal(alone, offered)


def test_a_receiver_is_handed_only_its_own_keys(keyed, rng):
    messages, keys = inputs(keyed, 2, rng)
    heard = keyed.transmit(keyed.encode(messages, key=keys), rng=1)
    bob, eve = (keyed.reception(k, Heard(heard[k]), 0, keys, None, "sc") for k in ("bob", "eve"))
    assert np.array_equal(bob.keys["w"], keys["w"])
    assert not eve.keys


@pytest.mark.parametrize("frames", [0, 1, 19])
@pytest.mark.parametrize("kind", [bool, np.int64, np.float32])
def test_any_array_of_bits_will_do(plain, rng, frames, kind):
    bits = rng.integers(0, 2, (frames, 8))
    x = plain.encode({"w": awkward(bits.astype(kind))})["x"]
    for scale in (np.inf, 1e308, 1):
        decoded = plain.decode_llr("bob", awkward(scale * (1 - 2.0 * x)))
        assert decoded["w"].dtype == np.uint8
        assert np.array_equal(decoded["w"], bits)
        assert decoded.ok is None


def test_own_llrs_meet_the_prior_and_the_prefix(rng):
    code = polarfw.design("wiretap", n=512, p1=0.45, prefix="bsc:0.01", eve="bsc:0.3", fer=0.5)
    messages, _ = inputs(code, 200, rng)
    y = code.transmit(code.encode(messages, rng=rng), rng=rng)["bob"]
    soft = code.decode_llr("bob", np.log(49) * (1 - 2.0 * y))["w"]
    assert (soft == code.decode("bob", y)["w"]).all(axis=1).mean() > 0.98
    assert 0.4 < (soft == messages["w"]).all(axis=1).mean() < 1


def test_private_randomness_is_fresh_unless_seeded(keyed, rng):
    messages, keys = inputs(keyed, 1, rng)
    a, b, c, d = (keyed.encode(messages, key=keys, rng=s)["x"] for s in (None, None, 5, 5))
    assert not np.array_equal(a, b)
    assert np.array_equal(c, d)


def test_unseeded_private_bits_are_the_operating_systems(monkeypatch, rng):
    code = polarfw.design("wiretap", n=1024)
    private = code.sets["v"].blocks[0].where(polarfw.Role.PRIVATE)
    for byte in (b"\x00", b"\xff"):
        monkeypatch.setattr(os, "urandom", byte.__mul__)
        u = twins.transform(code.encode(inputs(code, 3, rng)[0])["x"])
        assert set(u[:, private].ravel()) == {byte[0] & 1}


def test_a_saved_or_pickled_code_is_the_same_code(keyed, rng, tmp_path):
    keyed.save(tmp_path / "code.json")
    messages, keys = inputs(keyed, 3, rng)
    for twin in (polarfw.load(tmp_path / "code.json"), pickle.loads(pickle.dumps(keyed))):
        assert twin.summary() == keyed.summary()
        sent = (
            code.encode(messages, key=keys, first_frame=9, rng=1)["x"] for code in (twin, keyed)
        )
        assert np.array_equal(*sent)


def test_figures_follow_a_new_channel_even_when_the_file_is_edited(tmp_path):
    code, path = polarfw.design("wiretap", n=1024), tmp_path / "code.json"
    code.save(path)
    record = json.loads(path.read_text())
    record["parameters"]["eve"] = "bsc:0.1"
    path.write_text(json.dumps(record))
    moved = code.on(eve="bsc:0.1")
    assert moved.sets == code.sets
    assert moved.figures.leakage["eve"].lower > 10
    assert polarfw.load(path).figures == moved.figures
    assert "not secret" in moved.figures.notes[0]


def test_a_saved_code_needs_neither_its_table_nor_its_sequence(tmp_path):
    (tmp_path / "w.csv").write_text("0.9,0.1\n0.2,0.8\n")
    (tmp_path / "q.txt").write_text("0 1 2 4 3 5 6 7")
    code = polarfw.design(
        "polar", n=8, k=3, channel=f"table:{tmp_path}/w.csv", sequence=tmp_path / "q.txt"
    )
    code.save(tmp_path / "code.json")
    (tmp_path / "w.csv").unlink()
    (tmp_path / "q.txt").unlink()
    assert polarfw.load(tmp_path / "code.json").summary() == code.summary()

"""True public seeds: each public bit of a frame has a bit of the seed to itself."""

import os
from pathlib import Path

import attrs
import numpy as np
import pytest

import polarfw
from polarfw.coding import Decoded, Figures, Message, WrappedCode

SMALL = {"n": 64, "bob": "bsc:0.001", "eve": "bsc:0.45"}


def zeros(code, frames=1):
    return {name: np.zeros((frames, each.bits), np.uint8) for name, each in code.messages.items()}


class Padded(polarfw.Code):
    """A code by hand whose signal is its message, masked, and then more of its public bits."""

    def __init__(self, extra=lambda messages: 16):
        parties = [polarfw.Receiver("bob", "w"), polarfw.Receiver("eve", "w", eavesdrops=True)]
        super().__init__(polarfw.scheme("polar"), {}, 40, {"w": Message(8)}, parties)
        self.extra = extra

    def assess(self):
        return Figures()

    def send(self, messages, keys, public, private, state):
        first, second = public.within("1").bits("pad", 16), public.within("2")
        rest = second.bits("pad", self.extra(messages))
        return {"x": np.hstack([messages["w"] ^ public.bits("mask", 8), first, rest])}

    def receive(self, reception):
        return Decoded({"w": reception.heard.values[:, :8] ^ reception.public.bits("mask", 8)})


class Scrambled(WrappedCode):
    def wrap(self, messages, public, private):
        return {"w": messages["w"] ^ public.bits("scrambler", self.k)}

    def unwrap(self, decoded, reception):
        return {"w": decoded["w"] ^ reception.public.bits("scrambler", self.k)}


def test_each_bit_of_a_seed_flips_one_public_bit_of_its_own_in_every_frame():
    code = Padded()
    plain = code.encode(zeros(code, 3), first_frame=7)["x"]
    assert len(np.unique(plain, axis=0)) == 3
    flipped = []
    for unit in np.eye(8 * len(code.new_public_seed()), dtype=np.uint8):
        seed = np.packbits(unit).tobytes()
        change = code.encode(zeros(code, 3), first_frame=7, public_seed=seed)["x"] ^ plain
        assert (change == change[0]).all()
        (place,) = np.flatnonzero(change[0])
        flipped.append(place)
    assert sorted(flipped) == list(range(40))


@pytest.mark.slow
def test_a_seed_is_the_systems_bytes_and_covers_the_hash_the_mask_and_the_frozen_bits(monkeypatch):
    code = polarfw.design("wiretap-hashed", **SMALL)
    m, r = code.k, code.noise["w"]
    size = sum(-(-bits // 8) for bits in (m + r - 1, m, 64 - m - r))
    monkeypatch.setattr(os, "urandom", lambda count: (bytes(range(256)) * 9)[:count])
    assert code.new_public_seed() == bytes(range(size))
    # Over some private bits, each of those bits of the seed shows in the signal.
    plain = code.encode(zeros(code, 40), rng=1)["x"]
    seeds = (np.packbits(unit).tobytes() for unit in np.eye(8 * size, dtype=np.uint8))
    signals = (code.encode(zeros(code, 40), rng=1, public_seed=seed)["x"] for seed in seeds)
    assert sum((x != plain).any() for x in signals) == (m + r - 1) + m + (64 - m - r)


@pytest.mark.parametrize(
    ("name", "parameters"),
    [
        ("wiretap-hashed", {**SMALL, "n": 100, "crc": 8, "convolution": 1011, "blocks": 2}),
        ("wiretap", {"n": 256, "bob": "bsc:0.001", "eve": "bsc:0.4"}),
        ("polar", {"n": 128, "p1": 0.3, "channel": "bsc:0.001"}),
        ("polar", {"n": 64, "k": 8}),
        ("time-sharing", {"n": 128}),
        ("bc-superposition", {"n": 256}),
        ("sopc-siso", {"snr": 60}),
    ],
)
def test_a_seeded_frame_comes_back(name, parameters, rng):
    code = polarfw.design(name, **parameters)
    seed, state = rng.bytes(len(code.new_public_seed())), code.draw_state(2, 1)
    messages = {k: rng.integers(0, 2, bits.shape) for k, bits in zeros(code, 2).items()}
    shared = {"first_frame": 5, "public_seed": seed, "state": state}
    heard = code.transmit(code.encode(messages, rng=1, **shared), state=state, rng=1)
    for party in (party for party in code.receivers.values() if not party.eavesdrops):
        for k, bits in code.decode(party.name, heard[party.hears], **shared).items():
            counted = np.arange(bits.shape[1]) < np.reshape(code.lengths(state)[k], (-1, 1))
            assert ((bits == messages[k]) | ~counted).all()


def test_a_wrapped_code_and_its_llrs_take_the_seed(rng):
    inner = polarfw.design("polar", n=64, k=32, channel="bsc:0.01")
    code, seed = Scrambled(inner.scheme, inner, inner.messages), rng.bytes(4)
    llr = np.float32(1 - 2.0 * code.encode(zeros(code), public_seed=seed)["x"])
    assert not code.decode_llr("bob", llr, public_seed=seed)["w"].any()
    assert np.packbits(code.decode_llr("bob", llr)["w"]).tobytes() == seed
    with pytest.raises(polarfw.InputError, match="seeds have 0"):
        inner.decode_llr("bob", llr, public_seed=seed)


def test_each_user_has_bytes_of_its_own_and_can_encode_alone():
    code = polarfw.design("mac-wiretap", rule="hash", n=64, fer=0.1, eve="adder:variance=400")
    size, plain = len(code.new_public_seed()), code.encode(zeros(code, 8), rng=1)
    moved = []
    for place in range(size):
        seed = bytes(255 * (each == place) for each in range(size))
        sent = code.encode(zeros(code, 8), rng=1, public_seed=seed)
        moved.append(tuple(name for name in sent if (sent[name] != plain[name]).any()))
    assert set(moved) == {("x1",), ("x2",)}
    alone = code.encode({"w1": zeros(code, 8)["w1"]}, rng=1, public_seed=seed)
    assert (alone["x1"] == sent["x1"]).all()


@pytest.mark.parametrize(
    ("seed", "words"),
    [(b"", "has 0 bytes"), (bytes(6), "seeds have 5"), ("12345", "must be bytes"), (5, "not int")],
)
def test_a_wrong_seed_is_refused(seed, words):
    code, y = Padded(), np.zeros((1, 40))
    with pytest.raises(polarfw.InputError, match=words):
        code.encode(zeros(code), public_seed=seed)
    for decode in (code.decode, code.decode_llr):
        with pytest.raises(polarfw.InputError, match=words):
            decode("bob", y, public_seed=seed)


def test_a_code_with_a_budget_of_advantage_encodes_only_with_a_seed(cli):
    code = polarfw.design("wiretap-hashed", **SMALL, advantage=2**-10)
    part = {"scheme": "wiretap-hashed", **SMALL, "advantage": 2**-10}
    wrapped = Scrambled(polarfw.scheme("polar"), code, code.messages)
    for each in (code, wrapped, polarfw.design("time-sharing", parts=[part])):
        with pytest.raises(polarfw.InputError, match="new_public_seed"):
            each.encode(zeros(each))
        assert each.encode(zeros(each), public_seed=each.new_public_seed())["x"].shape == (1, 64)
    assert polarfw.simulate(code, frames=16, seed=1, workers=1).errors == 0
    code.save("code.json")
    np.save("w.npy", zeros(code)["w"])
    assert "--new-public-seed" in cli("encode code.json w.npy --raw --out x.npy").refusal
    cli("encode code.json w.npy --raw --out x.npy --new-public-seed s.bin")
    assert cli("transmit code.json x.npy --out y.npy").status == 0
    assert "add --public-seed" in cli("decode code.json y.npy --raw --out back.npy").refusal


def test_a_secret_frame_cannot_draw_past_its_seed():
    code = Padded(lambda messages: 16 + 8 * int(messages["w"].any()))
    with pytest.raises(polarfw.InputError, match="3 public bytes under the label 'pad'"):
        code.encode({"w": np.ones((1, 8), int)}, public_seed=code.new_public_seed())
    code.receivers["eve"] = attrs.evolve(code.receivers["eve"], eavesdrops=False)
    assert code.encode({"w": np.ones((1, 8), int)}, public_seed=bytes(5))["x"].shape == (1, 48)


def test_plain_arrays_take_a_seed_in_a_file(cli, rng):
    code = polarfw.design("wiretap-hashed", **SMALL)
    code.save("code.json")
    np.save("w.npy", bits := rng.integers(0, 2, (5, code.k)))
    encode, decode = "encode code.json w.npy --out x.npy", "decode code.json x.npy --out back.npy"
    assert "after the signal" in cli(f"{encode} --raw --new-public-seed s.bin").out
    seed = Path("s.bin").read_bytes()
    assert (code.decode("bob", np.load("x.npy"), public_seed=seed)["w"] == bits).all()
    assert cli(f"{encode} --raw --public-seed s.bin").status == 0
    assert cli(f"{decode} --raw --public-seed s.bin").status == 0
    assert (np.load("back.npy") == bits).all()
    Path("long.bin").write_bytes(seed + b"\n")
    for line, words in [
        (f"{decode} --raw --public-seed long.bin", "long.bin has more than"),
        (f"{decode} --public-seed s.bin", "goes with --raw"),
        ("encode code.json w.npy --out new.npy --raw --new-public-seed s.bin", "another signal"),
        (f"{encode} --raw --new-public-seed w.npy", "also an input"),
        (f"{encode} --raw --new-public-seed x.npy", "two outputs"),
        (f"{encode} --raw --new-public-seed t.bin --public-seed s.bin", "keep one"),
        ("encode code.json s.bin --out x.npy --raw --new-public-seed t.bin", "s.bin"),
    ]:
        assert words in cli(line).refusal
    assert not Path("t.bin").exists()

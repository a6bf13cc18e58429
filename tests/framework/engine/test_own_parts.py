"""A scheme's own encoder and partition are the ones that its code uses."""

import json
import pickle
from pathlib import Path

import attrs
import numpy as np
import pytest

import polarfw
from polarfw import Chain, IndexSet, InputError, Role, param
from polarfw._design.saved import load_as
from polarfw._kit.own_parts import own_part_outcomes
from polarfw.coding import transform
from polarfw.files import decode_file, encode_file, plan_transfer, transmit_file
from polarfw.testing import check_plugin


@attrs.frozen(kw_only=True)
class OneWay(polarfw.LayeredScheme):
    """One message, with a private bit at the last index."""

    name = "one-way"
    n: int = param(128, "block length")
    channel: polarfw.Channel = param("bsc:0.02", "the channel to bob")

    def law(self):
        return polarfw.Law().draw("x", [0.5, 0.5]).observe("bob", self.channel, "x")

    def receivers(self):
        return [polarfw.Receiver("bob", "w", [polarfw.Single("x")])]

    def asymptotic_rates(self):
        return {"w": self.joint_law.information("x", "bob")}

    def choose(self):
        good = self.profile("x", given="bob").decodable(1e-3)
        last = np.arange(self.n) == self.n - 1
        sets = [
            IndexSet("message", good & ~last, Role.MESSAGE),
            IndexSet("inversion", last, Role.PRIVATE),
            IndexSet("frozen", ~good, Role.PUBLIC),
        ]
        return {"x": Chain([polarfw.Partition(self.n, sets)])}


@attrs.frozen
class Changing:
    """The standard encoder's words, after a change."""

    standard: polarfw.Encoder
    change: object

    def encode(self, messages, keys, public, private, prior=None):
        return self.change(self.standard.encode(messages, keys, public, private, prior))


def dimmed(words):
    return words ^ (words.mean(axis=1, keepdims=True) > 0.5)


@attrs.frozen(kw_only=True)
class Dim(OneWay):
    """Words that are at most half ones."""

    name = "dim"

    def own_encoder(self, variable, blocks, standard):
        return Changing(standard, dimmed)


def with_encoder(name, make, **parameters):
    """A built-in scheme's code, with the encoder `make(blocks, standard)` for every layer."""

    @attrs.frozen(kw_only=True)
    class Own(type(polarfw.scheme(name))):
        def own_encoder(self, variable, blocks, standard):
            return make(blocks, standard)

    return polarfw.design(Own, **parameters)


def unchanged(blocks, standard):
    return Changing(standard, np.copy)


def changing_inputs(change):
    """An encoder that applies `change(inputs, block)` to the first block, before the transform."""

    def make(blocks, standard):
        def changed(words):
            inputs = transform(words[:, : blocks[0].n])
            change(inputs, blocks[0])
            return np.hstack([transform(inputs), words[:, blocks[0].n :]])

        return Changing(standard, changed)

    return make


def messages_of(code, frames=200):
    rng = np.random.default_rng(0)
    return {name: rng.integers(0, 2, (frames, m.bits)) for name, m in code.messages.items()}


def heaviest(code):
    return code.encode(messages_of(code), rng=1)["x"].sum(axis=1).max()


def test_an_own_encoder_makes_the_signals_also_once_saved_or_pickled(tmp_path):
    code = polarfw.design(Dim)
    code.save(tmp_path / "code.json")
    assert heaviest(polarfw.design(OneWay)) > 64
    for twin in (code, load_as(tmp_path / "code.json", Dim), pickle.loads(pickle.dumps(code))):
        assert heaviest(twin) <= 64
        assert twin.figures.fer["bob"].kind == "estimate"
    assert heaviest(code.on(channel="bsc:0.01")) <= 64


def test_a_file_goes_through_an_own_encoder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    code, text = polarfw.design(Dim), np.random.default_rng(0).bytes(500)
    Path("in.bin").write_bytes(text)
    encode_file(code, "in.bin", "sent.npy")
    assert np.load("sent.npy").sum(axis=1).max() <= 64
    transmit_file(code, "sent.npy", "heard.npy", rng=1)
    decode_file(code, "heard.npy", "out.bin")
    assert Path("out.bin").read_bytes() == text
    assert plan_transfer(code, 500).failure.kind == "estimate"


def test_a_simulation_does_not_screen_frames_past_an_own_encoder():
    """Inverting a word flips its last input bit, so each frame has just one wrong bit."""
    plain = {"n": 256, "k": 64, "channel": "awgn:esn0=6"}
    assert polarfw.simulate(polarfw.design("polar", **plain), frames=300).errors == 0
    code = with_encoder("polar", lambda _, standard: Changing(standard, lambda x: 1 - x), **plain)
    counts = polarfw.simulate(code, frames=300).receivers["bob"]
    assert (counts.frame_errors, counts.bit_errors) == (300, 300)


SECRET = {"n": 256, "bob": "bec:0.05", "eve": "bec:0.7"}


@pytest.mark.parametrize(
    ("name", "more"), [("wiretap", {}), ("wiretap", {"rule": "hash"}), ("wiretap-hashed", {})]
)
def test_no_figure_of_an_own_encoder_is_a_bound(name, more):
    usual = polarfw.design(name, **SECRET, **more).figures
    code = with_encoder(name, unchanged, **SECRET, **more)
    before, after = ([f.fer["bob"], f.leakage["eve"]] for f in (usual, code.figures))
    assert [figure.kind for figure in before] == ["bound", "bound"]
    assert [(f.kind, f.value) for f in after] == [("estimate", f.value) for f in before]
    assert any("its own encoder" in note for note in code.figures.notes)
    with pytest.raises(InputError, match="own encoder"):
        polarfw.measure_leakage(code, frames=16)


def test_a_proof_is_refused_for_an_own_encoder():
    with pytest.raises(polarfw.DesignError, match="own encoder"):
        with_encoder("compound", unchanged, n=128, proved=True)


def test_a_bound_that_was_saved_before_the_scheme_had_its_encoder_is_dropped(tmp_path):
    polarfw.design(OneWay).save(path := tmp_path / "code.json")
    assert load_as(path, OneWay).figures.fer["bob"].kind == "bound"
    assert load_as(path, Dim).figures.fer["bob"].kind == "estimate"


@pytest.mark.parametrize(
    "make",
    [
        lambda blocks, standard: None,
        lambda blocks, standard: Changing,
        lambda blocks, standard: Changing(standard, lambda words: words[:, 1:]),
        lambda blocks, standard: Changing(standard, lambda words: words + 2),
    ],
)
def test_a_wrong_encoder_is_named(make):
    with pytest.raises(InputError, match=r"no Encoder|Changing\.encode for x"):
        heaviest(with_encoder("polar", make, n=16, k=4))


def test_an_encoder_that_writes_into_its_messages_cannot_hide_its_errors():
    @attrs.frozen
    class Erasing:
        standard: polarfw.Encoder

        def encode(self, messages, *others):
            messages["w"][...] = 0
            return self.standard.encode(messages, *others)

    code = with_encoder("polar", lambda _, standard: Erasing(standard), n=64, k=32)
    assert polarfw.simulate(code, frames=50).errors == 50


@pytest.mark.slow
def test_check_tries_an_own_encoder_and_passes_a_sound_one():
    outcomes = {each.name: each.passed for each in check_plugin(Dim)}
    assert outcomes["encoder"]
    assert all(outcomes.values())


@pytest.mark.parametrize(
    ("name", "parameters"),
    [
        ("polar", {"n": 64, "k": 20, "crc": 8, "systematic": True}),
        ("polar", {"n": 100, "k": 20, "convolution": "1011011"}),
        ("wiretap", {**SECRET, "blocks": 3, "start": "key"}),
        ("bc-superposition", {"n": 256}),
        ("bc-marton", {}),
        ("compound", {"n": 128, "blocks": 3, "crc": 6}),
    ],
)
def test_check_passes_the_standard_words_of_every_role(name, parameters):
    (outcome,) = own_part_outcomes(with_encoder(name, unchanged, **parameters))
    assert outcome.passed, outcome.detail


@pytest.mark.parametrize(
    ("role", "name", "parameters"),
    [
        (Role.MESSAGE, "polar", {"n": 64, "k": 20}),
        (Role.FIXED, "polar", {"n": 64, "k": 20}),
        (Role.CHECK, "polar", {"n": 64, "k": 20, "crc": 8}),
        (Role.PUBLIC, "wiretap", SECRET),
        (Role.SAMPLED, "bc-superposition", {"n": 256}),
    ],
)
def test_check_finds_one_wrong_bit_of_a_role(role, name, parameters):
    def flip(inputs, block):
        inputs[:, np.flatnonzero(block.where(role))[-1:]] ^= 1

    (outcome,) = own_part_outcomes(with_encoder(name, changing_inputs(flip), **parameters))
    assert not outcome.passed
    assert "bit is wrong" in outcome.detail


def biased(inputs, block):
    first, second = np.flatnonzero(block.where(Role.PRIVATE))[:2]
    inputs[:, first] &= inputs[:, second]


def repeated(inputs, block):
    first, second = np.flatnonzero(block.where(Role.PRIVATE))[:2]
    inputs[:, first] = inputs[:, second]


@pytest.mark.parametrize(("change", "seen"), [(biased, "one value"), (repeated, "independent")])
def test_check_finds_private_bits_that_are_not_uniform(change, seen):
    (outcome,) = own_part_outcomes(with_encoder("wiretap", changing_inputs(change), **SECRET))
    assert not outcome.passed
    assert seen in outcome.detail


@attrs.define
class ReedMuller:
    n: int
    ones: int

    @property
    def sets(self):
        heavy = np.array([index.bit_count() >= self.ones for index in range(self.n)])
        return [IndexSet("message", heavy, Role.MESSAGE), IndexSet("frozen", ~heavy, Role.FIXED)]


@attrs.frozen(kw_only=True)
class ReedMullerScheme(OneWay):
    """A Reed-Muller code."""

    name = "rm"
    ones: int = param(4, "the fewest ones in the number of a message index")

    def choose(self):
        return {"x": Chain([ReedMuller(self.n, self.ones)])}

    def own_partition(self, variable, block):
        return ReedMuller(block.n, self.ones)


def test_an_own_partition_gives_the_codewords():
    """RM(1, 4) has 30 words of weight 8, beside those of weights 0 and 16."""
    code = polarfw.design(ReedMullerScheme, n=16, ones=3)
    every_message = np.arange(32)[:, None] >> np.arange(5) & 1
    weights = code.encode({"w": every_message})["x"].sum(axis=1)
    assert sorted(weights) == [0, *[8] * 30, 16]
    assert code.figures.fer["bob"].kind == "bound"


def test_an_own_partition_gives_the_simulated_errors():
    """With the last index alone, the code repeats its bit, and fails when 3 or more of 4 flip."""
    code = polarfw.design(ReedMullerScheme, n=4, ones=2, channel="bsc:0.2")
    low, high = polarfw.simulate(code, frames=20_000).receivers["bob"].fer_interval
    two_flips = 6 * 0.2**2 * 0.8**2  # A tie is lost half of the time.
    assert low < 0.2**4 + 4 * 0.2**3 * 0.8 + two_flips / 2 < high


def test_a_file_goes_through_an_own_partition(tmp_path, monkeypatch):
    """RM(1, 6) has no other weights."""
    monkeypatch.chdir(tmp_path)
    code = polarfw.design(ReedMullerScheme, n=64, ones=5)
    Path("in.bin").write_bytes(b"by the rule of Reed and Muller")
    encode_file(code, "in.bin", "sent.npy")
    assert set(np.load("sent.npy").sum(axis=1).tolist()) <= {0, 32, 64}
    transmit_file(code, "sent.npy", "heard.npy", rng=1)
    decode_file(code, "heard.npy", "out.bin")
    assert Path("out.bin").read_bytes() == Path("in.bin").read_bytes()


def test_an_own_partition_comes_back_from_a_file_and_refuses_other_sets(tmp_path):
    code = polarfw.design(ReedMullerScheme, n=16, ones=3)
    code.save(path := tmp_path / "code.json")
    for twin in (code, load_as(path, ReedMullerScheme), pickle.loads(pickle.dumps(code))):
        assert twin.partitions == {"x": (ReedMuller(16, 3),)}
    record = json.loads(path.read_text())
    message, frozen = record["sets"]["x"]["partitions"][0]
    message["indices"].append(frozen["indices"].pop())
    path.write_text(json.dumps(record))
    with pytest.raises(InputError, match="ReedMuller and the block differ in the set 'frozen'"):
        load_as(path, ReedMullerScheme)


def test_an_own_encoder_is_given_the_own_partitions():
    given = []

    @attrs.frozen(kw_only=True)
    class Both(ReedMullerScheme):
        def own_encoder(self, variable, blocks, standard):
            given.append((variable, blocks))
            return standard

    assert polarfw.design(Both).figures.fer["bob"].kind == "bound"
    assert given == [("x", (ReedMuller(128, 4),))]


def test_check_finds_a_partition_that_changes():
    code = polarfw.design(ReedMullerScheme)
    assert [(each.name, each.passed) for each in own_part_outcomes(code)] == [("partition", True)]
    code.partitions["x"][0].ones = 5
    assert [each.passed for each in own_part_outcomes(code)] == [False]

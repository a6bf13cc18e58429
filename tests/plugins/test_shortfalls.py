"""`ok` is false for a word that passes its CRC, but is far less likely than the best path."""

import itertools

import attrs
import numpy as np
import pytest
from scipy import optimize

import polarfw
from polarfw import Role
from polarfw.channels import Component
from polarfw.coding import (
    Block,
    BlockPlan,
    Decision,
    list_decision,
    list_decoding,
    precoder_of,
    shortfalls,
)
from reference import twins
from reference.trials import inputs

PICKERS = ["scl:32", "scl:32,rule=minsum", "scl:32,adaptive=true", "flip:200", "flip:rule=minsum"]


@attrs.frozen
class OwnList(Component):
    """A plugin's decoder, which picks by the CRC and tells nothing of its best path."""

    name = "own-list"
    handles = ("systematic", "shaped", "parity")

    def decode(self, block, llr):
        return Decision(list_decoding(block, llr, 32))


def downlink(rnti, k=30, n=216):
    return polarfw.design("nr", link="downlink", k=k, n=n, rnti=rnti)


def sent(code, frames, rng):
    w = rng.integers(0, 2, (frames, code.k))
    return w, 1 - 2.0 * code.encode({"w": w})["x"]


def noisy(x, esn0, rng):
    variance = 0.5 / 10 ** (esn0 / 10)
    return 2 / variance * (x + rng.normal(0, variance**0.5, x.shape))


@pytest.mark.parametrize("decoder", [*PICKERS, "bp", OwnList()], ids=str)
def test_a_clear_message_for_a_neighbouring_rnti_is_refused_at_any_scale(decoder, rng):
    receiver = downlink(0x1234)
    x = np.vstack([sent(downlink(0x1234 ^ 1 << bit), 2, rng)[1] for bit in range(16)])
    erased = np.where(rng.random(x.shape) < 0.02, 0, x * np.inf)
    for llr in (noisy(x, 8, rng), 1e-4 * x, np.clip(noisy(x, 8, rng), -3, 3), erased):
        assert not receiver.decode_llr("bob", llr, decoder=decoder).ok.any()


def test_the_list_does_reach_such_messages(rng):
    """Their payloads come out, so only the likelihoods can have refused them."""
    w, x = sent(downlink(0x9234), 20, rng)
    found = downlink(0x1234).decode_llr("bob", noisy(x, 8, rng), decoder="scl:32")
    assert np.array_equal(found["w"], w)
    assert not found.ok.any()


def test_another_rnti_needs_a_smaller_lead_than_any_other_path(rng):
    mine, other = (
        1 - 2.0 * downlink(rnti, 39, 432).encode({"w": np.ones((1, 39), int)})["x"]
        for rnti in (0x1234, 0x9234)
    )
    differ = mine != other
    llr = np.where(differ, 0, noisy(mine, -5, rng))
    leads = np.array([[10], [14]])
    found = downlink(0x1234, 39, 432).decode_llr(
        "bob", llr + differ * other * leads / differ.sum(), decoder="scl:32"
    )
    assert found["w"].all()
    assert found.ok.tolist() == [True, False]


def test_the_standard_puts_sixteen_rntis_27_bits_away():
    """The floor in the manual rests on these distances."""
    zeros = {"w": np.zeros((1, 39), int)}
    first, *others = (downlink(r, 39, 432).encode(zeros)["x"][0] for r in [0, *2 ** np.arange(16)])
    changes = np.zeros((1, 54), np.uint8)
    for word in others:
        changes = np.vstack([changes, changes ^ np.packbits(word ^ first)])
    distances = np.unpackbits(changes, axis=1).sum(axis=1)
    nearest = np.flatnonzero(distances == distances[1:].min()).tolist()
    assert (distances[0x8000], len(nearest)) == (27, 16)
    assert [rnti for rnti in nearest if rnti.bit_count() < 3] == [
        0x8000, 0x8080, 0x8800, 0xA000, 0xC000,
    ]  # fmt: skip


@pytest.mark.parametrize(
    ("decoder", "scale"), [("scl:32", 1), ("scl:32,rule=minsum", 0.01), ("scl:32,rule=minsum", 50)]
)
def test_few_of_a_receiver_s_own_messages_are_refused(decoder, scale, rng):
    code = downlink(0x1234)
    w, x = sent(code, 3000, rng)
    found = code.decode_llr("bob", scale * noisy(x, -6, rng), decoder=decoder)
    right = (found["w"] == w).all(axis=1)
    assert (~right).sum() > 100
    assert (right & ~found.ok).sum() <= 0.05 * (~right).sum()


@pytest.mark.parametrize("decoder", ["scl:64", "scl:64,adaptive=true", "flip:200"])
@pytest.mark.parametrize(
    ("scheme", "settings"),
    [
        ("polar", {"n": 128, "k": 40, "crc": 6}),
        ("polar", {"n": 128, "k": 40, "crc": 6, "systematic": True}),
        ("polar", {"n": 128, "k": 40, "crc": 6, "convolution": 1011011}),
        ("polar", {"n": 100, "k": 30, "crc": 6}),
        ("nr", {"n": 128, "k": 14}),
    ],
    ids=str,
)
def test_any_code_refuses_a_clear_word_with_a_wrong_crc(decoder, scheme, settings, rng):
    code = polarfw.design(scheme, channel="awgn:esn0=0", **settings)
    # Whatever the message, this adds the codeword of one CRC bit, with the parity bits it feeds.
    chain = code.sets["x"]
    bits = np.zeros((1, chain.n), np.uint8)
    bits[0, chain.blocks[0]["crc"].indices[0]] = 1
    if settings.get("systematic"):
        change = systematic_word(bits, chain.blocks[0].where(Role.MESSAGE, Role.CHECK))
    else:
        precoder = precoder_of(chain, chain.blocks[0])
        change = twins.transform(bits if precoder is None else precoder.apply(bits))
    x = sent(code, 100, rng)[1] * (1 - 2.0 * code.matching.gather(change))
    assert not code.decode_llr("bob", noisy(x, 10, rng), decoder=decoder).ok.any()


def systematic_word(bits, unfrozen):
    return twins.transform(twins.transform(bits) * unfrozen)


@pytest.mark.slow
@pytest.mark.parametrize("decoder", ["scl:64", "scl:64,adaptive=true"])
@pytest.mark.parametrize(
    ("scheme", "settings"),
    [("mac-monotone", {"split": 32}), ("mac-monotone", {"split": 0}), ("mac-bases", {})],
    ids=str,
)
def test_several_users_refuse_a_clear_word_with_a_wrong_crc(decoder, scheme, settings, rng):
    """Two codes that differ only in their CRC's polynomial differ only in its bits."""
    channel = "adder:users=2,variance=0.2"
    mine, other = (
        polarfw.design(scheme, n=128, channel=channel, fer=0.01, crc=crc, **settings)
        for crc in ("0x13", "0x19")
    )
    messages, _ = inputs(mine, 20, rng)
    (receiver,) = mine.receivers.values()
    x1, x2 = other.encode(messages).values()
    logs = np.where(np.arange(4) == (2 * x1 + x2)[..., None], 0.0, -30.0)
    plain, picked = (mine.decode_llr(receiver.name, logs, decoder=each) for each in ("sc", decoder))
    assert np.array_equal(picked.ok, plain.ok)
    assert other.decode_llr(receiver.name, logs, decoder=decoder).ok.all()


@pytest.mark.parametrize("exact", [True, False])
def test_a_full_list_s_shortfalls_are_those_of_enumeration(exact, rng):
    unfrozen = np.array([bin(index).count("1") >= 4 for index in range(32)])
    checks = np.uint32([1, 2, 3, 1, 2, 3])
    block = Block(BlockPlan(BlockPlan.deciding(unfrozen).actions, checks=checks))
    words = np.array(list(itertools.product((0, 1), repeat=6)), np.uint8)
    signs = 1 - 2.0 * twins.transform(block.merged(words))
    llr = np.float32(noisy(signs[rng.integers(64, size=200)], -4, rng))
    logs = llr @ signs.T / 2
    gaps = logs.max(axis=1) - logs[:, block.passes(words)].max(axis=1)
    found = list_decision(block, llr, 64, exact=exact).shortfalls
    chosen = np.where(block.passes(words), logs, -np.inf).argmax(axis=1)
    expected = np.array(
        [
            cost(own * signs[word]) - cost(own * signs[best])
            for own, word, best in zip(llr, chosen, logs.argmax(axis=1), strict=True)
        ]
    )
    assert (expected > 12).sum() > 30
    assert np.allclose(np.maximum(found, 12), np.maximum(expected, 12), atol=0.02)
    assert np.array_equal(found == 0, gaps == 0)
    rivals = words[logs.argmax(axis=1)]
    assert np.allclose(shortfalls(block, words[chosen], rivals, llr), found, atol=0.02)


def cost(agreements):
    """-ln P(word | y) at the given scale, or at the best one if that is 100 times likelier."""

    def at(power):
        return np.logaddexp(0, -np.exp(power) * agreements.astype(float)).sum()

    return min(at(0), optimize.minimize_scalar(at, bounds=(-12, 12)).fun + np.log(100))


def test_a_long_list_decodes_a_batch_in_pieces_as_it_does_whole(monkeypatch, rng):
    code = polarfw.design("polar", n=256, k=100, crc=8, p1=0.4, channel="bsc:0.02")
    messages, _ = inputs(code, 50, rng)
    y = code.transmit(code.encode(messages), rng=rng)["bob"] ^ (rng.random((50, 256)) < 0.06)
    whole = code.decode("bob", y, decoder="scl:8")
    monkeypatch.setattr("polarfw._engine.decoding._CALL_CELLS", 1)
    pieces = code.decode("bob", y, decoder="scl:8")
    assert np.array_equal(whole["w"], pieces["w"])
    assert np.array_equal(whole.ok, pieces.ok)

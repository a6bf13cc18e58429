import binascii

import numpy as np
import pytest

import polarfw
from polarfw.sets import UniformBitCost, checked_chain, plain_block
from reference import enumeration, twins
from reference.trials import inputs, within_budget


def test_the_crc_is_the_standard_one():
    code = polarfw.design("polar", n=128, k=72, crc=16)
    u = twins.transform(
        code.encode({"w": np.unpackbits(np.frombuffer(b"123456789", "u1"))[None]})["x"]
    )
    sent = np.packbits(u[0, ~code.sets["x"].blocks[0].where("fixed")]).tobytes()
    assert sent == b"123456789" + binascii.crc_hqx(b"123456789", 0).to_bytes(2, "big")


@pytest.mark.parametrize(
    "more",
    [
        {},
        {"systematic": True},
        {"channel": "z:0.25", "systematic": True},
        {"channel": "z:0.15", "p1": 0.45},
        {"crc": "0x1864CFB", "k": 116},
    ],
)
def test_the_crc_picks_the_path_and_flags_each_frame(rng, more):
    code = polarfw.design(
        "polar", **{"n": 256, "k": 120, "crc": 16, "channel": "awgn:ebn0=2", **more}
    )
    messages, _ = inputs(code, 600, rng)
    y = code.transmit(code.encode(messages), rng=rng)["bob"]
    errors = {}
    for decoder in ("sc", "scl:8", "scl:8,adaptive=true"):
        decoded = code.decode("bob", y, decoder=decoder)
        wrong = (decoded["w"] != messages["w"]).any(axis=1)
        assert not (decoded.ok & wrong).any()
        assert (~decoded.ok & ~wrong).sum() <= 0.2 * wrong.sum() + 1
        errors[decoder] = wrong.sum()
    assert errors["scl:8,adaptive=true"] <= errors["scl:8"] < errors["sc"] * 0.7


@pytest.mark.parametrize("decoder", ["sc", "scl:8,rule=minsum"])
def test_pure_noise_fails_the_crc(rng, decoder):
    code = polarfw.design("polar", n=128, k=48, crc="crc16")
    assert code.decode_llr("bob", rng.normal(size=(2000, 128)), decoder=decoder).ok.sum() <= 2


def test_the_bound_holds_with_a_crc():
    code = polarfw.design("polar", n=256, crc=8, channel="z:0.4", fer=0.05)
    assert code.figures.fer["bob"].kind == "bound"
    assert within_budget(polarfw.simulate(code, frames=5000), 0.05)


EVERY_SCHEME = [
    (
        "wiretap",
        {"n": 512, "bob": "bsc:0.03", "eve": "bec:0.65", "blocks": 2, "start": "key", "leakage": 1},
    ),
    ("wiretap", {"n": 512, "p1": 0.4, "eve": "bsc:0.3"}),
    ("polar", {"n": 256, "p1": 0.2, "channel": "bsc:0.03"}),
    ("compound", {"n": 256, "blocks": 2}),
    ("compound", {"n": 512, "blocks": 3, "rx2": "bec:0.52"}),
    ("mac-bases", {"n": 256}),
    ("mac-bases", {"n": 256, "base": 1}),
    ("mac-bases", {"n": 256, "order": [0, 2, 4, 1, 3, 5], "channel": "adder:users=3,variance=0.5"}),
    ("mac-monotone", {"n": 256, "split": 0}),
    ("mac-monotone", {"n": 256, "split": 256}),
    ("mac-monotone", {"n": 256, "split": 101}),
    ("mac-monotone", {"n": 256, "split": 96, "p1": [0.3, 0.4]}),
    ("mac-wiretap", {"n": 256, "leakage": 2}),
    ("mac-wiretap", {"n": 256, "rule": "hash", "convolution": 1011011, "split": 77}),
    ("ic-confidential", {"n": 256}),
    ("bc-confidential", {"n": 512, "leakage": 2, "blocks": 2, "start": "key"}),
    ("bc-superposition", {"n": 256}),
    ("bc-marton", {"n": 1024, "blocks": 2}),
    ("bc-marton", {"n": 512, "genie": True}),
    ("time-sharing", {"n": 256}),
]


@pytest.mark.slow
@pytest.mark.parametrize(("scheme", "more"), EVERY_SCHEME)
def test_a_list_serves_every_scheme(scheme, more):
    code = polarfw.design(scheme, fer=0.4, **more)
    plain, listed = (polarfw.simulate(code, frames=500, decoder=d).errors for d in ("sc", "scl:4"))
    assert listed < plain


@pytest.mark.slow
@pytest.mark.parametrize(("scheme", "more"), EVERY_SCHEME)
def test_a_crc_picks_the_path_and_flags_the_frame_in_every_scheme(tmp_path, rng, scheme, more):
    polarfw.design(scheme, fer=0.9, crc=12, **more).save(tmp_path / "code.json")
    code = polarfw.load(tmp_path / "code.json")
    messages, keys = inputs(code, 300, rng)
    heard = code.transmit(code.encode(messages, key=keys), rng=rng)
    errors = dict.fromkeys(["sc", "scl:8", "scl:8,adaptive=true"], 0)
    for party in (party for party in code.receivers.values() if not party.eavesdrops):
        for decoder in errors:
            found = code.decode(party.name, heard[party.hears], key=keys, decoder=decoder)
            wrong = np.any([(found[k] != messages[k]).any(axis=1) for k in found], axis=0)
            assert (found.ok & wrong).sum() <= 1
            assert (~found.ok & ~wrong).sum() <= 0.5 * wrong.sum() + 3
            errors[decoder] += wrong.sum()
    assert max(errors["scl:8"], errors["scl:8,adaptive=true"]) < 0.6 * errors["sc"]


@pytest.mark.slow
@pytest.mark.parametrize(
    "given",
    [
        *({"scheme": "mac-monotone", "split": split} for split in range(1, 8)),
        {"scheme": "mac-bases", "order": [0, 2, 3, 1]},
        {"scheme": "mac-bases", "order": [1, 5, 0, 7, 2, 4, 6, 3]},
    ],
)
def test_a_joint_list_of_every_pair_of_words_is_maximum_likelihood(each_simd, rng, given):
    given = dict(given)
    scheme = polarfw.scheme(given.pop("scheme"), n=8, **given)
    crc, sets = (0x3 if scheme.name == "mac-bases" else None), {}
    for user, chosen in ((1, [1, 3, 4, 7]), (2, [2, 5, 6, 7])):
        mask = np.isin(np.arange(8), chosen)
        block = plain_block(mask, UniformBitCost.uniform(8), f"w{user}")
        sets[f"v{user}"] = checked_chain(polarfw.Chain([block]), crc)
    code, k = scheme.build(sets), 4 - bool(crc)
    pairs = enumeration.words(2 * k)
    logs = rng.normal(0, 2, (12, 8, 4))
    results = each_simd(lambda: code.decode_llr("bob", logs, decoder="scl:256"))
    for frame in range(12):
        sent = [code.encode({"w1": [w[:k]], "w2": [w[k:]]}, first_frame=frame) for w in pairs]
        symbols = np.vstack([2 * x["x1"] + x["x2"] for x in sent])
        best = pairs[logs[frame, np.arange(8), symbols].sum(axis=1).argmax()]
        for found in results:
            assert np.array_equal(np.hstack([found["w1"][frame], found["w2"][frame]]), best)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("mac-monotone n=64 --decoder bp", "decoded jointly"),
        ("mac-monotone n=64 --decoder scl:2,adaptive=true", "needs a code with a CRC"),
        ("mac-monotone n=8192 --decoder scl:4096", "such as scl:2048"),
        ("compound n=64 crc=32", "too few for the 32"),
        ("polar --decoder scl:4097", "from 1 to 4096"),
        ("polar --decoder scl:2,adaptive=true", "needs a code with a CRC"),
        ("polar --decoder sc:bits=8", "needs rule=minsum"),
        ("polar p1=0.3 --decoder sc:bits=8,rule=minsum", "drop bits=8"),
        ("polar crc=5", "give a width"),
        ("polar n=16 k=8 crc=16", "with its CRC"),
    ],
)
def test_refusals(cli, line, words):
    assert words in cli(f"run {line} --frames 1").refusal


def test_eight_bits_cost_few_errors():
    code = polarfw.design("polar", k=512, channel="awgn:ebn0=2.5")
    wide, narrow = (
        polarfw.simulate(code, frames=30_000, decoder=f"sc:rule=minsum,bits={b}").errors
        for b in (32, 8)
    )
    assert narrow < 1.2 * wide

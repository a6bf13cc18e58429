import binascii

import numpy as np
import pytest

import polarfw
from reference import twins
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


@pytest.mark.parametrize(
    ("scheme", "more"),
    [
        (
            "wiretap",
            {
                "n": 512,
                "bob": "bsc:0.03",
                "eve": "bec:0.65",
                "blocks": 2,
                "start": "key",
                "leakage": 1,
            },
        ),
        ("wiretap", {"n": 512, "p1": 0.4, "eve": "bsc:0.3"}),
        ("polar", {"n": 256, "p1": 0.2, "channel": "bsc:0.03"}),
        ("compound", {"n": 256, "blocks": 2}),
        ("mac-bases", {"n": 256}),
        ("mac-monotone", {"n": 256, "split": 0}),
        ("bc-superposition", {"n": 256}),
        ("bc-marton", {"n": 1024, "blocks": 2}),
        ("time-sharing", {"n": 256}),
    ],
)
def test_a_list_serves_every_scheme_that_runs_single_user_sc(scheme, more):
    code = polarfw.design(scheme, fer=0.4, **more)
    plain, listed = (polarfw.simulate(code, frames=500, decoder=d).errors for d in ("sc", "scl:4"))
    assert listed < plain


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("mac-monotone n=64 --decoder scl:2", "decoded jointly"),
        ("polar --decoder scl:257", "from 1 to 256"),
        ("polar --decoder scl:2,adaptive=true", "needs a code with a CRC"),
        ("polar --decoder sc:bits=8", "needs rule=minsum"),
        ("polar p1=0.3 --decoder sc:bits=8,rule=minsum", "drop bits=8"),
        ("polar crc=5", "give a width"),
        ("polar n=16 k=8 crc=16", "with its CRC"),
    ],
)
def test_refusals(cli, line, words):
    outcome = cli(f"run {line} --frames 1")
    assert outcome.status == 2
    assert words in outcome.err


def test_eight_bits_cost_few_errors():
    code = polarfw.design("polar", k=512, channel="awgn:ebn0=2.5")
    wide, narrow = (
        polarfw.simulate(code, frames=30_000, decoder=f"sc:rule=minsum,bits={b}").errors
        for b in (32, 8)
    )
    assert narrow < 1.2 * wide

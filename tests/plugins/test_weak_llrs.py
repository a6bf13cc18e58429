"""Decoders are right on a noiseless word at any scale, and a list is no worse than SC."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import polarfw
from polarfw.coding import Block, BlockPlan
from reference import twins
from reference.trials import inputs

SCALES = [1e-6, 1e-3, 0.1, 1, 7, 1e4, 1e30, np.inf]
LISTS = [f"scl:{size},rule={rule}" for size in (1, 2, 5, 32) for rule in ("exact", "minsum")]
DECODERS = ["sc", "sc:rule=minsum", "sc:rule=minsum,bits=8", *LISTS]


def magnitudes(rng, n):
    """A frame at each scale, and some whose uses each have their own."""
    even = np.repeat(np.array(SCALES)[:, None], n, axis=1)
    return np.vstack([even, rng.choice(SCALES, (2, n)), 10 ** rng.uniform(-6, [[-5], [2]], (2, n))])


def wrong(decoded, messages):
    return np.any([(decoded[name] != messages[name]).any(axis=1) for name in decoded], axis=0)


@settings(max_examples=40)
@given(st.integers(0, 13), st.floats(0, 1), st.integers(1, 256), st.booleans(), st.integers(0, 99))
def test_any_set_is_decoded_at_any_scale(order, rate, size, systematic, seed):
    rng, n = np.random.default_rng(seed), 1 << order
    sizes, unknown = magnitudes(rng, n), rng.random(n) < rate
    u = rng.integers(0, 2, sizes.shape, np.uint8)
    x = twins.transform(u)
    block = Block(BlockPlan(np.where(unknown, 2, 1), systematic), u[:, ~unknown])
    for spec in (*DECODERS, "bp", "bp:rule=minsum", f"scl:{min(size, (1 << 16) // n)}"):
        found = polarfw.decoder(spec).decode(block, np.float32(sizes * (1 - 2.0 * x))).bits
        assert np.array_equal(found, (x if systematic else u)[:, unknown]), spec


@pytest.mark.parametrize(
    ("scheme", "more"),
    [
        (
            "polar",
            {"n": 4096, "k": 3900, "crc": 8, "polarizer": "gaussian", "channel": "awgn:esn0=5"},
        ),
        ("polar", {"n": 512, "k": 470, "crc": 11, "systematic": True, "channel": "z:0.02"}),
        ("wiretap", {"n": 512, "bob": "bsc:0.001", "eve": "bsc:0.3"}),
        ("wiretap-hashed", {"n": 512, "bob": "bsc:0.001", "eve": "bsc:0.3", "crc": 8}),
        ("polar", {"n": 512, "p1": 0.3, "channel": "bsc:0.01", "crc": 8}),
        ("sopc-siso", {}),
    ],
)
def test_schemes_decode_a_noiseless_word_at_any_scale(rng, scheme, more):
    code = polarfw.design(scheme, **more)
    sizes = magnitudes(rng, code.scheme.n)
    (messages, key), state = inputs(code, len(sizes), rng), code.draw_state(len(sizes), rng)
    messages["w"] *= np.arange(code.messages["w"].bits) < np.c_[code.lengths(state)["w"]]
    x = code.encode(messages, key=key, state=state)["x"]
    signs = np.sign(x.real) if x.dtype.kind == "c" else 1 - 2.0 * x
    decoders = [each for each in DECODERS if "p1" not in more or "bits=8" not in each]
    for decoder in decoders + ["scl:16,adaptive=true"] * ("crc" in more):
        decoded = code.decode_llr("bob", sizes * signs, key=key, state=state, decoder=decoder)
        assert not wrong(decoded, messages).any(), decoder
        assert decoded.ok is None or decoded.ok.all()


def test_a_pair_of_log_likelihoods_is_as_good_as_their_difference(rng):
    code = polarfw.design("polar", n=64, k=60)
    messages, _ = inputs(code, 4, rng)
    logs = -1e-9 * (code.encode(messages)["x"][..., None] != [0, 1])
    assert not wrong(code.decode_llr("bob", logs), messages).any()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("scheme", "more", "decoders"),
    [
        ("mac-monotone", {"split": 96}, DECODERS[:3]),
        ("mac-monotone", {"split": 0}, DECODERS),
        ("mac-bases", {"base": 4, "polarizer": "tal-vardy:4"}, DECODERS),
    ],
)
@pytest.mark.parametrize("levels", [(0, 1, 2, 3), (2, 0, 0, -2)])
def test_joint_receivers_decode_weak_log_likelihoods(rng, scheme, more, decoders, levels):
    code = polarfw.design(scheme, n=256, channel="adder:variance=0.1", fer=1e-4, **more)
    sizes = magnitudes(rng, 256)[..., None]
    messages, _ = inputs(code, len(sizes), rng)
    sent, levels = code.encode(messages), np.array(levels)
    logs = np.where(levels[2 * sent["x1"] + sent["x2"], None] == levels, 0, -sizes)
    for decoder in decoders:
        assert not wrong(code.decode_llr("bob", logs, decoder=decoder), messages).any(), decoder


@pytest.mark.parametrize("scale", [1e-6, 1e-3, 0.2, 1e25])
def test_a_list_is_no_worse_than_sc_on_noisy_llrs_of_any_scale(rng, scale):
    code = polarfw.design("polar", n=512, k=400, channel="awgn:ebn0=4")
    messages, _ = inputs(code, 500, rng)
    llr = scale * code.transmit(code.encode(messages), rng=rng)["bob"]
    plain, *lists = (
        wrong(code.decode_llr("bob", llr, decoder=decoder), messages).sum()
        for decoder in ("sc", "scl:2", "scl:8")
    )
    assert max(lists) <= plain > 0


@pytest.mark.parametrize("shaping", ["sample", "argmax"])
def test_lists_beat_sc_on_a_shaped_code_with_certain_outputs(shaping):
    code = polarfw.design("polar", n=512, channel="z:0.4", p1=0.42, fer=0.05, shaping=shaping)
    plain, *lists = (
        polarfw.simulate(code, frames=2000, decoder=decoder).errors
        for decoder in ("sc", "scl:2", "scl:8", "scl:8,rule=minsum")
    )
    assert max(lists) < plain / 2


def test_a_list_refuses_a_length_before_any_design():
    with pytest.raises(polarfw.InputError, match="such as scl:64"):
        polarfw.decoder("scl:100").check_length(1 << 21)
    assert polarfw.decoder("scl:64").check_length(1 << 21) is None

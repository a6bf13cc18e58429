"""A screened simulation counts as one that sends every message."""

import numpy as np
import pytest
from scipy.stats import fisher_exact

import polarfw
from polarfw._engine.screening import ScreeningSampler
from polarfw.coding import LayeredCode

PLAIN = {"n": 128, "k": 64, "channel": "awgn:ebn0=2"}


def can_screen(code, decoder):
    return isinstance(code.make_sampler(dict.fromkeys(code.receivers, decoder)), ScreeningSampler)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("more", "decoder"),
    [
        ({}, "sc"),
        ({"systematic": True}, "sc:rule=minsum"),
        ({}, "sc:rule=minsum,bits=8"),
        ({"crc": 8}, "scl:4,adaptive=true"),
        ({"channel": "bec:0.4"}, "sc"),
        ({"channel": "bsc:0.06"}, "sc:rule=minsum"),
        ({"channel": "z:0.15"}, "sc"),
        ({"channel": "qam:16,esn0=8", "k": 256}, "sc"),
    ],
)
def test_counts_keep_their_law(monkeypatch, more, decoder):
    code, frames = polarfw.design("polar", **PLAIN | more), 60_000
    assert can_screen(code, polarfw.decoder(decoder))
    quick = polarfw.simulate(code, frames=frames, decoder=decoder, seed=1, workers=1)
    monkeypatch.setattr(LayeredCode, "make_sampler", lambda *_: None)
    full = polarfw.simulate(code, frames=frames, decoder=decoder, seed=2, workers=1)
    assert full.errors > 1000
    assert fisher_exact([[r.errors, frames - r.errors] for r in (quick, full)]).pvalue > 1e-3
    assert quick.receivers["bob"].ber == pytest.approx(full.receivers["bob"].ber, rel=0.12)


@pytest.mark.parametrize("decoder", ["sc", "sc:rule=minsum", "sc:rule=minsum,bits=8"])
def test_counts_are_the_same_on_every_instruction_set(each_simd, decoder):
    code = polarfw.design("polar", **PLAIN)
    first, *others = each_simd(
        lambda: polarfw.simulate(code, frames=9000, decoder=decoder, seed=1, workers=1).receivers
    )
    assert all(other == first for other in others)


@pytest.mark.parametrize(
    ("name", "more", "decoder"),
    [
        ("wiretap", {"n": 512}, "sc"),
        ("polar", {"n": 128, "p1": 0.3}, "sc"),
        ("polar", PLAIN, "scl:4"),
        ("polar", PLAIN | {"n": 100}, "sc"),
    ],
)
def test_other_codes_send_real_messages(name, more, decoder):
    assert not can_screen(polarfw.design(name, **more), polarfw.decoder(decoder))


@pytest.mark.parametrize("decoder", ["sc", "sc:rule=minsum", "sc:rule=minsum,bits=8", "scl:2"])
@pytest.mark.parametrize("more", [{}, {"crc": 8}, {"systematic": True}, {"n": 120}])
def test_a_repeated_call_decodes_and_refuses_as_the_first_does(rng, more, decoder):
    code = polarfw.design("polar", **PLAIN | {"channel": "bsc:0.05"} | more)
    llr = rng.normal(1, 2, (3, code.channel_uses)).astype(np.float32)
    first, second = (code.decode_llr("bob", llr, decoder=decoder) for _ in range(2))
    assert np.array_equal(first["w"], second["w"])
    assert np.array_equal(first.ok, second.ok)
    for bad in (llr[:, :-1], llr * np.float32("nan"), llr[None]):
        with pytest.raises(polarfw.InputError):
            code.decode_llr("bob", bad, decoder=decoder)


def test_a_subclass_that_decodes_otherwise_sees_every_frame():
    class Contrary(type(polarfw.decoder("sc"))):
        keeps_bounds = False

        def decode(self, block, llr):
            return super().decode(block, -llr)

    code = polarfw.design("polar", **PLAIN)
    assert polarfw.simulate(code, frames=100, decoder=Contrary(), workers=1).errors > 90


@pytest.mark.parametrize(
    ("more", "decoder"),
    [
        ({"n": 256, "k": 240, "channel": "bec:0.005"}, "sc"),
        ({"n": 32, "k": 1, "channel": "bec:0.5"}, "flip:4"),
        ({"n": 128, "k": 4, "channel": "awgn:esn0=-7"}, "sc:rule=minsum,bits=8,step=4"),
    ],
)
def test_ties_under_a_crc_fall_as_they_do_for_real_messages(rng, more, decoder):
    code, frames = polarfw.design("polar", crc=16, systematic=True, **more), 20_000
    bits = rng.integers(0, 2, (frames, code.k))
    heard = code.transmit(code.encode({"w": bits}), rng=rng)["bob"]
    by_hand = (code.decode("bob", heard, decoder=decoder)["w"] != bits).any(axis=1).sum()
    counted = polarfw.simulate(code, frames=frames, decoder=decoder, workers=1).errors
    assert fisher_exact([[k, frames - k] for k in (by_hand, counted)]).pvalue > 1e-3

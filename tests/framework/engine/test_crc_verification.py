"""`ok` needs evidence, and hard bits are not taken for soft values."""

import numpy as np
import pytest

import polarfw
from reference.trials import inputs

DECODERS = ["sc", "sc:rule=minsum,bits=8", "scl:64", "scl:64,rule=minsum,adaptive=true"]


@pytest.mark.parametrize("decoder", DECODERS)
@pytest.mark.parametrize(
    ("more", "silence"),
    [
        ({"channel": "awgn:esn0=0"}, 0.0),
        ({"channel": "bec:0.3", "systematic": True}, 2),
        ({"channel": "table:[[0.7,0.1,0.2],[0,0.8,0.2]]"}, 2),
    ],
)
def test_silence_is_never_ok(decoder, more, silence):
    code = polarfw.design("polar", n=64, k=20, crc=6, **more)
    assert not code.decode("bob", np.full((200, 64), silence), decoder=decoder).ok.any()
    for soft in (np.zeros((200, 64), np.int8), np.ones((200, 64, 2)), np.full((200, 64), 1e-60)):
        assert not code.decode_llr("bob", soft, decoder=decoder).ok.any()


@pytest.mark.parametrize(
    ("scheme", "more"),
    [("polar", {"p1": 0.3, "k": 30}), ("wiretap-hashed", {"bob": "bsc:0.001", "eve": "bsc:0.4"})],
)
def test_a_list_cannot_guess_its_way_past_a_masked_crc(scheme, more):
    code = polarfw.design(scheme, n=256, crc=6, **more)
    assert not code.decode_llr("bob", np.zeros((100, 256)), decoder="scl:64").ok.any()


@pytest.mark.parametrize("decoder", DECODERS)
def test_erasures_leave_the_right_words_ok_and_no_others(rng, decoder):
    code = polarfw.design("polar", n=128, k=24, crc=24, channel="bec:0.4")
    messages, _ = inputs(code, 1000, rng)
    messages["w"][::2] *= rng.random((500, 24)) < 0.05  # near the word that ties give
    erased = rng.random((1000, 128)) < np.linspace(0.1, 1, 1000)[:, None]
    y = np.where(erased, 2, code.encode(messages)["x"])
    decoded = code.decode("bob", y, decoder=decoder)
    right = (decoded["w"] == messages["w"]).all(axis=1)
    assert not (decoded.ok & ~right).any()
    assert decoded.ok[:100].all()
    assert (right & ~decoded.ok)[1::2].sum() <= 0.05 * right.sum()


@pytest.mark.parametrize("dtype", [np.int8, np.int64, np.float32, np.float64])
def test_bits_in_a_signed_type_are_never_ok_but_the_zero_word_is(rng, dtype):
    code = polarfw.design("polar", n=256, k=8, crc=16, channel="awgn:esn0=0")
    x = code.encode(inputs(code, 50, rng)[0])["x"] ^ (rng.random((50, 256)) < 0.1)
    for decode in (code.decode, code.decode_llr):
        assert not decode("bob", x.astype(dtype)).ok.any()
        assert decode("bob", np.ones(x.shape, dtype)).ok.all()


@pytest.mark.parametrize("dtype", [np.bool_, np.uint8, np.uint64])
@pytest.mark.parametrize(
    ("scheme", "more"),
    [("polar", {"channel": "awgn:esn0=1"}), ("mac-monotone", {"split": 0}), ("time-sharing", {})],
)
def test_unsigned_values_are_refused_where_soft_ones_belong(dtype, scheme, more):
    code = polarfw.design(scheme, n=64, **more)
    bits = np.eye(3, code.channel_uses, dtype=dtype)
    for decode in (code.decode, code.decode_llr):
        with pytest.raises(polarfw.InputError, match=r"1 - 2\.0 \* bits"):
            decode("bob", bits)
        with pytest.raises(polarfw.InputError, match="real numbers"):
            decode("bob", bits * 1j)

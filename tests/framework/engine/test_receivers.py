"""A layered code prepares one receiver for each decoder, and every kind decides alike."""

import gc
import weakref

import attrs
import numpy as np
import pytest

import polarfw
from polarfw.coding import Decoded, LayeredCode, transform


def noise(code, frames=50):
    return np.random.default_rng(0).normal(size=(frames, code.n)).astype(np.float32)


@pytest.mark.parametrize(
    ("parameters", "decoder", "method"),
    [
        ({}, "sc", "kernel"),
        ({"systematic": True}, "sc:rule=minsum", "kernel"),
        ({}, "sc:rule=minsum,bits=8", "block"),
        ({}, "scl:4", "block"),
        ({"n": 48}, "sc", "block"),
        ({"crc": 8}, "sc", "steps"),
    ],
)
def test_each_method_decides_as_the_steps_do(parameters, decoder, method):
    code = polarfw.design("polar", **{"n": 64, "k": 20, "channel": "awgn:esn0=0", **parameters})
    assert code.decoding_method("bob", decoder) == method
    y = noise(code) + 1
    decoded = code.decode_llr("bob", 4 * y, decoder=decoder)
    word = code.recover("bob", y, decoder=decoder)["x"]
    if method == "steps":  # The word's CRC may be wrong, so it is not the message's codeword.
        places = code.sets["x"].blocks[0]["message"].indices
        assert np.array_equal(transform(word)[:, places], decoded["w"])
    else:
        assert np.array_equal(code.encode(decoded)["x"], word)


def test_llrs_of_the_length_before_rate_matching_are_refused_on_every_call():
    code = polarfw.design("polar", n=48, k=20)
    code.decode_llr("bob", noise(code))
    with pytest.raises(polarfw.InputError, match=r"must be \(frames, 48\)"):
        code.decode_llr("bob", np.ones((1, 64), np.float32))


class Inverting:
    def receive(self, reception):
        return Decoded({"w": 1 - super().receive(reception)["w"]})


class ByMixin(Inverting, LayeredCode):
    pass


class ByView(LayeredCode):
    def view(self, receiver, heard, words):
        return super().view(receiver, attrs.evolve(heard, values=-heard.values), words)


class ByReception(LayeredCode):
    def reception(self, receiver, heard, *others):
        return super().reception(receiver, attrs.evolve(heard, values=-heard.values), *others)


@pytest.mark.parametrize("kind", [ByMixin, ByView, ByReception])
def test_a_subclass_sees_every_batch(kind):
    plain = polarfw.design("polar", n=8, k=1)
    code, zeros = kind(plain.scheme, plain.sets), np.ones((1, 8), np.float32)
    assert code.decoding_method("bob") == "block"
    assert [code.decode_llr("bob", zeros)["w"].item() for _ in range(3)] == [1, 1, 1]


def test_a_code_that_has_decoded_is_freed_without_the_garbage_collector():
    code = polarfw.design("polar", n=64, k=20, crc=8)
    code.decode_llr("bob", noise(code))
    alive = weakref.ref(code)
    gc.disable()
    try:
        del code
        assert alive() is None
    finally:
        gc.enable()

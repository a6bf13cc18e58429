"""Codes written by hand, and codes around codes."""

import attrs
import numpy as np
import pytest

import polarfw
from polarfw.coding import Decoded, Figures, Message, WrappedCode
from polarfw_polar import Polar
from polarfw_wiretap import Wiretap


class Uncoded(polarfw.Code):
    def __init__(self, scheme, sets):
        parties = {"bob": polarfw.Receiver("bob", "w")}
        super().__init__(scheme, sets, scheme.n, {"w": Message(scheme.n)}, parties, sender="tx")

    def assess(self):
        return Figures()

    def draw_state(self, frames, rng=None):
        signs = np.random.default_rng(rng).integers(0, 2, (frames, 1), np.uint8)
        return {"tx": signs, "bob": signs}

    def send(self, messages, keys, public, private, state):
        return {"x": messages["w"] ^ state}

    def receive(self, reception):
        llr = reception.heard.llrs(self.channel_of(reception.receiver))
        return Decoded({"w": (llr < 0) ^ reception.state})


@attrs.frozen(kw_only=True)
class UncodedScheme(Polar):
    def build(self, sets):
        return Uncoded(self, sets)


@pytest.mark.parametrize(("channel", "ber"), [("bsc:0.1", 0.1), ("awgn:ebn0=0", 0.0786)])
def test_three_methods_make_a_code(channel, ber):
    code = polarfw.design(UncodedScheme, n=64, k=64, channel=channel)
    counts = polarfw.simulate(code, frames=2000).receivers["bob"]
    assert counts.ber == pytest.approx(ber, abs=0.004)
    w, state = np.eye(64, dtype=np.uint8), code.draw_state(64, 1)
    x = code.encode({"w": w}, state=state)["x"]
    assert np.array_equal(code.decode_llr("bob", 1 - 2.0 * x, state=state)["w"], w)
    with pytest.raises(polarfw.InputError, match=r"must be \(frames, 64\)"):
        code.transmit({"x": x[:, 1:]})


def test_a_decoder_that_does_not_run_gets_no_credit(tmp_path):
    code = polarfw.design(UncodedScheme, n=64, k=64)
    assert polarfw.simulate(code, frames=16).summary()["run"]["decoder"] == "none"
    for frames in (16, 32):
        with pytest.warns(UserWarning, match="scl:8 does not run"):
            result = polarfw.simulate(
                code, frames=frames, decoder="scl:8", out=tmp_path / "r.jsonl"
            )
        assert (result.frames, result.summary()["run"]["decoder"]) == (frames, "none")


class Doubled(WrappedCode):
    """Sends each bit twice, and trusts a frame only if the halves agree."""

    def wrap(self, messages, public, private):
        return {"w": np.tile(messages["w"], 2)}

    def unwrap(self, decoded, reception):
        first, second = np.hsplit(decoded["w"], 2)
        return Decoded({"w": first}, (first == second).all(axis=1))


@attrs.frozen(kw_only=True)
class DoubledScheme(Polar):
    def build(self, sets):
        inner = super().build(sets)
        return Doubled(self, inner, {"w": Message(inner.messages["w"].bits // 2)})


@pytest.mark.slow
def test_a_code_around_a_code_maps_messages_and_claims_no_bound_of_its_own(rng):
    code = polarfw.design(DoubledScheme, n=64, k=32, channel="bsc:0.06")
    w = rng.integers(0, 2, (500, 16))
    x = code.encode({"w": w})
    assert np.array_equal(x["x"], code.inner.encode({"w": np.tile(w, 2)})["x"])
    decoded = code.decode("bob", code.transmit(x, rng=1)["bob"], decoder="scl:2")
    assert 0.3 < decoded.ok.mean() < 1
    assert (decoded["w"] == w).all(axis=1)[decoded.ok].mean() > 0.98
    inner, outer = code.inner.figures.fer["bob"], code.figures.fer["bob"]
    assert (inner.kind, outer.kind, outer.value) == ("bound", "estimate", inner.value)
    polarfw.testing.assert_contract(DoubledScheme, n=64, k=16, channel="bsc:0.03")


def test_a_code_with_no_probe_has_no_leakage_to_measure():
    class Same(WrappedCode):
        def wrap(self, messages, public, private):
            return messages

        def unwrap(self, decoded, reception):
            return decoded

    inner = Wiretap(n=256, bob="bsc:0.005", eve="bsc:0.3").design()
    with pytest.raises(polarfw.InputError, match="no way to measure"):
        polarfw.measure_leakage(Same(inner.scheme, inner, inner.messages))


def test_a_code_that_writes_into_its_messages_harms_neither_caller_nor_counts(rng):
    class Scrambled(polarfw.coding.WrappedCode):
        def wrap(self, messages, public, private):
            messages["w"] ^= public.bits("scrambler", 8)
            return messages

        def unwrap(self, decoded, reception):
            return {"w": decoded["w"] ^ reception.public.bits("scrambler", 8)}

    inner = polarfw.design("polar", n=16, k=8, channel="bsc:0")
    code, bits = Scrambled(inner.scheme, inner, inner.messages), np.ones((9, 8), np.uint8)
    code.encode({"w": bits})
    assert bits.all()
    assert polarfw.simulate(code, frames=100, workers=1).errors == 0

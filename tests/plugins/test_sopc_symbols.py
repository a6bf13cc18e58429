"""Constellations and streams whose bits do not divide the block, or are too many to search."""

import math

import numpy as np
import pytest

import polarfw
from polarfw.channels import Qam, complex_normal


@pytest.mark.parametrize(
    ("scheme", "given", "width"),
    [
        ("sopc-siso", {"qam": 64, "design_snr": 15}, 6),
        ("sopc-mimo", {"qam": 64}, 24),
        ("sopc-mimo", {"qam": 4, "rx": 3, "tx": 5, "beta": 0.9}, 6),
    ],
)
def test_the_last_use_is_padded_and_counted(scheme, given, width):
    code = polarfw.design(scheme, n=32, snr=60, **given)
    assert code.channel_uses == math.ceil(32 / width)
    assert code.messages["w"].bits > 8
    assert polarfw.simulate(code, frames=200).errors == 0


def test_padding_keeps_the_mean_energy(rng):
    code = polarfw.design("sopc-siso", n=32, qam=64, sizes=[32])
    bits = rng.integers(0, 2, (4000, 32), np.uint8)
    x = code.encode({"w": bits}, state=code.draw_state(4000, rng))["x"]
    assert np.mean(abs(x[:, -1]) ** 2) == pytest.approx(1, abs=0.05)


def test_grouped_llrs_are_calibrated(rng):
    """A true LLR of size a is wrong with probability 1 / (1 + e^a)."""
    modem = Qam(64, 3)
    bits = rng.integers(0, 2, (1500, 18), np.uint8)
    gains = complex_normal((1500, 3, 3), rng)
    y = modem.modulate(bits) @ gains.swapaxes(1, 2) + complex_normal((1500, 1, 3), rng, 0.1)
    llr = modem.llrs(y, gains, 0.1)
    wrong = np.mean((llr < 0) != bits)
    assert wrong == pytest.approx(np.exp(-np.logaddexp(0, abs(llr))).mean(), rel=0.08)
    assert wrong < 0.25


def test_only_an_eve_who_uses_a_pattern_gains_from_cautious_ones():
    def eves(patterns):
        code = polarfw.design("sopc-mimo", snr=0, patterns=patterns, attack=["blind", "guess"])
        found = polarfw.simulate(code, frames=2000).receivers
        return found["eve:blind"].ber, found["eve:guess"].ber

    plain, cautious = eves("plain"), eves("cautious")
    assert cautious[0] == pytest.approx(plain[0], rel=0.15)
    assert cautious[1] < plain[1] / 20

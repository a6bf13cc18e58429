"""The statistical checks of the other tests pass a good code and fail a bad one."""

import re
from types import SimpleNamespace

import numpy as np
import pytest

import polarfw
from reference.trials import (
    WeakCheckError,
    errors_within_budget,
    guesses,
    within_budget,
    within_figures,
)


@pytest.mark.parametrize(("frames", "budget"), [(16, 1e-3), (3000, 1e-3), (300, 0.02), (3, 0.5)])
def test_too_few_frames_are_refused_and_the_advised_number_has_power(rng, frames, budget):
    with pytest.raises(WeakCheckError) as refusal:
        errors_within_budget(0, frames, budget)
    advised = int(re.search(r"run (\d+) frames", str(refusal.value))[1])
    good, bad = (rng.binomial(advised, rate, 10_000) for rate in (budget, min(3 * budget, 1)))
    assert errors_within_budget(good, advised, budget).mean() > 0.997
    assert errors_within_budget(bad, advised, budget).mean() < 0.01


def test_a_code_on_a_worse_channel_than_its_own_fails():
    code = polarfw.design("polar", n=128, channel="bec:0.3", fer=0.02)
    good, bad = (polarfw.simulate(each, frames=1000) for each in (code, code.on(channel="bec:0.4")))
    assert within_budget(good, 0.02)
    assert within_figures(good)
    assert not within_budget(bad, 0.02)
    assert not within_figures(SimpleNamespace(code=code, frames=1000, receivers=bad.receivers))


def test_an_eavesdropper_with_a_slight_edge_is_not_taken_to_guess(rng):
    def passes(bits, ber):
        rates = rng.binomial(bits, ber, 10_000) / bits
        return np.mean(guesses(SimpleNamespace(bits=bits, ber=rates)))

    assert passes(25_000, 0.5) > 0.999
    assert passes(25_000, 0.48) < 0.015
    with pytest.raises(WeakCheckError):
        passes(24_999, 0.5)

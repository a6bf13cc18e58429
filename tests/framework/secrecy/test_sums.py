"""Figures equal the sums that prove them. A tiny code's truth is too far below to show a slip."""

import attrs
import numpy as np
import pytest
from scipy import stats

import polarfw
from polarfw import Role
from polarfw.sets import RateMatching
from reference import enumeration


@attrs.frozen
class Loose(polarfw.FiniteChannel):
    """A BSC whose degraded table is valid, but much worse than the channel."""

    name = "loose"
    p: float = polarfw.param()

    @property
    def table(self):
        return polarfw.channel(f"bsc:{self.p}").table

    def degraded(self, size):
        return polarfw.channel("bsc:0.49").table


def hash_bound(values, masses, noise):
    """The least over t of E log2(1 + 2^(density - noise + t)) + 2^-t / ln 2, on a grid of t."""
    t = np.arange(-4, 40, 0.01)
    return (np.logaddexp2(0, values - noise + t[:, None]) @ masses + 2**-t / np.log(2)).min()


def binomial_density(n, p):
    """The values and masses of the information density of n uses of a BSC."""
    flips = np.arange(n + 1)
    return flips * np.log2(2 * p) + (n - flips) * np.log2(2 - 2 * p), stats.binom.pmf(flips, n, p)


@pytest.mark.parametrize("channel", ["bsc:0.03", "bec:0.2", "z:0.1"])
def test_the_error_bound_sums_every_decided_index(channel):
    code = polarfw.design("polar", n=8, k=4, channel=channel)
    errors = enumeration.bit_channels(polarfw.channel(channel).table / 2, 8)[0]
    decided = code.sets["x"].blocks[0].where(Role.MESSAGE)
    assert code.figures.fer["bob"].value == pytest.approx(errors[decided].sum(), rel=1e-6)


def test_the_error_bound_of_a_key_sums_every_secret_index():
    code = polarfw.design("secret-key", n=8, bob="bsc:0.03", fer=0.2, check=1)
    errors = enumeration.bit_channels(polarfw.channel("bsc:0.03").table / 2, 8)[0]
    secret = code.sets["x"].blocks[0].where(Role.MESSAGE)
    assert code.figures.fer["bob"].value == pytest.approx(errors[secret].sum(), rel=1e-6)


@pytest.mark.parametrize("blocks", [1, 2])
def test_the_hashed_bound_is_the_binomial_sum(blocks):
    code = polarfw.design("wiretap-hashed", n=256, blocks=blocks, bob="bsc:0.01", eve="bsc:0.3")
    expected = hash_bound(*binomial_density(256 * blocks, 0.3), code.noise["w"])
    assert expected * 0.9999 < code.figures.leakage["eve"].value < expected * 1.02


@pytest.mark.parametrize("check", [0, 8, 32])
def test_a_key_pays_for_every_published_bit_and_for_its_tag(check):
    code = polarfw.design("secret-key", n=512, bob="bsc:0.01", eve="bsc:0.3", check=check)
    published = code.sets["x"].count(Role.PUBLIC)
    margin = 512 - published - check - code.messages["key"].bits
    expected = hash_bound(*binomial_density(512, 0.3), margin)
    assert expected * 0.9999 < code.figures.leakage["eve"].value < expected * 1.02


@pytest.mark.parametrize(
    ("scheme", "more"),
    [
        ("wiretap", {"n": 256, "leakage": 1}),
        ("wiretap-hashed", {"n": 256}),
        ("wiretap-hashed", {"n": 260, "matching": "repeat"}),
        ("secret-key", {"n": 256}),
        ("secret-key", {"n": 256, "margin": 0}),
    ],
)
def test_leakage_owes_nothing_to_eves_degraded_table(scheme, more):
    code = polarfw.design(scheme, bob="bsc:0.01", eve="bsc:0.3", **more)
    exact, loose = (each.figures.leakage["eve"] for each in (code, code.on(eve=Loose(0.3))))
    assert exact.value > 1e-4
    assert loose.value == pytest.approx(exact.value, rel=1e-6)


@pytest.mark.parametrize("n", [12, 20])
def test_rate_matching_takes_the_most_capacity_from_the_upgraded_table(n):
    """The capacities of the indices add up to that of the uses."""
    matching = RateMatching.named("puncture", n)
    source = polarfw.scheme("wiretap", eve=Loose(0.3)).joint_law.source("v", "eve")
    capacity = matching.polarize(polarfw.polarizer("tal-vardy"), source).capacity.upper
    assert capacity.sum() >= n * (1 - stats.entropy([0.3, 0.7], base=2))

"""A budget of advantage for a whole file, and the frame length that is chosen for it."""

import math
import re
from pathlib import Path

import numpy as np
import pytest

import polarfw
from polarfw.files import design_for_file, plan_transfer

STRONG = "design wiretap-hashed advantage=2^-64"


@pytest.mark.slow
def test_the_advantage_adds_over_every_frame_that_is_sent(cli):
    record = cli(f"{STRONG} n=2048 --size 3kB --out code.json --json").record
    code = polarfw.load("code.json")
    assert (code.n, code.file_budget.advantage, record["file"]["advantage"]) == (
        2048,
        *[2**-64] * 2,
    )
    Path("in.bin").write_bytes(bytes(3000))
    printed = cli("encode code.json in.bin --out x.npy").out
    frames = len(np.load("x.npy"))
    total = frames * code.figures.advantage["eve"].value
    assert 2**-65 < total <= record["transfer"]["advantage"]["eve"]["value"] <= 2**-64
    power = float(re.search(r"advantage of eve over all of them: 2\^(\S+) \(bound\)", printed)[1])
    assert 0 <= power - math.log2(total) < 0.11
    assert record["transfer"]["rate"] == 24000 / (frames * 2048)


@pytest.mark.slow
@pytest.mark.parametrize("size", [10, 2000])
def test_the_chosen_length_takes_the_fewest_channel_uses(size):
    def uses(**length):
        scheme = polarfw.scheme(
            "wiretap-hashed",
            advantage=2**-40,
            bob="bec:0.1",
            eve="bec:0.7",
            polarizer="erasure",
            **length,
        )
        try:
            code = design_for_file(scheme, size, keep_n=bool(length))
        except polarfw.DesignError:
            return math.inf
        assert code.n == length.get("n", code.n)
        return plan_transfer(code, size).frames * code.n

    assert uses() == min(uses(n=1 << e) for e in range(7, 14))


@pytest.mark.slow
def test_a_length_is_chosen_only_for_advantage_and_where_none_is_given(cli):
    def length(line):
        return cli(f"{line} --size 20 --json").record["channel_uses"]

    assert length(STRONG) < 4096
    for line in (f"{STRONG} n=4096", f"{STRONG} --sweep n=4096", "design wiretap-hashed"):
        assert length(line) == 4096


@pytest.mark.slow
def test_a_default_that_depends_on_the_length_follows_the_chosen_one():
    scheme = polarfw.scheme(
        "mac-wiretap",
        rule="hash",
        advantage=2**-8,
        bob="adder:variance=0",
        eve="adder:variance=400",
    )
    code = design_for_file(scheme, 10)
    assert 2 * code.scheme.split == code.n < scheme.n


def test_a_share_under_the_least_advantage_is_refused(cli):
    line = "design wiretap-hashed advantage=2^-512 n=4096 --size 1MB"
    assert "leaves each frame less than" in cli(line).refusal


@pytest.mark.slow
def test_the_outage_adds_over_the_file_too(cli):
    channels = "bob=bsc:0.001 eve=awgn:esn0=-25,fading=rayleigh,coherence=frame"
    record = cli(f"{STRONG} n=512 {channels} outage=0.01 --size 500 --out c.json --json").record
    code = polarfw.load("c.json")
    total = record["transfer"]["frames"] * code.figures.outage["eve"].value
    assert 0.005 < total <= record["transfer"]["outage"]["eve"]["value"] <= 0.01
    assert code.file_budget.outage == 0.01


@pytest.mark.slow
def test_a_file_over_the_budget_of_one_frame_is_warned_of_and_the_advice_works(cli):
    Path("in.bin").write_bytes(bytes(200))
    design = "design wiretap-hashed n=512 bob=bec:0.1 eve=bec:0.8 advantage=2^-20 --out code.json"
    cli(design)
    assert "advantage=2^-20 is for one frame" in cli("encode code.json in.bin --out x.npy").err
    cli(f"{design} --size 200")
    assert "adds up" not in cli("encode code.json in.bin --out x.npy").err


@pytest.mark.parametrize("typed", ["2^40", "2**40"])
def test_a_power_without_its_minus_sign_is_shown_with_it(cli, typed):
    assert "such as 2^-40" in cli(f"design wiretap-hashed advantage={typed}").refusal


def test_an_outage_too_small_to_share_among_frames_is_named_as_it_was_given():
    eve = "rayleigh:esn0=-25,coherence=frame"
    scheme = polarfw.scheme("wiretap-hashed", n=256, eve=eve, outage=1e-29)
    with pytest.raises(polarfw.InputError, match="outage=1e-29 leaves each frame less than"):
        design_for_file(scheme, "1MB")

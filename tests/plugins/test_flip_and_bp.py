"""SC-flip and belief propagation."""

import pytest

import polarfw
from reference.trials import inputs, within_budget


@pytest.mark.slow
def test_both_meet_their_marks_against_sc():
    code = polarfw.design("polar", n=1024, k=512, crc=16, channel="awgn:ebn0=2.5")
    sc, flip, bp = (
        polarfw.simulate(code, frames=3000, decoder=name).errors for name in ("sc", "flip", "bp")
    )
    assert (sc > 40, 3 * flip <= sc, bp <= 2 * sc) == (True, True, True)


@pytest.mark.parametrize(
    "more",
    [
        {"channel": "awgn:ebn0=2"},
        {"channel": "awgn:ebn0=2", "systematic": True},
        {"channel": "bec:0.45"},
        {"channel": "z:0.3"},
        {"channel": "z:0.25", "p1": 0.4},
    ],
)
@pytest.mark.parametrize("rule", ["exact", "minsum"])
def test_flip_keeps_what_sc_gets_right_and_mends_much_of_the_rest(rng, more, rule):
    code = polarfw.design("polar", n=256, k=96, crc=16, **more)
    messages = inputs(code, 2000, rng)[0]
    y = code.transmit(code.encode(messages), rng=rng)["bob"]
    sc, flip = (
        (code.decode("bob", y, decoder=f"{name}:rule={rule}")["w"] == messages["w"]).all(axis=1)
        for name in ("sc", "flip")
    )
    assert flip[sc].all()
    assert (~flip).sum() < 0.6 * (~sc).sum()


def test_bp_on_erasures_is_at_least_as_good_as_sc():
    code = polarfw.design("polar", n=256, k=110, channel="bec:0.4")
    sc, bp = (polarfw.simulate(code, frames=3000, decoder=name).errors for name in ("sc", "bp"))
    assert 0 < bp < sc


def test_bp_reads_a_chain_with_keys_and_masks(rng):
    parameters = {"bob": "bsc:0.03", "eve": "bec:0.65", "leakage": 1}
    code = polarfw.design("wiretap", n=512, blocks=2, start="key", fer=0.02, **parameters)
    assert within_budget(polarfw.simulate(code, frames=800, decoder="bp"), 0.02)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("polar n=64 --decoder flip", "needs a code with a CRC"),
        ("polar n=64 p1=0.3 --decoder bp", "takes no shaped code"),
        ("polar n=2^19 --decoder bp", "past the limit of 2^18"),
        ("mac-monotone n=64 --decoder bp", "decoded jointly"),
        ("sopc-siso --decoder flip", "needs a code with a CRC"),
    ],
)
def test_a_decoder_that_cannot_follow_a_code_says_so(cli, line, words):
    outcome = cli(f"run {line} --frames 16 --json")
    assert (outcome.status, outcome.out, words in outcome.err) == (2, "", True)


def test_only_flip_keeps_the_bound(cli):
    line = "run polar n=64 k=20 crc=6 --frames 16 --json --decoder"
    kinds = [cli(line, name).record["fer"]["bob"]["kind"] for name in ("flip", "bp")]
    assert kinds == ["bound", "estimate"]
    assert not polarfw.decoder("flip:rule=minsum").keeps_bounds

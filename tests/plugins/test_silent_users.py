"""Time sharing in which the users take turns."""

import pytest

import polarfw
from reference.trials import within_budget

GAINS = [f"adder:gains={gains},variance=0.15" for gains in ("[1,0]", "[0,1]")]
JOINTS = [[0.5, 0], [0.5, 0]], [[0.5, 0.5], [0, 0]]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("scheme", "name", "values"),
    [
        ("mac-bases", "channel", GAINS),
        ("mac-monotone", "p1", ([0.5, 0], [1, 0.5])),
        ("mac-wiretap", "p1", ([0.5, 0], [0, 0.5])),
        ("mac-wiretap", "bob", GAINS),
        ("ic-confidential", "p1", ([0.5, 0], [0, 0.5])),
        ("bc-confidential", "joint", JOINTS),
        ("bc-marton", "joint", JOINTS),
        ("bc-superposition", "alpha", (0.5, 0)),
    ],
)
def test_each_user_sends_in_its_own_turn(scheme, name, values, tmp_path):
    parts = [{"scheme": scheme, name: value} for value in values]
    code = polarfw.design("time-sharing", parts=parts, n=1024, fer=0.02, leakage=0.1)
    sending = [
        [k for k, message in piece.messages.items() if message.bits] for piece in code.pieces
    ]
    assert sending == [["w1"], ["w2"]]
    assert not code.figures.notes
    assert sum(figure.value for figure in code.figures.fer.values()) <= 0.02
    assert all(figure.value <= 0.1 for figure in code.figures.leakage.values())
    code.save(tmp_path / "code.json")
    assert within_budget(polarfw.simulate(polarfw.load(tmp_path / "code.json"), frames=800), 0.02)


@pytest.mark.slow
def test_a_turn_is_the_single_user_code():
    """With the other user constant, the adder is BPSK in the same noise."""
    parts = [{"scheme": "mac-wiretap", "p1": [0.5, 0], "bob": "adder:variance=0.2"}]
    budgets = {"n": 1024, "fer": 0.01, "leakage": 0.1, "start": "key"}
    turn = polarfw.design("time-sharing", parts=parts, **budgets)
    alone = polarfw.design("wiretap", bob="awgn:variance=0.2", eve="awgn:variance=4", **budgets)
    assert turn.rate("w1") == pytest.approx(alone.rate("w"), abs=0.01)
    assert polarfw.measure_leakage(turn, frames=40)["eve"].value < 0.5


def test_a_receiver_that_hears_nothing_in_one_part_makes_no_errors_there():
    parts = [{"scheme": "bc-marton", "rx2": "bec:1+bec:1"}]
    code = polarfw.design("time-sharing", parts=parts, n=256, fer=0.02)
    assert code.messages["w1"].bits > code.messages["w2"].bits == code.figures.fer["rx2"].value == 0
    assert within_budget(polarfw.simulate(code, frames=800), 0.02)


def test_a_part_in_which_nobody_has_a_rate_is_refused():
    with pytest.raises(polarfw.DesignError, match=r"piece 0 .*no secret rate"):
        polarfw.design("time-sharing", parts=[{"scheme": "ic-confidential", "p1": 0}])

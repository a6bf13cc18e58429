import numpy as np
import pytest

import polarfw
from reference.trials import errors_within_budget, guesses, inputs, within_figures


def test_the_reference_row():
    code = polarfw.design("ic-confidential", n=4096, fer=1e-3, leakage=0.01)
    for name in ("w1", "w2"):
        assert code.messages[name].limit == pytest.approx(0.7192, abs=1e-4)
        assert code.rate(name) == pytest.approx(0.474, rel=0.02)
    assert {f.kind for f in (*code.figures.fer.values(), *code.figures.leakage.values())} == {
        "bound"
    }


def test_each_receiver_decodes_its_own_message_and_guesses_the_other():
    result = polarfw.simulate(polarfw.design("ic-confidential", n=512, fer=0.05), frames=1000)
    assert within_figures(result)
    assert guesses(result.receivers["rx1:w2"])
    assert guesses(result.receivers["rx2:w1"])


def test_an_attack_succeeds_where_the_cross_channel_is_good():
    code = polarfw.design("ic-confidential", n=512).on(rx1="bsc:0.01+bsc:0.01")
    assert polarfw.simulate(code, frames=200).receivers["rx1:w2"].fer < 0.05
    assert code.figures.leakage["rx1:w2"].lower > 0.5 * code.messages["w2"].bits


def test_the_joint_preset_has_real_interference(cli):
    record = cli("run ic-confidential/joint n=1024 fer=0.02 --frames 2000 --json").record
    rows = polarfw.channel(record["parameters"]["rx1"]).table
    assert not np.allclose(rows[0], rows[1])
    for name in ("rx1", "rx2"):
        errors = record["run"]["receivers"][name]["frame_errors"]
        assert errors_within_budget(errors, 2000, record["fer"][name]["value"])


def test_each_sender_has_its_own_law_and_encodes_alone(rng):
    code = polarfw.design(
        "ic-confidential", n=1024, p1=[0.5, 0.4], prefix=["bsc:0.005", None], fer=0.06
    )
    messages, _ = inputs(code, 600, rng)
    sent = {**code.encode({"w1": messages["w1"]}), **code.encode({"w2": messages["w2"]})}
    assert [sent[x].mean() for x in ("x1", "x2")] == pytest.approx([0.5, 0.4], abs=0.01)
    heard = code.transmit(sent, rng=rng)
    for k in "12":
        wrong = (code.decode(f"rx{k}", heard[f"rx{k}"])[f"w{k}"] != messages[f"w{k}"]).any(axis=1)
        assert errors_within_budget(wrong.sum(), 600, code.figures.fer[f"rx{k}"].value)

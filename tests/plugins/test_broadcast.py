import subprocess
import sys

import numpy as np
import pytest

import polarfw
from polarfw import Role
from reference.trials import guesses, inputs, within_budget

SHORT_DOUBLE = {"n": 4096, "fer": 0.02}


def preset(name, **changes):
    return polarfw.experiments.experiment(name).amended(changes).points()[0].code


def both(code, field="rate"):
    return [code.summary()["messages"][name][field] for name in ("w1", "w2")]


@pytest.mark.slow
def test_superposition_on_two_bscs():
    code = polarfw.design(
        "bc-superposition", rx1="bsc:0.01", rx2="bsc:0.1", alpha=0.1, n=4096, fer=1e-2
    )
    assert both(code, "limit") == pytest.approx([0.4131, 0.3199], abs=1e-4)
    assert np.greater_equal(both(code), [0.22, 0.18]).all()
    assert within_budget(polarfw.simulate(code, frames=2000), 1e-2)


@pytest.mark.slow
@pytest.mark.parametrize("law", [{"alpha": 0.02}, {"joint": [[0.54, 0.01], [0.01, 0.44]]}])
def test_superposition_chains_the_cloud_where_the_channels_are_not_degraded(law):
    code = polarfw.design(
        "bc-superposition", rx1="bec:0.5", rx2="bsc:0.11", blocks=3, fer=0.05, divergence=4, **law
    )
    assert code.sets["v"].count(Role.COPY) > 0
    assert min(both(code)) > 0.003
    assert within_budget(polarfw.simulate(code, frames=400), 0.05)


@pytest.mark.slow
def test_blackwell_fails_only_at_the_encoder_and_within_budget():
    code = preset("bc-marton/blackwell")
    assert sum(both(code, "limit")) == pytest.approx(np.log2(3))
    assert sum(both(code)) >= 1.35
    result = polarfw.simulate(code, frames=3000)
    assert result.errors > 0
    assert within_budget(result, 1e-2)


@pytest.mark.parametrize("first", [1, 2])
def test_the_binning_chain_needs_no_genie_and_keeps_the_law(rng, first):
    code = polarfw.design("bc-marton", first=first, n=1024, fer=0.05)
    assert code.sets[f"v{3 - first}"].count(Role.COPY) > 0
    sent = code.encode(inputs(code, 40, rng)[0])
    assert set(sent) == {"x"}
    law = np.bincount(sent["x"].ravel()) / sent["x"].size
    assert law == pytest.approx(np.ravel(code.scheme.joint), abs=0.005)
    assert within_budget(polarfw.simulate(code, frames=300), 0.05)


def test_genie_bits_are_a_signal_and_cost_rate(rng):
    code = preset("bc-marton/noisy", genie=True, n=1024, fer=0.02)
    message, sent = code.messages["w2"], code.encode(inputs(code, 2, rng)[0])
    assert sent["genie"].shape == (2, message.genie_bits)
    assert code.rate("w2") == (message.bits - message.genie_bits) / 1024 < message.bits / 1024
    assert within_budget(polarfw.simulate(code, frames=800), 0.02)
    with pytest.raises(polarfw.InputError, match="genie bits"):
        code.decode("rx2", code.transmit(sent, rng=rng)["rx2"]["y"])


@pytest.mark.slow
def test_the_first_confidential_row():
    code = polarfw.design("bc-confidential", blocks=8, fer=1e-2)
    assert both(code, "limit") == pytest.approx([0.6252] * 2, abs=1e-4)
    assert min(both(code)) >= 0.27
    assert {figure.kind for figure in code.figures.leakage.values()} == {"estimate"}


@pytest.mark.slow
@pytest.mark.parametrize("first", [1, 2])
def test_the_double_chain(first):
    code = preset("bc-confidential/double", first=first, **SHORT_DOUBLE)
    assert both(code, "limit") == pytest.approx([0.3595] * 2, abs=1e-4)
    middle = code.sets[f"v{3 - first}"].blocks[1]
    assert middle["link"].role == middle["shaped carrier"].role == Role.COPY
    assert code.sets[f"v{first}"].blocks[-1].where(Role.PUBLIC).all()
    result = polarfw.simulate(code, frames=750)
    assert within_budget(result, 0.02)
    assert guesses(result.receivers["rx1:w2"])
    assert guesses(result.receivers["rx2:w1"])
    for name, measured in polarfw.measure_leakage(code, frames=32).items():
        assert measured.interval[0] <= code.figures.leakage[name].value <= 0.01


def test_the_papers_double_chain_decodes_and_warns():
    code = polarfw.design("bc-confidential", rule="paper", n=1024, blocks=3, fer=0.05)
    assert code.sets["v1"].blocks[-1].where(Role.PUBLIC).all()
    assert "not secret" in code.figures.notes[0]
    assert within_budget(polarfw.simulate(code, frames=400), 0.05)


DECODE = """
import sys, numpy, polarfw
given = numpy.load("heard.npz")
code = polarfw.load("code.json")
decoded = code.decode("rx2", given["y"], first_frame=7, key={"w2": given["key"]})
numpy.save("w2.npy", decoded["w2"])
"""


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("bc-superposition", {"n": 1024}),
        ("bc-marton", {}),
        ("bc-confidential/double", SHORT_DOUBLE),
    ],
)
def test_another_process_decodes_from_the_saved_code_alone(rng, tmp_path, name, changes):
    code = preset(name, **changes)
    messages, keys = inputs(code, 2, rng)
    heard = code.transmit(code.encode(messages, key=keys, first_frame=7, rng=rng), rng=rng)
    code.save(tmp_path / "code.json")
    np.savez(tmp_path / "heard.npz", y=heard["rx2"], key=keys["w2"])
    subprocess.run([sys.executable, "-c", DECODE], cwd=tmp_path, check=True)
    assert np.array_equal(np.load(tmp_path / "w2.npy"), messages["w2"])


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("bc-marton joint=[[1,1],[0,1]]", "no distribution"),
        ("bc-superposition joint=[[0.6,0.5],[0,-0.1]]", "no distribution"),
        ("bc-confidential joint=[0.5,0.5]", "a list of 2"),
        ("bc-marton map=[[0,1],[2,4]]", "outside the input alphabet"),
        ("bc-marton/blackwell map=[[0,1],[-1,2]]", "outside the input alphabet"),
        ("bc-marton joint=[[0.5,0],[0,0.5]]", "leaves w2 no rate"),
        ("bc-marton blocks=1", "genie=true"),
        ("bc-superposition alpha=0", "leaves w1 no rate"),
        ("bc-superposition alpha=0.5", "leaves w2 no rate"),
        ("bc-confidential joint=[[0.5,0],[0,0.5]]", "no secret rate"),
    ],
)
def test_refusals(cli, line, words):
    assert words in cli(f"design {line}").refusal

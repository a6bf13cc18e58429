import numpy as np
import pytest

import polarfw
from polarfw import Chain, IndexSet, Partition
from reference import enumeration, twins
from reference.trials import within_budget

BLACKWELL = polarfw.experiments.experiment("bc-marton/blackwell").points()[0].scheme.parameters()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("scheme", "more"),
    [
        ("polar", {"n": 512, "channel": "z:0.5", "p1": 0.4}),
        ("polar", {"n": 512, "channel": "bsc:0.02", "p1": 0.15, "crc": 8}),
        ("bc-superposition", {"n": 1024, "blocks": 2}),
        ("bc-marton", {**BLACKWELL, "n": 512}),
        ("bc-marton", {"n": 1024, "genie": True}),
        ("bc-marton", {"n": 2048, "blocks": 2, "rx2": "bec:1+bsc:0.02"}),
        ("mac-monotone", {"n": 512, "p1": [0.3, 0.4], "split": 101}),
        ("mac-monotone", {"n": 512, "split": 101}),
        ("wiretap", {"n": 1024, "p1": 0.4, "leakage": 1}),
        ("bc-confidential", {"n": 1024, "leakage": 1}),
    ],
)
def test_no_measured_error_rate_exceeds_a_proved_one(scheme, more):
    code = polarfw.design(scheme, **{**more, "fer": 0.1, "proved": True})
    figures = code.figures.fer
    assert {figure.kind for figure in figures.values()} == {"bound"}
    assert 0.01 < sum(figure.value for figure in figures.values()) <= 0.1
    assert all(message.bits for message in code.messages.values())
    result = polarfw.simulate(code, frames=2000)
    assert within_budget(result, 0.1)
    assert not result.contradictions


@pytest.mark.parametrize(
    ("p1", "table"), [(0.42, [[1, 0], [0.1, 0.9]]), (0.3, [[0.98, 0.02], [0.02, 0.98]])]
)
@pytest.mark.parametrize("k", [1, 2, 4])
def test_the_bound_is_above_the_exact_error_rate_of_a_tiny_code(p1, table, k):
    code = polarfw.design("polar", n=8, k=k, p1=p1, channel=table, proved=True)
    weight, *_ = enumeration.chain_law(code.sets["x"], p1)
    u, table = enumeration.words(8), np.array(table)
    x = twins.transform(u)
    channel = table[x[:, None], u[None]].prod(axis=2)
    ideal = np.where(x, p1, 1 - p1).prod(axis=1)[:, None] * channel
    wrong = np.zeros(channel.shape, bool)
    for index in code.sets["x"].blocks[0]["message"].indices:
        odds = ideal.reshape(1 << index, 2, -1, 256).sum(axis=2)
        decided = (odds[:, 1] > odds[:, 0])[enumeration.number(u[:, :index])]
        wrong |= decided != u[:, index, None]
    truth = weight @ (channel * wrong).sum(axis=1)
    assert 0 < truth <= code.figures.fer["bob"].value
    assert code.figures.fer["bob"].kind == "bound"


@pytest.mark.slow
def test_the_sizes_that_a_proof_leaves():
    code = polarfw.design("bc-superposition", fer=1e-2, proved=True)
    assert sum(message.bits for message in code.messages.values()) >= 1300
    code = polarfw.design("bc-marton", **{**BLACKWELL, "proved": True})
    assert code.rate("w1") + code.rate("w2") >= 1.3


@pytest.mark.slow
@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("polar p1=0.4 shaping=argmax", "shaping=sample"),
        ("polar p1=0.4 polarizer=monte-carlo:200", "tal-vardy"),
        ("polar polarizer=gaussian channel=awgn:esn0=0", "tal-vardy"),
        ("mac-bases n=64 base=4", "no table"),
    ],
)
def test_what_cannot_be_proved_is_refused(cli, line, words):
    assert words in cli(f"design {line} proved=true").refusal


@pytest.mark.slow
@pytest.mark.parametrize(
    ("line", "doubtful", "uniform"),
    [
        ("bc-superposition", False, False),
        ("bc-superposition divergence=16", True, False),
        ("polar n=128 k=20 channel=z:0.5 p1=0.4", True, False),
        ("polar n=4096 channel=z:0.5 p1=0.4 fer=1e-2", False, True),
        ("polar n=4096 channel=z:0.5 fer=1e-2", False, False),
        ("bc-marton n=1024 genie=true fer=0.01", False, True),
    ],
)
def test_warnings_on_shaping(cli, line, doubtful, uniform):
    notes = " ".join(cli(f"design {line} --json").record["notes"])
    assert ("doubtful" in notes, "uniform input" in notes) == (doubtful, uniform)


def test_a_bare_copy_of_a_masked_parity_is_not_taken_for_uniform():
    every = range(8)
    first = IndexSet("parity", every, "parity", terms=[[]] * 8, mask="public")
    copy = IndexSet("copy", every, "copy", source="parity", offset=-1)
    own = Chain([Partition(8, [IndexSet("message", every, "message", message="w1")])] * 2)
    scheme = polarfw.scheme("bc-marton", n=8, blocks=2, joint=[[0.25, 0.25], [0.25, 0.25]])
    code = scheme.build({"v1": own, "v2": Chain([Partition(8, [first]), Partition(8, [copy])])})
    assert code.figures.fer["rx1"].kind == "estimate"

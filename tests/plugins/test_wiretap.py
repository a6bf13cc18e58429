import contextlib
import itertools
import re

import attrs
import numpy as np
import pytest

import polarfw
from polarfw import Chain, Role
from polarfw._secrecy.chain import SecrecyClasses, secret_chain
from reference import enumeration
from reference.trials import errors_within_budget, guesses, inputs, within_budget

pytestmark = pytest.mark.usefixtures("audit_once")

CHAINED = {"bob": "bsc:0.05", "eve": "bec:0.6", "n": 16384, "blocks": 4}
SMALL_CHAIN = {
    "bob": "bsc:0.03",
    "eve": "bec:0.65",
    "n": 512,
    "blocks": 2,
    "start": "key",
    "fer": 0.01,
    "leakage": 1,
}


@pytest.mark.parametrize(
    ("bob", "eve", "n", "bits"),
    [
        ("bsc:0.02", "bsc:0.2", 1024, 160),
        ("bsc:0.02", "bsc:0.2", 4096, 1093),
        ("bsc:0.02", "bsc:0.2", 16384, 5723),
        ("bec:0.1", "bec:0.6", 1024, 190),
        ("bec:0.1", "bec:0.6", 4096, 1120),
    ],
)
def test_reference_sizes_within_both_budgets(bob, eve, n, bits):
    code = polarfw.design("wiretap", bob=bob, eve=eve, n=n, fer=1e-3, leakage=0.01)
    fer, leakage = code.figures.fer["bob"], code.figures.leakage["eve"]
    assert code.messages["w"].bits == pytest.approx(bits, rel=0.01)
    assert (fer.kind, leakage.kind) == ("bound", "bound")
    assert fer.value <= 1e-3
    assert leakage.value <= 0.01


def test_bob_decodes_and_eve_guesses_unless_she_has_his_channel():
    code = polarfw.design("wiretap", n=1024, fer=0.01)
    result = polarfw.simulate(code, frames=3000)
    assert within_budget(result, code.figures.fer["bob"].value)
    assert guesses(result.receivers["eve"])
    close = polarfw.simulate(code.on(eve="bsc:0.02"), frames=2000).receivers["eve"]
    assert errors_within_budget(close.frame_errors, close.frames, 0.01)


def test_the_sizes_of_the_chained_row():
    code = polarfw.design("wiretap", **CHAINED, start="key")
    assert code.messages["w"].bits == pytest.approx(3893, rel=0.05)
    assert code.messages["w"].key_bits == pytest.approx(117, rel=0.05)
    assert code.sets["v"].count(Role.COPY) == 3 * code.messages["w"].key_bits


def test_bob_decodes_through_the_links():
    code = polarfw.design("wiretap", **{**CHAINED, "n": 4096}, start="key", fer=0.05)
    assert code.sets["v"].count(Role.COPY) > 0
    result = polarfw.simulate(code, frames=300)
    assert within_budget(result, 0.05)
    assert guesses(result.receivers["eve"])


@pytest.mark.slow
@pytest.mark.parametrize("parameters", [CHAINED, {"n": 128}, {"bob": "bec:0.3", "eve": "bec:0.5"}])
def test_every_mend_of_a_refusal_works(parameters):
    with pytest.raises(polarfw.DesignError) as refusal:
        polarfw.design("wiretap", **parameters)
    mends = re.search(r"would do: (.*?)\.( |$)", str(refusal.value))[1].split(", or ")
    assert ("start=key" in mends) == (parameters is CHAINED)
    for mend in mends:
        changes = dict(item.split("=") for item in mend.split())
        assert polarfw.design("wiretap", **{**parameters, **changes}).rate("w") > 0


def designed_sets(scheme):
    """Designs at several budgets, and chains with a link, which no design this short needs."""
    for fer, leakage in itertools.product([0.03, 0.3], [0.05, 0.5]):
        with contextlib.suppress(polarfw.DesignError):
            yield scheme.variant(fer=fer, leakage=leakage).choose()
    if scheme.n == 4:
        at, none = np.eye(4, dtype=bool), np.zeros(4, bool)
        last = "random" if scheme.p1 == 0.5 else "drawn"
        empty = dict.fromkeys(attrs.fields_dict(SecrecyClasses), none)
        cells = SecrecyClasses(
            **{**empty, "frozen": at[0], "secret": at[1], "link": at[2], last: at[3]}
        )
        yield {"v": secret_chain(cells, "w", scheme.blocks, scheme.start)}


def tiny_codes(laws):
    channels = [("bsc:0.02", "bsc:0.3"), ("bec:0.1", "z:0.7"), ("z:0.1", "bsc:0.2")]
    shapes, seen = [(4, 1), (4, 2), (8, 1), (2, 3)], set()
    choices = itertools.product(channels, shapes, ["public", "key"], ["budget", "paper"], laws)
    for (bob, eve), (n, blocks), start, rule, law in choices:
        given = {"bob": bob, "eve": eve, "n": n, "blocks": blocks, "start": start, "rule": rule}
        scheme = polarfw.scheme("wiretap", **given, **law)
        table = (np.eye(2) if scheme.prefix is None else scheme.prefix.table) @ scheme.eve.table
        for sets in designed_sets(scheme):
            if (key := (eve, sets["v"], str(law))) not in seen:
                seen.add(key)
                yield scheme.build(sets), enumeration.leakage(sets["v"], table, scheme.p1)


def test_no_bound_is_below_enumeration():
    codes = list(tiny_codes([{}, {"prefix": "z:0.1"}]))
    assert len(codes) > 50
    assert sum(code.messages["w"].key_bits > 0 for code, _ in codes) > 3
    for code, truth in codes:
        figure = code.figures.leakage["eve"]
        assert figure.kind == "bound"
        assert (figure.lower or 0) - 1e-9 <= truth <= figure.value + 1e-9
        assert truth <= polarfw.measure_leakage(code, frames=4000)["eve"].interval[1] * 1.1


@pytest.mark.slow
@pytest.mark.parametrize("shaping", ["sample", "argmax"])
def test_no_estimate_is_below_enumeration(shaping):
    laws = [{"p1": 0.45, "shaping": shaping}, {"p1": 0.3, "prefix": "z:0.1", "shaping": shaping}]
    codes = list(tiny_codes(laws))
    assert len(codes) > 20
    for code, truth in codes:
        figure = code.figures.leakage["eve"]
        assert figure.kind == "estimate"
        assert truth <= figure.value + 1e-9
        assert truth <= polarfw.measure_leakage(code, frames=4000)["eve"].interval[1] * 1.1 + 1e-9


def test_rank_equals_enumeration():
    code = polarfw.design(
        "wiretap", bob="bec:0.1", eve="bec:0.6", n=4, blocks=2, fer=0.3, leakage=1
    )
    measured = polarfw.measure_leakage(code, frames=3000)["eve"]
    truth = enumeration.leakage(code.sets["v"], code.scheme.eve.table)
    assert measured.method == "rank"
    assert measured.interval[0] < truth < measured.interval[1] < truth + 0.1


def test_rank_stays_under_the_bound_and_catches_a_broken_code(monkeypatch):
    code = polarfw.design("wiretap", **SMALL_CHAIN)
    bound = code.figures.leakage["eve"].value
    assert code.sets["v"].count(Role.COPY) > 0
    assert polarfw.measure_leakage(code, frames=300)["eve"].value < bound
    losses = polarfw.measure_leakage(code, frames=5000, method="log-loss")["eve"]
    assert losses.value == pytest.approx(bound, rel=0.1)

    zeroed = Chain([b.replacing(b["random"].recast(Role.FIXED)) for b in code.sets["v"].blocks])
    assert (
        polarfw.measure_leakage(code.scheme.build({"v": zeroed}), frames=20)["eve"].interval[0]
        > 20 * bound
    )
    # The same fault inside the encoder, where the sets do not show it.
    monkeypatch.setattr(code.layouts["v"], "private", np.empty(0, np.int32))
    with pytest.warns(UserWarning, match="contradicts its bound"):
        assert polarfw.measure_leakage(code, frames=20)["eve"].interval[0] > 20 * bound


def test_the_papers_rule_leaks_and_says_so():
    code = polarfw.design("wiretap", bob="bsc:0.05", eve="bec:0.6", rule="paper")
    figure, measured = code.figures.leakage["eve"], polarfw.measure_leakage(code, frames=30)["eve"]
    assert 450 < figure.lower < figure.value < figure.lower + 10
    assert measured.interval[0] < figure.value
    assert figure.lower < measured.interval[1]
    assert "not secret" in code.figures.notes[0]


def test_told_the_message_eve_finds_the_random_bits_from_the_far_end(rng):
    code = polarfw.design(
        "wiretap", bob="bsc:0.08", eve="bec:0.49", n=16384, blocks=3, rule="paper", fer=1e-4
    )
    chain = code.sets["v"]
    assert chain.count(Role.COPY) > 0
    assert chain.blocks[-1]["carrier"].role == chain.blocks[0]["link"].role == Role.PUBLIC
    messages, _ = inputs(code, 20, rng)
    sent = code.encode(messages)
    z = code.transmit(sent, rng=rng)["eve"]
    assert np.array_equal(code.recover("eve", z, told=messages)["v"], sent["x"])
    assert code.routes(code.receivers["eve"], 0, ["w"])["v"].backward
    assert (code.recover("eve", z)["v"] != sent["x"]).any(axis=1).all()


@pytest.mark.parametrize(
    ("bob", "eve", "capacity", "p1", "prefix", "orders"),
    [
        ("bsc:0.05", "bsc:0.2", 0.43553, 0.5, None, [True, True, True]),
        ("bsc:0.1", "bec:0.5", 0.05902, 0.5, [0.054, 0.946], [False, False, False]),
        ("bec:0.45", "bsc:0.1", 0.04687, 0.0975, None, [False, False, True]),
        ("z:0.2", "bec:0.6", 0.23332, 0.369, [0, 0.978], [False, False, False]),
        ("bsc:0.2", "bsc:0.1", 0, 0.5, None, [False, False, False]),
    ],
)
def test_secrecy_capacities(bob, eve, capacity, p1, prefix, orders):
    record = polarfw.limits("wiretap", bob=bob, eve=eve).summary()
    found = record["input"]["prefix"]
    assert record["capacity"] == pytest.approx(capacity, abs=1e-5)
    assert record["input"]["p1"] == pytest.approx(p1, abs=1e-3)
    assert (found and [row[1] for row in found]) == pytest.approx(prefix, abs=1e-3)
    assert [record[name] for name in ("degraded", "less_noisy", "more_capable")] == orders


@pytest.mark.parametrize(
    ("erasure", "count"), [(0.2, 3), (0.201, 2), (0.36, 2), (0.361, 1), (0.468, 1), (0.47, 0)]
)
def test_a_bec_leads_a_bsc_up_to_nairs_three_thresholds(erasure, count):
    orders = polarfw.information.compare(
        polarfw.channel(f"bec:{erasure}"), polarfw.channel("bsc:0.1")
    )
    assert sum(orders.values()) == count


@pytest.mark.slow
def test_the_optimal_input_is_sent_and_decoded(rng):
    code = polarfw.design("wiretap", bob="z:0.1", eve="bsc:0.2", input="optimal", fer=0.02)
    best = polarfw.limits("wiretap", bob="z:0.1", eve="bsc:0.2")
    assert code.messages["w"].limit == pytest.approx(best.capacity)
    assert code.rate("w") > 0.1
    result = polarfw.simulate(code, frames=800)
    assert within_budget(result, 0.02)
    assert guesses(result.receivers["eve"])
    x = code.encode(inputs(code, 100, rng)[0], rng=rng)["x"]
    assert x.mean() == pytest.approx(code.scheme.p1, abs=0.005)
    assert code.on(eve="bec:0.9").scheme == attrs.evolve(code.scheme, eve="bec:0.9")


def test_shaped_bits_that_bob_cannot_decode_reach_him_through_the_chain():
    code = polarfw.design(
        "wiretap", bob="bsc:0.1", eve="bec:0.95", p1=0.2, n=8192, blocks=3, start="key", fer=0.04
    )
    first, middle, _ = code.sets["v"].blocks
    assert middle["shaped link"].role == Role.DRAWN
    assert first["shaped carrier"].mask == "key"
    assert code.figures.leakage["eve"].value <= 0.01
    result = polarfw.simulate(code, frames=400)
    assert within_budget(result, 0.04)
    assert guesses(result.receivers["eve"])

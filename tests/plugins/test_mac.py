import itertools

import numpy as np
import pytest

import polarfw
from polarfw_mac.orders import nearest_order
from reference.trials import guesses, inputs, within_budget

THREE = "adder:users=3,variance=0.5"


def rates(code):
    return np.array([code.rate(name) for name in code.messages])


@pytest.mark.parametrize(
    ("channel", "order", "expected"),
    [
        (THREE, [0, 2, 4, 1, 3, 5], [0.3020, 0.4031, 0.6629]),
        ("adder:variance=0.5", [0, 1, 2, 3], [0.3892, 0.7215]),
        ("adder:variance=0.5", [0, 2, 1, 3], [0.4219, 0.6887]),
        ("adder:variance=0.5", [0, 2, 3, 1], [0.5339, 0.5767]),
    ],
)
def test_reference_rates(channel, order, expected):
    found = polarfw.scheme("mac-bases", channel=channel, order=order).asymptotic_rates()
    assert list(found.values()) == pytest.approx(expected, abs=2e-4)


def test_three_users_reach_345_points_and_the_search_finds_the_near_ones(rng):
    scheme = polarfw.scheme("mac-bases", channel=THREE)
    record, base = scheme.limits().summary(), scheme.reading().base(scheme.joint_law, "bob")
    bounds = [record["bounds"][name] for name in ("w1", "w1+w2", "w1+w2+w3")]
    assert bounds == pytest.approx([0.72145, 1.11064, 1.36806], abs=2e-5)
    assert record["points"] == 345
    points = np.array([base.rates(order) for order in itertools.permutations(range(6))])
    assert np.allclose(points.sum(axis=1), bounds[2], atol=1e-4)
    assert bounds[2] - bounds[1] - 1e-4 < points.min() < points.max() < bounds[0] + 1e-4
    corners = np.array(record["region"]["rate region"])
    for target in rng.dirichlet(np.full(6, 0.4), 40) @ corners:
        found = base.rates(nearest_order(base.rates, target, 2))
        assert np.linalg.norm(found - target) < np.linalg.norm(points - target, axis=1).min() + 0.03


@pytest.mark.slow
@pytest.mark.parametrize(("users", "base"), [(2, 8), (3, 4), (4, 2), (6, 1)])
def test_the_largest_bases_find_their_order_and_decode(rng, users, base):
    given = {"channel": f"adder:users={users},variance=0.1", "n": 256, "fer": 0.05}
    corners = polarfw.limits("mac-bases", **given, order=range(users)).curves[0].points
    target = rng.dirichlet(np.ones(len(corners))) @ corners
    code = polarfw.design("mac-bases", **given, base=base, rates=target)
    assert abs([m.limit for m in code.messages.values()] - target).max() <= (users - 1) / base
    assert within_budget(polarfw.simulate(code, frames=300), 0.05)


@pytest.mark.slow
@pytest.mark.parametrize(("n", "least"), [(1024, 0.755), (4096, 0.83)])
def test_a_base_beats_time_sharing(n, least):
    code = polarfw.design("mac-bases", order=[0, 2, 3, 1], n=n, fer=1e-2)
    shared = polarfw.design("time-sharing", n=n, fer=1e-2)
    assert shared.channel_uses == n
    assert rates(code).sum() >= least > rates(shared).sum()
    assert code.figures.fer["bob"].kind == "bound"
    assert within_budget(polarfw.simulate(code, frames=2000), 1e-2)


@pytest.mark.slow
def test_three_users_encode_alone_and_decode_in_an_order_that_is_not_monotone(rng):
    code = polarfw.design("mac-bases", channel=THREE, order=[1, 2, 5, 0, 4, 3], n=4096)
    messages, _ = inputs(code, 20, rng)
    sent = {f"x{k}": code.encode({f"w{k}": messages[f"w{k}"]})[f"x{k}"] for k in "123"}
    y = code.transmit(sent, rng=rng)["bob"]
    own = code.decode_llr("bob", 1e6 - (y[..., None] - np.array([3, 1, 1, -1, 1, -1, -1, -3])) ** 2)
    for decoded in (code.decode("bob", y), own):
        assert all(np.array_equal(decoded[name], messages[name]) for name in messages)


@pytest.mark.parametrize("channel", ["adder:variance=0.5", "adder:variance=0"])
def test_the_two_schemes_decide_alike_at_half(rng, channel):
    chain = polarfw.design("mac-monotone", channel=channel, n=256, split=128, fer=0.5)
    bases = polarfw.scheme("mac-bases", channel=channel, n=256, order=[0, 2, 3, 1]).build(
        chain.sets
    )
    messages, _ = inputs(chain, 300, rng)
    y = chain.transmit(chain.encode(messages), rng=rng)["bob"]
    first, second = (np.hstack(list(code.decode("bob", y).values())) for code in (chain, bases))
    sent = np.hstack(list(messages.values()))
    wrong = (first != sent).any(axis=1)
    assert 0.05 < wrong.mean() < 0.6
    assert np.array_equal(wrong, (second != sent).any(axis=1))
    # After a wrong guess on a noiseless channel, what follows is impossible and has no posterior.
    assert np.array_equal(first, second) or channel.endswith("=0")


def test_the_noiseless_adder():
    code = polarfw.design("mac-monotone", channel="adder:variance=0", n=256, split=128, fer=1e-3)
    assert rates(code) == pytest.approx([0.527, 0.719], abs=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize(
    "more",
    [{}, {"p1": [0.4, 0.3]}, {"polarizer": "monte-carlo:3000"}, {"split": 0}, {"split": 512}],
)
def test_any_split_decodes(more):
    code = polarfw.design("mac-monotone", **{"n": 512, "split": 333, "fer": 0.03, **more})
    assert rates(code).min() > 0.05
    assert (code.figures.fer["bob"].kind == "bound") == ("split" in more)
    assert within_budget(polarfw.simulate(code, frames=3000), 0.03)


def test_rates_choose_the_split():
    code = polarfw.design("mac-monotone", n=256, rates=[0.6, 0.5106])
    assert [m.limit for m in code.messages.values()] == pytest.approx([0.6, 0.5106], abs=0.015)
    assert "short of" in code.figures.notes[0]


@pytest.mark.slow
def test_the_wiretap_row_and_a_point_inside_the_face():
    given = {"n": 16384, "blocks": 4, "start": "key", "fer": 1e-2, "leakage": 0.01}
    corner = polarfw.design("mac-wiretap", **given, split=16384, eve_split=16384)
    assert rates(corner) == pytest.approx([0.16, 0.72], abs=0.02)
    assert sum(m.limit for m in corner.messages.values()) == pytest.approx(
        1.4954 - 0.2921, abs=2e-4
    )
    inner = polarfw.design("mac-wiretap", n=4096, fer=0.04, start="key", rates=[0.6, 0.6])
    assert [m.limit for m in inner.messages.values()] == pytest.approx([0.6, 0.6], abs=0.02)
    assert rates(inner).min() > 0.2
    assert inner.figures.leakage["eve"].kind == "bound"
    result = polarfw.simulate(inner, frames=400)
    assert within_budget(result, 0.04)
    assert guesses(result.receivers["eve"])


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("mac-bases rates=1,1", "nearest point in it is rates=[0.5553, 0.5553]"),
        ("mac-monotone rates=0.9,0.1", "rates=[0.7214, 0.1]"),
        ("mac-wiretap rates=1,1", "nearest point"),
        ("mac-bases rates=0.1", "give 2"),
        ("mac-bases order=0,1,1,3", "no permutation"),
        ("mac-bases order=0,1,2", "power of two"),
        ("mac-bases order=0,1,2,3 base=4", "need 8"),
        ("mac-bases n=4 base=8", "no longer than n=4"),
        ("mac-bases base=16", "try base=8"),
        ("mac-bases channel=adder:users=7,variance=1", "6 users"),
        ("mac-bases channel=bsc:0.1", "2^m"),
        ("mac-monotone split=1025", "from 0 to n=1024"),
        (f"mac-monotone channel={THREE}", "3 binary inputs"),
        ("mac-wiretap eve_split=-1", "out of range"),
    ],
)
def test_refusals(cli, line, words):
    assert words in cli(f"design {line}").refusal


def test_points_are_counted_only_where_every_order_is_tried():
    def record(users, base):
        channel = f"adder:users={users},variance=0"
        return polarfw.limits("mac-bases", channel=channel, base=base).summary()

    assert record(4, 1)["points"] == 24  # each order of the users is a corner of its own
    assert "points" not in record(4, 2)
    assert "points" not in record(2, 4)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("limits mac-bases base=1 channel=adder:variance=0", "far from its aim"),
        ("design mac-bases base=1 channel=adder:variance=0 n=64", "far from its aim"),
        ("limits mac-bases base=1 channel=adder:variance=0 rates=0.75,0.75", "short of rates"),
        ("limits mac-monotone n=2 channel=adder:variance=0 rates=0.6,0.9", "short of rates"),
        ("limits mac-bases base=1 channel=adder:variance=0 rates=0.4,0.9", None),
        ("limits mac-bases base=1 order=0,1", None),
        ("limits mac-bases", None),
    ],
)
def test_a_point_far_from_its_aim_has_a_warning(cli, line, words):
    outcome = cli(f"{line} --json")
    if words is None:
        assert ("notes" in outcome.record, outcome.err) == (False, "")
    else:
        assert words in outcome.err
        assert words in outcome.record["notes"][-1]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("scheme", "more"),
    [
        ("mac-bases", {}),
        ("mac-bases", {"base": 4}),
        ("mac-monotone", {}),
        ("time-sharing", {}),
    ],
)
def test_sampling_rates_any_length_as_the_erasure_recursion_does(scheme, more):
    given = {"n": 90, "channel": "bec:0.1+bec:0.3", "fer": 0.1, **more}
    sampled = polarfw.design(scheme, polarizer="monte-carlo:2000", **given)
    exact = polarfw.design(scheme, polarizer="erasure", **given)
    assert rates(sampled) == pytest.approx(rates(exact), abs=0.03)
    assert within_budget(polarfw.simulate(sampled, frames=500), 0.1)

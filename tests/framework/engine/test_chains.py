"""The engine and its accounting, on chains that no scheme would choose."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import polarfw
from polarfw import Chain, IndexSet, Partition, Receiver, Role, Single
from reference import enumeration, twins
from reference.trials import inputs


def random_chain(rng, n, blocks, roles=("message", "private", "public", "key")):
    """One index in each set, with random roles, and copies that point either way."""
    grid = [[IndexSet(f"s{i}", [i], rng.choice(roles)) for i in range(n)] for _ in range(blocks)]
    places = [divmod(int(place), n) for place in rng.permutation(n * blocks)]
    block, index = places.pop()
    grid[block][index] = IndexSet(f"s{index}", [index], "message")
    while len(places) > 1 and rng.random() < 0.8:
        (b, i), (c, j) = places.pop(), places.pop()
        if b != c and (c > b or grid[c][j].role not in ("argmax", "sampled", "drawn")):
            mask = rng.choice([None, None, "public", "key"])
            grid[b][i] = IndexSet(f"s{i}", [i], "copy", source=f"s{j}", offset=c - b, mask=mask)
    return Chain([Partition(n, sets) for sets in grid])


def wiretap(chain, **parameters):
    scheme = polarfw.scheme("wiretap", n=chain.n, blocks=len(chain.blocks), **parameters)
    return scheme.build({"v": chain})


@given(st.integers(0, 2**32), st.sampled_from([(2, 2), (2, 4), (4, 1), (4, 2), (8, 1)]))
def test_leakage_of_any_chain_lies_within_its_bounds(seed, shape):
    rng = np.random.default_rng(seed)
    chain, table = random_chain(rng, *shape), rng.dirichlet(np.full(3, 0.7), 2)
    figure = wiretap(chain, eve=table, rule="paper").figures.leakage["eve"]
    assert figure.kind == "bound"
    assert figure.lower - 1e-9 <= enumeration.leakage(chain, table) <= figure.value + 1e-9


@given(st.integers(0, 2**32))
def test_any_chain_round_trips(seed):
    rng = np.random.default_rng(seed)
    code = wiretap(
        random_chain(rng, 8, 3, [role for role in Role if role not in ("copy", "check", "parity")]),
        bob="bsc:0",
        p1=0.3,
    )
    messages, keys = inputs(code, 5, rng)
    x = code.encode(messages, key=keys, first_frame=seed)["x"]
    assert np.array_equal(code.decode("bob", x, key=keys, first_frame=seed)["w"], messages["w"])


@pytest.mark.parametrize("blocks", [1, 2])
@pytest.mark.parametrize(
    ("role", "mask"),
    [("message", mask) for mask in (None, "public", "key")]
    + [(role, None) for role in Role if role not in ("message", "copy", "check", "parity")],
)
def test_a_plain_code_round_trips_whatever_one_set_holds(rng, role, mask, blocks):
    """Only some of these may take the short way of a plain code."""
    sets = [IndexSet("f", [0, 1, 4], "fixed"), IndexSet("m", [3, 6, 7], "message")]
    block = Partition(8, [*sets, IndexSet("odd", [2, 5], role, mask=mask)])
    code = wiretap(Chain([block] * blocks), bob="bsc:0", p1=0.3)
    messages, keys = inputs(code, 40, rng)
    x = code.encode(messages, key=keys)["x"]
    assert np.array_equal(code.decode("bob", x, key=keys)["w"], messages["w"])


@pytest.mark.parametrize("seed", range(8))
def test_the_encoder_sends_the_law_that_enumeration_assumes(seed):
    rng = np.random.default_rng(seed)
    chain = random_chain(
        rng, 4, 2, [role for role in Role if role not in ("copy", "check", "parity")]
    )
    code = wiretap(chain, p1=0.3)
    messages, keys = inputs(code, 30_000, rng)
    x = code.encode(messages, key=keys, rng=rng)["x"]
    seen = np.bincount(enumeration.number(x), minlength=256)
    weight, _, _, codeword = enumeration.chain_law(chain, 0.3)
    expected = np.bincount(codeword, weight, 256) * 30_000
    assert not seen[expected == 0].any()
    assert stats.chisquare(seen[expected > 0], expected[expected > 0]).pvalue > 1e-4


def test_the_carriers_count():
    """Without them the sum falls below the truth."""
    first = [IndexSet("c", [1], "private"), IndexSet("d", [2], "key")]
    second = [IndexSet("c", [1], "message"), IndexSet("d", [2], "copy", source="c", offset=-1)]
    rest = [IndexSet("f", [0], "public"), IndexSet("r", [3], "private")]
    chain = Chain([Partition(4, first + rest), Partition(4, second + rest)])
    capacity = polarfw.polarize("bec:0.5", 4).capacity.upper
    figure = wiretap(chain, eve="bec:0.5").figures.leakage["eve"]
    assert figure.value == pytest.approx(2 * (capacity[0] + capacity[1]))


def test_zeros_on_an_asymmetric_channel_give_no_bound():
    chain = Chain(
        [Partition(4, [IndexSet("m", [2, 3], "message"), IndexSet("f", [0, 1], "fixed")])]
    )
    figures = wiretap(chain, bob="bsc:0.1", eve="z:0.5").figures
    assert (figures.fer["bob"].kind, figures.leakage["eve"].kind) == ("bound", "estimate")


def test_public_randomness_follows_the_frame_number(rng):
    code = polarfw.design("polar", n=256, k=40, channel="z:0.3")
    zeros = np.zeros((40, 40), np.uint8)
    whole = code.encode({"w": zeros})["x"]
    assert np.array_equal(code.encode({"w": zeros[:7]}, first_frame=33)["x"], whole[33:])
    frozen = twins.transform(whole)[:, code.sets["x"].blocks[0].where(Role.PUBLIC)]
    assert len(np.unique(frozen, axis=0)) == 40
    assert frozen.mean() == pytest.approx(0.5, abs=0.03)


@pytest.mark.parametrize(
    ("sets", "words"),
    [
        ([[0, 1], [1, 2, 3]], "overlap at index 1"),
        ([[0, 1], [3]], "index 2 is in none"),
        ([[0, 1, 2], [3, 4]], "outside"),
        ([[0, 1, 2], [3, -1]], "outside"),
        ([[0, 1, 1], [2, 3]], "twice"),
        ([[0.5], [1, 2, 3]], "no index set"),
    ],
)
def test_a_partition_must_be_one(sets, words):
    with pytest.raises(polarfw.InputError, match=words):
        Partition(4, [IndexSet(f"s{k}", indices, "public") for k, indices in enumerate(sets)])


def test_a_link_must_have_its_other_end():
    block = Partition(
        2, [IndexSet("a", [0], "private"), IndexSet("b", [1], "copy", source="a", offset=-1)]
    )
    with pytest.raises(polarfw.InputError, match="outside the chain"):
        Chain([block, block])


def test_a_crc_of_a_keyed_message_counts():
    sets = [
        IndexSet("m", range(5), "message", mask="key"),
        IndexSet("c", [5, 6, 7], "check", mask="public"),
    ]
    code = wiretap(Chain([Partition(8, sets)], crc=0b1011), eve="bsc:0")
    assert code.figures.leakage["eve"].value == pytest.approx(3)


OWN, BOTH = [Single("v1")], [Single("v2"), Single("v1", given="v2")]


@pytest.mark.parametrize(
    ("party", "words"),
    [
        (Receiver("e", "w1", OWN, hears="rx2", eavesdrops=True), "not noise"),
        (Receiver("e", ["w1", "w2"], BOTH, hears="rx2", eavesdrops=True), "must cover v2"),
        (Receiver("e", "w1", BOTH[1:], hears="rx1"), "before it has read it"),
        (Receiver("e", "w1", BOTH, hears="rx1"), "without its key"),
        (
            Receiver("e", "w2", [*OWN, Single("v2", given="v1")], hears="rx2", eavesdrops=True),
            "holds its key",
        ),
    ],
)
def test_readings_that_no_proof_covers_are_refused(monkeypatch, party, words):
    scheme = polarfw.scheme("ic-confidential", n=2)
    usual = scheme.receivers()[:2]
    monkeypatch.setattr(type(scheme), "receivers", lambda _: [*usual, party])
    sets = {
        f"v{k}": Chain(
            [
                Partition(
                    2,
                    [
                        IndexSet("m", [1], "message", message=f"w{k}"),
                        IndexSet("f", [0], role, message=f"w{k}"),
                    ],
                )
            ]
        )
        for k, role in ((1, "public"), (2, "key"))
    }
    with pytest.raises(polarfw.InputError, match=words):
        scheme.build(sets)

"""A set of channels as the eavesdropper's."""

import functools
import itertools
import pickle

import attrs
import numpy as np
import pytest
from scipy.optimize import brentq

import polarfw
from polarfw import InputError
from polarfw.channels import product_channel
from polarfw.coding import LayeredCode
from polarfw.sets import hashed_sets
from reference import twins
from reference.enumeration import entropy, number, words

LIST, CLASS = "any:[bsc:0.2,bec:0.6]", "any:capacity=0.278"
SMALL = {"n": 256, "bob": "bsc:0.001"}
FAMILIES = {
    "symmetric": lambda p: np.array([[1 - p / 2, p / 2], [p / 2, 1 - p / 2]]),
    "erasure": lambda p: np.array([[1 - p, 0, p], [0, 1 - p, p]]),
    "asymmetric": lambda p: np.array([[1, 0], [p, 1 - p]]),
}


def member(family, capacity):
    """The table of a family that has this information under a uniform input."""

    def surplus(p):
        table = FAMILIES[family](p)
        return 1 + entropy(table.mean(axis=0)) - entropy(table / 2) - capacity

    return FAMILIES[family](brentq(surplus, 0, 1, xtol=1e-15))


def members(capacity, n):
    """Members of a class, each as a table for every use."""
    yield from ([member(family, capacity)] * n for family in FAMILIES)
    uneven = [member("asymmetric", capacity * 1.5), member("erasure", capacity / 2)]
    yield uneven * (n // 2)
    seen = round(capacity * n)
    yield [np.eye(2)] * seen + [np.ones((2, 1))] * (n - seen)
    yield [np.ones((2, 1))] * (n - seen) + [np.eye(2)] * seen


def tiny_code(eve, n, noise, bits):
    sets = hashed_sets({"x": np.arange(n)[::-1][: noise + bits]}, {"x": "w"}, {"w": noise}, n)
    return polarfw.scheme("wiretap-hashed", n=n, bob="bsc:0", eve=eve).build(sets)


def true_figures(code, tables):
    """The advantage and the leakage, over every hash, mask, frozen value and pair of messages."""
    block, n = code.sets["x"].blocks[0], len(tables)
    random, secret = block["random"].indices, block["message"].indices
    frozen = np.setdiff1d(np.arange(n), [*random, *secret])
    r, m = len(random), len(secret)
    to_eve = functools.reduce(np.kron, tables)[number(twins.transform(words(n)))]
    views = []
    for diagonals, mask, fixed in itertools.product(words(r + m - 1), words(m), words(len(frozen))):
        toeplitz = diagonals[np.arange(m)[:, None] - np.arange(r) + r - 1]
        u = np.zeros((1 << m, 1 << r, n), np.uint8)
        u[..., random], u[..., frozen] = words(r), fixed
        u[..., secret] = words(m)[:, None] ^ mask ^ words(r) @ toeplitz.T % 2
        views.append(to_eve[number(u.reshape(-1, n))].reshape(1 << m, 1 << r, -1).mean(axis=1))
    laws = np.hstack(views) / len(views)
    advantage = max(abs(a - b).sum() / 2 for a, b in itertools.combinations(laws, 2))
    return advantage, entropy(laws.mean(axis=0)) + m - entropy(laws / len(laws))


def figures(code):
    return np.array([code.figures.advantage["eve"].value, code.figures.leakage["eve"].value])


@pytest.mark.parametrize(
    ("n", "noise", "bits", "capacity", "nearness"),
    [(4, 1, 3, 0.25, 0.5), (4, 1, 2, 0.25, 0.5), (4, 2, 2, 0.25, 0.4), (4, 3, 1, 0.5, 0.4)],
)
def test_no_member_of_a_class_gains_more_than_is_claimed(n, noise, bits, capacity, nearness):
    code = tiny_code(f"any:capacity={capacity}", n, noise, bits)
    truths = np.array([true_figures(code, tables) for tables in members(capacity, n)])
    assert (truths <= figures(code) + 1e-12).all()
    assert nearness * figures(code)[0] <= truths[:, 0].max() < figures(code)[0] < 1


def test_no_member_of_a_list_gains_more_than_is_claimed():
    specs = ["bsc:0.3", "bec:0.7", "z:0.6"]
    code = tiny_code(f"any:[{','.join(specs)}]", 4, 1, 2)
    truths = np.array([true_figures(code, [polarfw.channel(spec).table] * 4) for spec in specs])
    assert (truths <= figures(code)).all()
    assert truths[:, 0].max() >= figures(code)[0] / 2


def renyi_forms(table, uses, noise):
    """Both Rényi forms for a table, straight from their definitions."""
    order = np.linspace(1.001, 2, 2000)
    rho, powers = 1 - 1 / order, (table[..., None] ** order).mean(axis=0)
    exponent = uses * np.log2((powers ** (1 / order)).sum(axis=0)) - rho * noise
    return np.array([np.exp2(exponent - rho).min(), (np.exp2(exponent) / rho / np.log(2)).min()])


def test_a_class_has_the_renyi_forms_of_its_bsc_which_no_other_member_exceeds():
    code = polarfw.design("wiretap-hashed", eve="any:capacity=0.3", **SMALL)
    forms = {name: renyi_forms(member(name, 0.3), 256, code.noise["w"]) for name in FAMILIES}
    assert figures(code) == pytest.approx(forms["symmetric"], rel=0.01)
    assert (forms["erasure"] < figures(code)).all()
    assert (forms["asymmetric"] < figures(code)).all()


def test_a_class_allows_for_an_eve_who_listens_only_to_one_look_at_each_repeated_bit():
    scheme = polarfw.scheme("wiretap-hashed", n=320, bob="bsc:0.001", matching="repeat", eve=CLASS)
    code = scheme.design()
    assert scheme.rate_matching.length == 256
    one_look = renyi_forms(member("symmetric", 0.278 * 320 / 256), 256, code.noise["w"])
    assert (one_look <= figures(code) * 1.001).all()


@pytest.mark.slow
@pytest.mark.parametrize(("budget", "bits"), [({"advantage": "2^-64"}, 1217), ({}, 1541)])
def test_a_class_keeps_the_reference_number_of_bits(budget, bits):
    code = polarfw.design("wiretap-hashed", eve=CLASS, **budget)
    assert abs(code.k - bits) <= 1
    expected = renyi_forms(member("symmetric", 0.278), 4096, code.noise["w"])
    assert figures(code) == pytest.approx(expected, rel=0.01, abs=0)
    assert code.figures.advantage["eve"].kind == code.figures.leakage["eve"].kind == "bound"


def test_each_figure_of_a_list_is_the_largest_of_its_members():
    specs = ["bsc:0.2", "bec:0.675"]
    code = polarfw.design("wiretap-hashed", eve=f"any:[{','.join(specs)}]", **SMALL)
    each = np.array([figures(code.on(eve=spec)) for spec in specs])
    assert figures(code).tolist() == each.max(axis=0).tolist()
    assert code.k == min(polarfw.design("wiretap-hashed", eve=spec, **SMALL).k for spec in specs)


@pytest.mark.slow
def test_two_users_meet_a_list_of_products():
    specs = ["bsc:0.3+bec:0.9", "bec:0.9+bsc:0.3"]
    values = {"n": 256, "rule": "hash", "bob": "bsc:0.001+bsc:0.001"}
    scheme = polarfw.scheme("mac-wiretap", eve=f"any:[{','.join(specs)}]", **values)
    code = scheme.design()
    each = np.array([figures(code.on(eve=spec)) for spec in specs])
    assert figures(code).tolist() == each.max(axis=0).tolist()
    assert figures(code)[1] <= 0.01
    assert polarfw.simulate(code, frames=20).errors == 0
    rate = entropy(np.array([0.3, 0.7])) - entropy(np.array([0.001, 0.999]))
    assert list(scheme.limits().rates.values()) == pytest.approx([rate, rate], abs=1e-3)


@pytest.mark.parametrize(
    "eve",
    [
        CLASS,
        f"{CLASS},simulate=z:0.6",
        "any:[awgn:esn0=-9,table:[[0.6,0.4],[0.3,0.7]],z:0.7],simulate=z:0.7",
    ],
)
def test_a_code_keeps_its_set_when_saved_or_pickled(eve, tmp_path):
    code = polarfw.design("wiretap", rule="hash", eve=eve, **SMALL)
    code.save(tmp_path / "code.json")
    for again in (polarfw.load(tmp_path / "code.json"), pickle.loads(pickle.dumps(code))):
        assert again.scheme.eve == polarfw.channel(eve)
        assert again.assess() == code.figures


def test_a_code_moves_to_a_set_and_within_it():
    code = polarfw.design("wiretap-hashed", eve="bsc:0.2", **SMALL)
    in_class = code.on(eve="any:capacity=0.2781")
    assert (figures(in_class) > figures(code)).all()
    assert (figures(in_class.on(**{"eve.capacity": 0.2})) < figures(code)).all()
    by_energy = code.on(eve="any:[awgn:ebn0=-3,bec:0.99]")
    assert figures(by_energy).tolist() == figures(code.on(eve="awgn:ebn0=-3")).tolist()


@pytest.mark.parametrize(
    ("eve", "named"),
    [(LIST, "bec:0.6"), (f"{LIST},simulate=bsc:0.2", "bsc:0.2"), ("any:capacity=0", "bsc:0.5")],
)
def test_a_run_simulates_the_member_that_it_names(eve, named):
    code = polarfw.design("wiretap-hashed", eve=eve, **SMALL)
    run, alone = (polarfw.simulate(each, frames=30) for each in (code, code.on(eve=named)))
    assert run.summary()["run"]["simulated"] == {"eve": named}
    assert "simulated" not in alone.summary()["run"]
    assert run.receivers == alone.receivers


def test_measured_leakage_of_a_member_is_within_the_figure_of_its_class():
    code = polarfw.design("wiretap-hashed", eve=f"{CLASS},simulate=z:0.55", **SMALL)
    assert polarfw.measure_leakage(code, frames=200)["eve"].value <= figures(code)[1]


@pytest.mark.slow
def test_limits_give_a_capacity_only_where_one_member_is_the_worst():
    found = polarfw.limits("wiretap-hashed", bob="bec:0.1", eve="any:[bec:0.5,bec:0.7]", n=256)
    assert (found.rates["w"], found.capacity) == pytest.approx((0.4, 0.4))
    mirrored = "any:[z:0.3,table:[[0.7,0.3],[0,1]]]"
    assert polarfw.limits("wiretap", rule="hash", bob="bsc:0.05", eve=mirrored).capacity is None


@pytest.mark.parametrize(
    ("scheme", "values", "cause"),
    [
        ("polar", {"channel": LIST}, "is a set of channels"),
        ("wiretap-hashed", {"bob": LIST}, "is a set of channels"),
        ("secret-key", {"bob": CLASS}, "is a set of channels"),
        ("compound", {"rx2": LIST}, "is a set of channels"),
        ("ic-confidential", {"rule": "hash", "rx1": LIST}, "is a set of channels"),
        ("wiretap", {"rule": "hash", "prefix": LIST}, "is a set of channels"),
        ("wiretap", {"eve": LIST}, "use rule=hash"),
        ("wiretap", {"eve": CLASS, "rule": "paper"}, "use rule=hash"),
        ("wiretap", {"eve": LIST, "rule": "hash", "input": "optimal"}, "input=optimal"),
        ("wiretap", {"eve": CLASS, "rule": "hash", "p1": 0.4}, "shaped"),
        ("wiretap", {"eve": CLASS, "rule": "hash", "prefix": "bsc:0.1"}, "prefix"),
        ("wiretap-hashed", {"eve": "any:[bsc:0.2,rayleigh:esn0=-20,coherence=frame]"}, "one state"),
        ("wiretap-hashed", {"eve": CLASS, "bob": "pam:4,esn0=12"}, "4 values"),
        ("secret-key", {"eve": CLASS, "p1": 0.4, "bob_p1": 0.5}, "biased"),
        ("mac-wiretap", {"eve": CLASS, "rule": "hash"}, "2 binary inputs"),
        ("mac-wiretap", {"eve": f"{LIST}+bsc:0.2", "rule": "hash"}, "part of a product"),
        ("mac-wiretap", {"eve": f"bsc:0.2+{CLASS}", "rule": "hash"}, "part of a product"),
        ("wiretap-hashed", {"eve": "any:[]"}, "either a list"),
        ("wiretap-hashed", {"eve": f"{LIST},capacity=0.2"}, "either a list"),
        ("wiretap-hashed", {"eve": "any:capacity=1.5"}, "out of range"),
        ("wiretap-hashed", {"eve": f"any:[{CLASS}]"}, "is a set of channels"),
        ("wiretap-hashed", {"eve": "any:[bsc:0.2,pam:4,esn0=0]"}, "input symbols"),
        ("wiretap-hashed", {"eve": f"any:[{','.join(['z:0.5'] * 65)}]"}, "limit of 64"),
        ("wiretap-hashed", {"eve": f"{LIST},simulate=z:0.9"}, "not in the list"),
        ("wiretap-hashed", {"eve": f"{CLASS},simulate=bsc:0.2"}, "not in the class"),
    ],
)
def test_a_set_is_refused_where_it_is_not_proved(scheme, values, cause):
    with pytest.raises(InputError, match=cause):
        polarfw.design(scheme, **values)


def test_no_part_of_the_library_takes_a_set_for_a_member():
    channels = polarfw.channel(LIST)
    code = polarfw.design("wiretap-hashed", eve=channels, **SMALL)

    @attrs.frozen
    class Link(polarfw.channels.Component):
        eve: polarfw.Channel = polarfw.param("bsc:0.1")

    for attempt in (
        lambda: Link(channels),
        lambda: polarfw.polarize(channels, 8),
        lambda: polarfw.information.capacity(channels),
        lambda: product_channel([channels, channels]),
        lambda: code.scheme.profile("x", "eve"),
        lambda: code.scheme.density(),
        lambda: LayeredCode(code.scheme, code.sets),
    ):
        with pytest.raises(InputError, match="is a set of channels"):
            attempt()


KEY = {"n": 512, "bob": "bsc:0.01"}


def true_key_leakage(tables, published, bits):
    """A key's length less its entropy for Eve, over every hash of a uniform reading."""
    n = len(tables)
    joint, u = functools.reduce(np.kron, tables) / 2**n, twins.transform(words(n))
    total = 0.0
    for diagonals in words(n + bits - 1):
        toeplitz = diagonals[np.arange(bits)[:, None] - np.arange(n) + n - 1]
        law = np.zeros((1 << bits, 1 << published, joint.shape[1]))
        np.add.at(law, (number(words(n) @ toeplitz.T % 2), number(u[:, :published])), joint)
        total += bits - entropy(law) + entropy(law.sum(axis=0))
    return total / 2 ** (n + bits - 1)


def test_no_member_of_a_class_learns_more_of_a_key_than_is_claimed():
    secrecy = polarfw.scheme("secret-key", n=4, eve="any:capacity=0.25").secrecy
    for published, bits in ((1, 1), (1, 3)):
        truth = max(true_key_leakage(tables, published, bits) for tables in members(0.25, 4))
        assert truth <= secrecy.leakage(4 - published - bits) <= 10 * truth


def test_a_key_has_the_renyi_form_of_a_class_and_the_largest_figure_of_a_list():
    code = polarfw.design("secret-key", eve=CLASS, **KEY)
    expected = renyi_forms(member("symmetric", 0.278), 512, code.scheme.margin)[1]
    assert code.figures.leakage["eve"].value == pytest.approx(expected, rel=0.01)
    each = [code.on(eve=spec).figures.leakage["eve"].value for spec in ("bsc:0.2", "bec:0.6")]
    assert code.on(eve=LIST).figures.leakage["eve"].value == max(each)
    assert polarfw.simulate(code, frames=20).errors == 0


def test_a_biased_reading_puts_the_figure_of_a_class_in_doubt():
    code = polarfw.design("secret-key", eve=CLASS, **KEY)
    reading = np.random.default_rng(5).permutation(512)[None] < 190
    assert code.figures_for(reading).leakage["eve"].kind == "estimate"


@pytest.mark.slow
def test_the_commands_name_the_member_that_they_simulate(cli, tmp_path):
    settings = f"wiretap-hashed n=256 bob=bsc:0.001 eve={LIST}"
    assert "eve simulated as bec:0.6" in " ".join(cli(f"run {settings} --frames 5").out.split())
    sweep = f"run {settings} --frames 5 --sweep eve.simulate=bsc:0.2,bec:0.6 --out runs.jsonl"
    assert "eve simulated as bsc:0.2" in cli(sweep).out
    resumed = cli(sweep, "--json").records
    assert [each["run"]["simulated"]["eve"] for each in resumed] == ["bsc:0.2", "bec:0.6"]
    (tmp_path / "file").write_bytes(b"secret")
    cli(f"design {settings} --out code.json")
    cli("encode code.json file --out sent.npy")
    assert "bec:0.6" in cli("transmit code.json sent.npy --receiver eve --out heard.npy").out


@pytest.mark.slow
def test_a_file_and_a_fit_keep_their_budgets_against_a_class(cli):
    settings = f"design wiretap-hashed n=512 bob=bsc:0.001 eve={CLASS} advantage=2^-20 --json"
    for option in ("--size 1kB", "fer=0.1 --fit scl:2"):
        advantage = cli(f"{settings} {option}").record["advantage"]["eve"]
        assert advantage["kind"] == "bound"
        assert 0 < advantage["value"] <= 2**-20


def test_time_sharing_names_the_members_of_its_parts():
    part = {"scheme": "wiretap-hashed", "share": 1, "bob": "bsc:0.001"}
    parts = [part | {"eve": LIST}, part | {"eve": f"{CLASS},simulate=z:0.6"}]
    code = polarfw.design("time-sharing", n=512, parts=parts)
    run = polarfw.simulate(code, frames=5).summary()["run"]
    assert run["simulated"] == {"eve": "bec:0.6 and z:0.6"}
    assert figures(code)[1] <= 0.01


@pytest.mark.parametrize("typed", ["[bec:0.8, bec:0.9]", "[ bec:0.8 , bec:0.9 ]"])
def test_a_list_that_the_shell_splits_at_its_spaces_is_read_whole(cli, typed):
    printed = cli(f"design wiretap-hashed eve=any:{typed} n=128 bob=bec:0.1").out
    assert "eve=any:[bec:0.8,bec:0.9]" in printed


@pytest.mark.parametrize("eve", ["[bec:0.8,z:0.9]", ["bec:0.8", "z:0.9"]])
def test_a_bare_list_of_specs_is_shown_as_a_set(eve):
    with pytest.raises(InputError, match=r"write any:\[bec:0.8,z:0.9\]"):
        polarfw.scheme("wiretap-hashed", eve=eve)


def test_a_design_names_the_simulated_member_of_a_gaussian_list(cli):
    line = "design wiretap-hashed n=128 bob=bec:0.1 eve=any:[awgn:variance=9,awgn:variance=8]"
    assert "a simulation uses awgn:variance=8" in " ".join(cli(line).out.split())

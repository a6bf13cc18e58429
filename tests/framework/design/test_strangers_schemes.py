"""A stranger's scheme is read only through its capabilities, and scaled only in its choice."""

import attrs
import numpy as np
import pytest

import polarfw
from polarfw import Chain, IndexSet, Partition, Role, param
from polarfw._transfer.budgets import safer_scheme
from polarfw.coding import HashedCode
from polarfw.core import scheme_capabilities
from polarfw.core.budget import LEAKAGE, SecrecyMeasure
from polarfw.core.figures import FileBudget
from polarfw.files import design_for_file
from polarfw.sets import CostScale, choose_hashed_sets


@attrs.frozen(kw_only=True)
class OneWay(polarfw.LayeredScheme):
    name = "one-way"
    channel: polarfw.Channel = param("bec:0.3")
    fer: float = param(0.05)

    def law(self):
        return polarfw.Law().draw("x", [0.5, 0.5]).observe("bob", self.channel, "x")

    def receivers(self):
        return [polarfw.Receiver("bob", "w", [polarfw.Single("x")])]

    def asymptotic_rates(self):
        return {"w": self.joint_law.information("x", "bob")}

    def choose(self):
        good = self.profile("x", given="bob").decodable(self.fer)
        sets = [IndexSet("message", good, Role.MESSAGE), IndexSet("frozen", ~good, Role.PUBLIC)]
        return {"x": Chain([Partition(self.n, sets)])}


@attrs.frozen(kw_only=True)
class Hidden(OneWay):
    leakage: float = param(0.01)

    def law(self):
        return super().law().observe("eve", polarfw.channel("bec:0.8"), "x")

    def receivers(self):
        eve = polarfw.Receiver("eve", "w", [polarfw.Single("x")], eavesdrops=True)
        return [*super().receivers(), eve]

    def choose(self):
        return choose_hashed_sets(self, {"x": "w"})

    def build(self, sets):
        return HashedCode(self, sets)


@attrs.frozen(kw_only=True)
class Secret(polarfw.SecrecyScheme):
    name = "secret"

    def law(self):
        law = polarfw.Law().draw("x", [0.5, 0.5]).observe("bob", polarfw.channel("bec:0.1"), "x")
        return law.observe("eve", polarfw.channel("bec:0.8"), "x")

    def receivers(self):
        read = [polarfw.Single("x")]
        return [polarfw.Receiver(k, "w", read, eavesdrops=k == "eve") for k in ("bob", "eve")]

    def layers(self):
        return {"x": "w"}

    def asymptotic_rates(self):
        return {"w": 0.7}


INNOCENT = {"axes": 2, "fading": "slow", "size": 7, "rule": "paper", "split": 3}


def with_innocent_names(base, as_parameters):
    """A subclass with each of those names that its base does not define."""
    own = {name: value for name, value in INNOCENT.items() if not hasattr(base, name)}
    if as_parameters:
        types = {name: type(value) for name, value in own.items()}
        own = {"__annotations__": types, **{name: param(value) for name, value in own.items()}}
    return attrs.frozen(kw_only=True)(type("Innocent", (base,), own))


def outcome(action):
    try:
        code = action()
    except polarfw.DesignError as error:
        return str(error)
    return code.sets, code.figures


def everything(cls):
    small, usual = polarfw.scheme(cls, n=8), polarfw.scheme(cls, n=128, fer=0.05)
    safer = safer_scheme(small, 100, usual.capabilities().budget.secrecy, longest=256)
    result = polarfw.simulate(usual.design(), frames=200, seed=3, workers=1)
    return {
        "design": outcome(usual.design),
        "refusal": outcome(small.design),
        "file": outcome(lambda: design_for_file(usual, 100)),
        "refused file": outcome(lambda: design_for_file(polarfw.scheme(cls, n=32), 100)),
        "advice for a file": safer and safer.changes,
        "fit": polarfw.fit(usual, "scl:8", workers=1).sets,
        "counts": {name: counts.frame_errors for name, counts in result.receivers.items()},
    }


@pytest.mark.parametrize("base", [OneWay, Hidden, Secret])
@pytest.mark.slow
def test_innocent_names_change_nothing(base):
    expected = everything(base)
    assert expected["fit"] != expected["design"][0]
    if base is not OneWay:
        assert "would do" in expected["refused file"]
    for as_parameters in (False, True):
        assert everything(with_innocent_names(base, as_parameters)) == expected


def erasure_rates(p, n):
    rates = np.array([p])
    while len(rates) < n:
        rates = np.stack([2 * rates - rates**2, rates**2], axis=1).ravel()
    return rates


@pytest.mark.parametrize(
    "scheme",
    [
        polarfw.scheme(OneWay, n=64, channel="bec:0.1", fer=1e-3),
        polarfw.scheme("polar", n=64, channel="bec:0.1"),
        polarfw.scheme(Secret, n=64, rule="hash"),
    ],
    ids=lambda scheme: scheme.name,
)
def test_a_scaled_design_has_true_figures(scheme):
    code = scheme.design_scaled(CostScale(errors=0.01))
    decided = code.sets["x"].blocks[0].where(Role.MESSAGE)
    figure = code.figures.fer["bob"]
    assert figure.kind != "estimate"
    assert figure.value == pytest.approx(erasure_rates(0.1, 64)[decided].sum() / 2, rel=1e-6)
    assert figure.value > 0.01
    assert scheme.design().figures.fer["bob"].value <= 1e-3


def test_only_the_choice_sees_a_scale_and_never_as_a_bound():
    kinds = []

    @attrs.frozen(kw_only=True)
    class Nosy(OneWay):
        def choose(self):
            kinds.append((self.profile("x", "bob").kind, polarfw.design(OneWay, n=64).k))
            return super().choose()

    polarfw.scheme(Nosy, n=64, channel="bsc:0.05").design_scaled(CostScale(errors=1e-3))
    assert kinds == [("estimate", polarfw.design(OneWay, n=64).k)]


def test_a_scheme_that_chooses_in_its_design_is_fitted_through_that():
    @attrs.frozen(kw_only=True)
    class Late(OneWay):
        def design(self):
            block = self.choose()["x"].blocks[0]
            return self.build({"x": Chain([block.replacing(block["frozen"].recast(Role.FIXED))])})

    scheme = polarfw.scheme(Late, n=64)
    code = polarfw.fit(scheme, "scl:4", workers=1)
    assert code.sets["x"].count(Role.PUBLIC) == 0
    assert code.k >= scheme.design().k


def test_a_new_measure_of_secrecy_reaches_a_scheme_that_only_names_it(monkeypatch):
    doubled = SecrecyMeasure(
        name="doubled",
        unit="half bits",
        figures=lambda figures: {
            name: attrs.evolve(each, value=2 * each.value) for name, each in figures.leakage.items()
        },
        over_frames=lambda each, frames: each * frames,
        for_each_frame=lambda total, frames: total / frames,
        sensible_budgets=lambda n: [1.0],
        text=lambda value: f"{value:g} half bits",
    )
    monkeypatch.setattr(scheme_capabilities, "SECRECY_MEASURES", (LEAKAGE, doubled))
    with_field = attrs.make_class("Saved", {"doubled": attrs.field(default=None)}, (FileBudget,))
    monkeypatch.setattr("polarfw._transfer.budgets.FileBudget", with_field)

    @attrs.frozen(kw_only=True)
    class Twice(Secret):
        doubled: float = param(1e-6)

    scheme = polarfw.scheme(Twice, n=256)
    assert scheme.capabilities().budget.shared_among(2).parameters()["doubled"] == 5e-7
    assert any("half bits, over doubled=1e-06" in note for note in scheme.design().figures.notes)
    with pytest.raises(polarfw.DesignError, match="half bits, whatever the budget"):
        design_for_file(scheme, 100)


@pytest.mark.parametrize(
    ("cls", "channel", "capacity"),
    [
        (OneWay, "bec:0.3", 0.7),
        (OneWay, "bsc:0.11", 1 + 0.11 * np.log2(0.11) + 0.89 * np.log2(0.89)),
        (OneWay, "awgn:esn0=-2.823", 0.5),  # the published threshold of rate 1/2, Eb/N0 = 0.187 dB
        (OneWay, "z:0.5", None),
        (Hidden, "bec:0.3", None),
    ],
)
def test_the_limits_have_a_capacity_where_the_rate_is_one(cls, channel, capacity):
    found = polarfw.limits(cls, channel=channel).summary().get("capacity")
    assert found == pytest.approx(capacity, abs=1e-4)


def test_a_file_refusal_keeps_the_whole_of_a_cause():
    @attrs.frozen(kw_only=True)
    class Refuses(OneWay):
        def choose(self):
            raise polarfw.DesignError("it breaks Thm. 2; sadly", advice="try another n")

    with pytest.raises(polarfw.DesignError, match=r"frame, it breaks Thm\. 2; sadly\. A larger"):
        design_for_file(polarfw.scheme(Refuses), 100)

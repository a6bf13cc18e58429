"""A plugin's own members change nothing, whatever their names, and a wrong declaration is named."""

import functools

import attrs
import numpy as np
import pytest

import polarfw
from polarfw import Chain, IndexSet, Partition, Role, SchemeCapabilities, param
from polarfw.coding import Decision, LayeredCode, successive_cancellation
from polarfw.core.declarations import IgnoredMemberWarning
from polarfw.sets import Budget, CostScale
from polarfw.testing import check_scheme
from polarfw_polar import Polar
from polarfw_wiretap import Wiretap


@attrs.frozen(kw_only=True)
class OneWay(polarfw.LayeredScheme):
    name = "one-way"
    channel: polarfw.Channel = param("bsc:0.05")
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


BASES = {
    OneWay: {"n": 64},
    Polar: {"n": 64, "channel": "z:0.1", "p1": 0.45, "fer": 0.05},
    Wiretap: {"n": 128, "bob": "bec:0.05", "eve": "bec:0.9", "fer": 0.05, "leakage": 1},
}
NAMES = ("capabilities", "own_encoder", "own_partition", "design_scaled", "budget", "size", "axes")


def derived(base, members):
    return attrs.frozen(kw_only=True)(type("Derived", (base,), members))


def results(cls, values):
    scheme = polarfw.scheme(cls, **values)
    code = scheme.design()
    counts = polarfw.simulate(code, frames=256, seed=5, workers=1).receivers
    return code.sets, code.figures, counts, polarfw.fit(scheme, "sc", workers=1).sets


@functools.cache
def usual_results(base):
    return results(base, BASES[base])


FORMS = {
    "parameters": lambda: {
        "__annotations__": dict.fromkeys(NAMES, int),
        **{name: param(3) for name in NAMES},
    },
    "constants": lambda: dict.fromkeys(NAMES, ("fast", "small")),
    "properties": lambda: dict.fromkeys(NAMES, property(lambda self: 1 / 0)),
    "a method": lambda: {"capabilities": lambda self: ["fast", "small"]},
}


@pytest.mark.slow
@pytest.mark.parametrize("base", BASES)
@pytest.mark.parametrize("form", FORMS)
def test_a_schemes_own_members_may_have_the_names_of_later_methods(base, form):
    assert results(derived(base, FORMS[form]()), BASES[base]) == usual_results(base)


def test_a_method_with_other_arguments_is_passed_over_with_a_warning():
    cls = derived(OneWay, {"own_partition": lambda self: "left half"})
    with pytest.warns(IgnoredMemberWarning, match=r"`own_partition`.*\(self, variable, block\)"):
        assert polarfw.design(cls, n=64).sets == polarfw.design(OneWay, n=64).sets


def test_a_scheme_may_compute_its_size_and_leakage_from_its_design():
    members = dict.fromkeys(("k", "leakage", "divergence"), property(lambda self: self.design().k))
    assert derived(OneWay, members)(n=64).k == polarfw.design(OneWay, n=64).k


def test_a_scheme_may_have_its_own_set_defaults():
    def validate(self):
        self.set_defaults()
        Wiretap.validate(self)

    members = {"set_defaults": lambda self: self.settle(fer=0.25), "validate": validate}
    scheme = derived(Wiretap, members)()
    assert (scheme.fer, scheme.shaping) == (0.25, "sample")


def test_a_codes_own_member_may_be_called_make_sampler():
    class Own(LayeredCode):
        make_sampler = True

    code = polarfw.design(OneWay, n=64)
    run = functools.partial(polarfw.simulate, frames=512, seed=2, workers=1)
    assert run(Own(code.scheme, code.sets)).receivers == run(code).receivers


INNOCENT = {"axes": ("i", "q"), "fading": True, "size": 16, "rule": "minsum", "split": 0.5}


@attrs.frozen
class Lossy(polarfw.FiniteChannel):
    name = "lossy"

    @property
    def table(self):
        return np.array([[0.85, 0.02, 0.13], [0.02, 0.8, 0.18]])


class Plain:
    def decode(self, block, llr):
        return Decision(successive_cancellation(block, llr))


@pytest.mark.slow
def test_a_channel_and_a_decoder_may_have_any_members():
    def outcome(members):
        channel = attrs.frozen(type("Lossy", (Lossy,), dict(members)))()
        decoder = type("Plain", (Plain,), dict(members))()
        scheme = polarfw.scheme("polar", n=32, fer=0.1, channel=channel)
        code = scheme.design()
        run = polarfw.simulate(code, frames=512, seed=4, decoder=decoder, workers=1)
        fitted = polarfw.fit(scheme, decoder, workers=1)
        return code.sets, code.figures, run.receivers, fitted.sets, scheme.limits().capacity

    assert outcome({**INNOCENT, "capabilities": ["soft"], "budget": 3}) == outcome({})


def in_whole_bytes(sets):
    (block,) = sets["x"].blocks
    good = block.where(Role.MESSAGE).copy()
    good[np.flatnonzero(good)[: good.sum() % 8]] = False
    parts = [IndexSet("message", good, Role.MESSAGE), IndexSet("frozen", ~good, Role.PUBLIC)]
    return {"x": Chain([Partition(block.n, parts)])}


@pytest.mark.parametrize("base", [OneWay, Polar])
def test_a_scaled_design_goes_through_a_schemes_own_design_and_has_true_figures(base):
    def design(self):
        return self.build(in_whole_bytes(base.design(self).sets))

    scheme = derived(base, {"design": design})(n=256, fer=0.04, channel="bsc:0.05")
    codes = [scheme.design_scaled(CostScale(errors=factor)) for factor in (1, 0.3, 0.1)]
    assert [code.k % 8 for code in codes] == [0, 0, 0]
    assert codes[0].k < codes[-1].k
    errors = polarfw.polarize("bsc:0.05", 256).error.upper
    true = errors[codes[-1].sets["x"].blocks[0].where(Role.MESSAGE)].sum()
    assert codes[-1].figures.fer["bob"].value == pytest.approx(true)


@pytest.mark.slow
def test_a_fit_needs_no_choose_of_a_scheme_with_its_own_design():
    members = {"choose": lambda self: 1 / 0, "design": lambda self: self.build(OneWay.choose(self))}
    fitted = polarfw.fit(derived(OneWay, members)(n=64), "sc", workers=1)
    assert fitted.sets == usual_results(OneWay)[-1]


def stating(**stated):
    return lambda self: attrs.evolve(OneWay.capabilities(self), **stated)


@pytest.mark.parametrize(
    ("member", "words"),
    [
        (stating(blocks="two"), "`blocks`.*an integer"),
        (stating(budget=0.01), "`budget`.*a Budget"),
        (stating(budget=Budget(0.01, {"leakage": 1})), "`budget`.*a Budget"),
        (stating(takes_k=True), "`takes_k`.*a parameter k"),
        (stating(with_key={"strat": "key"}), "`with_key`.*a parameter strat"),
        (stating(alternatives=[{"n": 2048}]), "`alternatives`.*lists of dicts"),
        (stating(blokcs=2), "`capabilities`.*blokcs"),
        (lambda self: {"blocks": 2}, "must return SchemeCapabilities"),
        (lambda self: None, "must return SchemeCapabilities"),
        (polarfw.declares(stating()), "a plain method"),
        (SchemeCapabilities(), "a plain method"),
    ],
)
def test_a_wrong_declaration_of_a_scheme_is_named_by_check_and_at_first_use(member, words):
    cls = derived(OneWay, {"capabilities": member})
    with pytest.raises(polarfw.InputError, match=words) as refusal:
        polarfw.design(cls, n=64)
    (outcome,) = check_scheme(cls, n=64)
    assert (outcome.name, outcome.passed) == ("capabilities", False)
    assert str(refusal.value) in outcome.detail

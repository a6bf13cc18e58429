"""The names that are kept for released programs work, and are listed."""

import inspect
import json
import pkgutil
import re
from pathlib import Path

import attrs
import numpy as np
import pytest

import polarfw
from polarfw._released import OVERRIDDEN, RENAMED, RETIRED
from polarfw.coding import Draw, LayeredCode, WrappedCode
from polarfw.sets import Freedom
from polarfw_mac.wiretap import MacWiretap
from polarfw_polar import Polar

ROOT = Path(__file__).parents[2]
SOURCES = {
    path: path.read_text("utf-8")
    for folder in ("framework", "plugins")
    for path in (ROOT / folder).rglob("*.py")
    if path.name != "_released.py"
}


def last_part(dotted):
    return dotted.rpartition(".")[2]


@pytest.mark.parametrize(("old", "new"), RENAMED.items())
def test_an_old_name_stands_for_the_new_one(old, new):
    alias, successor = pkgutil.resolve_name(old), pkgutil.resolve_name(new)
    assert alias is successor or last_part(new) in inspect.getdoc(alias)


def test_a_retired_name_is_still_there():
    for name in RETIRED:
        owner = pkgutil.resolve_name(name.rpartition(".")[0])
        assert hasattr(owner, last_part(name)), name


def test_every_alias_in_the_source_is_listed():
    listed = {last_part(name) for name in (*RENAMED, *RETIRED)}
    for text in SOURCES.values():
        assert set(re.findall(r"^(\w+)\b.* # released name$", text, re.MULTILINE)) <= listed


@pytest.mark.parametrize("old", OVERRIDDEN)
def test_no_call_misses_an_override_of_the_old_name(old):
    call = re.compile(rf"(?<!super\(\))\.{last_part(RENAMED[old])}\(")
    calls = [
        (path.name, line)
        for path, text in SOURCES.items()
        for line in text.splitlines()
        if call.search(line) and ">>> " not in line
    ]
    assert len(calls) == 1, f"only the alias may make these calls; call {old}: {calls}"


class Same(WrappedCode):
    def wrap(self, messages, public, private):
        return messages

    def unwrap(self, decoded, reception):
        return decoded


class OldInverter(LayeredCode):
    def carry(self, signals, rng, state):
        return {"bob": 1 - super().carry(signals, rng, state)["bob"]}


class NewInverter(LayeredCode):
    def apply_channels(self, signals, rng, state):
        return {"bob": 1 - super().apply_channels(signals, rng, state)["bob"]}


class NewOverOld(LayeredCode):
    def apply_channels(self, signals, rng, state):
        return {"bob": 1 - super().carry(signals, rng, state)["bob"]}


class OldOverNew(LayeredCode):
    def carry(self, signals, rng, state):
        return {"bob": 1 - super().apply_channels(signals, rng, state)["bob"]}


class Inverting:
    def carry(self, signals, rng, state):
        return {"bob": 1 - signals["x"]}


class MixedIn(Inverting, LayeredCode):
    pass


@pytest.mark.filterwarnings("ignore:A BOUND IS FALSE")
@pytest.mark.parametrize("cls", [OldInverter, NewInverter, NewOverOld, OldOverNew, MixedIn])
@pytest.mark.parametrize("wrapped", [False, True])
def test_the_channels_may_be_overridden_under_either_name(cls, wrapped):
    @attrs.frozen(kw_only=True)
    class Inverted(Polar):
        def build(self, sets):
            code = cls(self, sets)
            return Same(self, code, code.messages) if wrapped else code

    code = polarfw.design(Inverted, n=64, k=32, channel="bsc:0")
    x = {"x": np.zeros((1, 64), np.uint8)}
    assert code.transmit(x)["bob"].all()
    assert code.carry(x, np.random.default_rng(0), None)["bob"].all()
    assert code.apply_channels(x, np.random.default_rng(0), None)["bob"].all()
    # The word of all ones is a codeword, so each inverted frame is decoded wrongly.
    result = polarfw.simulate(code, frames=64, workers=1)
    assert result.errors == result.frames > 0


@pytest.mark.parametrize("name", ["surprises", "leakage_samples"])
def test_leakage_samples_may_be_defined_under_either_name(name):
    def three_bits(self, receiver, draw):
        return np.full(len(draw.messages["w"]), 3.0)

    inner = polarfw.design("wiretap", n=256, bob="bsc:0.005", eve="bsc:0.3")
    around = type("Around", (Same,), {name: three_bits})(inner.scheme, inner, inner.messages)
    derived = type("Derived", (LayeredCode,), {name: three_bits})(inner.scheme, inner.sets)
    for code in (around, derived):
        assert polarfw.measure_leakage(code, frames=8)["eve"].value == 3


@pytest.mark.parametrize("defined", ["surprises", "leakage_samples"])
@pytest.mark.parametrize("called", ["surprises", "leakage_samples"])
def test_leakage_samples_may_build_on_the_inherited_ones_under_either_name(defined, called):
    def one_more(self, receiver, draw):
        return getattr(super(derived, self), called)(receiver, draw) + 1

    def samples(code, name):
        messages = {"w": np.zeros((4, code.k), np.uint8)}
        draw = Draw(messages=messages, keys={}, first_frame=0, state=None, rng=rng(1))
        return getattr(code, name)(code.receivers["eve"], draw)

    rng = np.random.default_rng
    derived = type("Derived", (LayeredCode,), {defined: one_more})
    plain = polarfw.design("wiretap", n=256, bob="bsc:0.005", eve="bsc:0.3")
    expected = samples(plain, "leakage_samples") + 1
    for name in ("surprises", "leakage_samples"):
        assert samples(derived(plain.scheme, plain.sets), name) == pytest.approx(expected)


def test_an_override_of_freedom_reaches_the_sets_and_the_figures():
    @attrs.frozen(kw_only=True)
    class Wary(Polar):
        def freedom(self, variable):
            usual = super().freedom(variable)
            return Freedom(shift=usual.shift, clash=usual.clash + 1e-3)

    values = {"n": 256, "channel": "z:0.2", "p1": 0.45, "fer": 0.02}
    usual = polarfw.design("polar", **values)
    assert polarfw.design(Wary, **values).k <= 0.02 / 1e-3 < usual.k
    same_sets = Wary(**values).build(usual.sets)
    assert same_sets.figures.fer["bob"].value > usual.figures.fer["bob"].value + 0.05


def test_the_cost_of_a_uniform_bit_is_changed_by_the_field_names_that_go_with_each_method():
    scheme = polarfw.scheme("polar", n=8, channel="z:0.5", p1=0.4)
    assert attrs.evolve(scheme.freedom("x"), clash=np.ones(8)).failure.all()
    assert attrs.evolve(scheme.uniform_bit_cost("x"), failure=np.ones(8)).failure.all()


class Labelled(LayeredCode):
    label = ""

    def scheme_on(self, channels):
        return super().scheme_on({"channel": f"bsc:{channels['channel']}"})

    def rebuilt(self, scheme):
        other = super().rebuilt(scheme)
        other.label = self.label
        return other

    def record(self):
        return {**super().record(), "label": self.label}


def test_on_and_save_go_through_the_released_steps(tmp_path):
    usual = polarfw.design("polar", n=64, k=16)

    @attrs.frozen(kw_only=True)
    class Labelling(Polar):
        def build(self, sets):
            return Labelled(self, sets)

    code = Labelling(n=64, k=16).build(usual.sets)
    code.label = "bench 2"
    moved = code.on(channel=0.25)
    assert (moved.label, moved.scheme.channel) == ("bench 2", polarfw.channel("bsc:0.25"))
    moved.save(tmp_path / "code.json")
    assert json.loads((tmp_path / "code.json").read_text())["label"] == "bench 2"


def test_an_override_of_settle_sees_the_defaults_of_the_base_classes():
    seen = {}

    @attrs.frozen(kw_only=True)
    class Watched(MacWiretap):
        def settle(self, **values):
            seen.update(values)
            super().settle(**values)

    scheme = Watched(n=64)
    assert (seen["shaping"], seen["split"], seen["p1"]) == ("sample", 32, (0.5, 0.5))
    assert (scheme.split, scheme.given("split")) == (32, None)

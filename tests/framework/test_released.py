"""The names that are kept for released programs work, and are listed."""

import inspect
import pkgutil
import re
from pathlib import Path

import attrs
import numpy as np
import pytest

import polarfw
from polarfw._released import OVERRIDDEN, RENAMED, RETIRED
from polarfw.coding import LayeredCode, WrappedCode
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


@pytest.mark.filterwarnings("ignore:A BOUND IS FALSE")
@pytest.mark.parametrize("cls", [OldInverter, NewInverter])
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

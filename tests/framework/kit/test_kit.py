"""The contract of a scheme, and the project templates."""

import os
import re
import subprocess
import sys
import tomllib
import types
from typing import ClassVar

import attrs
import numpy as np
import pytest

import polarfw
import polarfw.testing
from polarfw._cli import catalogue
from polarfw._params.registry import Registry, registry
from polarfw_channels.awgn import Awgn
from polarfw_polar import Polar
from polarfw_wiretap import Wiretap

BUILT_IN = [
    (kind, name)
    for kind, entries in registry().entries.items()
    for name, entry in entries.items()
    if entry.distribution == "polarfw"
]
# The attacks take cubic time, and a short code gets more frames. `wiretap` keeps its defaults.
SHORT = {
    "bc-confidential": "n=512 blocks=2 leakage=1 fer=0.05",
    "ic-confidential": "n=256 fer=0.05",
    "mac-wiretap": "n=1024 fer=0.1",
    "wiretap-hashed": "n=512",
    "bc-superposition": "n=1024",
    "time-sharing": "n=256",
    "mac-bases": "n=256",
    "mac-monotone": "n=256",
}


@pytest.mark.slow
@pytest.mark.parametrize(("kind", "name"), BUILT_IN)
@pytest.mark.usefixtures("shared_worker")
def test_every_built_in_keeps_the_contract(cli, kind, name):
    record = cli(f"check {name} {SHORT.get(name, '')} --json").record
    assert [each for each in record["checks"] if not each["passed"]] == []
    assert (record[kind], len(record["checks"]) >= 4) == (name, True)


class FaultyCode(polarfw.coding.LayeredCode):
    remembered: ClassVar[dict] = {}

    def send(self, messages, keys, public, private, state):
        self.remembered.update(messages)
        if self.scheme.fault == "seeding":
            public = attrs.evolve(public, seed=os.urandom(8))
        return super().send(messages, keys, public, private, state)

    def receive(self, reception):
        decoded = super().receive(reception)
        if (
            self.scheme.fault == "own_output"
            and np.shape(self.remembered.get("w")) == decoded["w"].shape
        ):
            return polarfw.coding.Decoded(self.remembered)
        if self.scheme.fault == "own_output":
            return polarfw.coding.Decoded({"w": 0 * decoded["w"]})
        return (
            polarfw.coding.Decoded({"w": 1 - decoded["w"]})
            if self.scheme.fault == "round_trip"
            else decoded
        )

    def assess(self):
        tiny = polarfw.coding.Figures({"bob": polarfw.coding.Figure(1e-9, "bound")})
        return tiny if self.scheme.fault == "error_bound" else super().assess()


@attrs.frozen(kw_only=True)
class Faulty(Polar):
    fault: str = "none"

    def choose(self):
        if self.fault == "sets":
            return {
                "x": polarfw.Chain(
                    [polarfw.Partition(self.n, [polarfw.IndexSet("m", [1], "message")])]
                )
            }
        return super().choose()

    def asymptotic_rates(self):
        return {"w": 0.01} if self.fault == "rates" else super().asymptotic_rates()

    def build(self, sets):
        return FaultyCode(self, sets)

    def parameters(self):
        return (
            {**super().parameters(), "channel": "z:0.4"}
            if self.fault == "saving"
            else super().parameters()
        )


@pytest.mark.slow
@pytest.mark.parametrize(
    "fault",
    ["none", "sets", "round_trip", "seeding", "saving", "rates", "error_bound", "own_output"],
)
@pytest.mark.usefixtures("shared_worker")
def test_a_broken_plugin_fails_its_check(fault):
    outcomes = polarfw.testing.check_scheme(Faulty, fault=fault, n=128, channel="z:0.2", fer=0.05)
    failed = {each.name: each.detail for each in outcomes if not each.passed}
    assert failed == {} if fault == "none" else "To mend" in failed[fault]


def test_an_exception_in_a_design_is_traced_to_its_line():
    @attrs.frozen(kw_only=True)
    class Crashing(Polar):
        def choose(self):
            return {}[3]

    (outcome,) = polarfw.testing.check_scheme(Crashing)
    line = Crashing.choose.__code__.co_firstlineno + 1
    assert outcome.detail == f"KeyError: 3. To mend: see {__file__}, line {line}."


def test_a_secrecy_scheme_needs_an_eavesdropper():
    @attrs.frozen(kw_only=True)
    class Careless(Wiretap):
        def receivers(self):
            return [attrs.evolve(each, eavesdrops=False) for each in super().receivers()]

    with pytest.raises(polarfw.InputError, match="eavesdrops=True"):
        polarfw.design(Careless, n=64)


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([[0.9, 0.5], [0.1, 0.9]], "row 0 sums to 1.4"),
        ([[1.1, -0.1], [0.1, 0.9]], "holds -0.1"),
        ([[np.nan, 1], [0.1, 0.9]], "holds nan"),
        ([0.5, 0.5], "has shape"),
    ],
)
def test_a_plugins_channel_must_give_transition_tables(rows, words):
    @attrs.frozen
    class Finite(polarfw.FiniteChannel):
        table = np.array(rows)

    @attrs.frozen(kw_only=True)
    class Continuous(Awgn):
        def upgraded(self, size):
            return np.array(rows)

    with pytest.raises(polarfw.InputError, match=words):
        Finite()
    with pytest.raises(polarfw.InputError, match=words):
        polarfw.design("wiretap-hashed", n=256, eve=Continuous(esn0=-9))


def test_a_table_may_be_lists_but_not_a_method():
    rows = [[0.9, 0.1], [0.2, 0.8]]

    @attrs.frozen
    class Constant(polarfw.FiniteChannel):
        table: ClassVar = rows

    @attrs.frozen
    class Computed(Constant):
        @property
        def table(self):
            return super().table.tolist()

    @attrs.frozen
    class Method(polarfw.FiniteChannel):
        def table(self):
            return rows

    for channel in (Constant(), Computed()):
        polarfw.testing.assert_contract(channel)
        assert polarfw.simulate(
            polarfw.design("polar", n=64, k=4, channel=channel), frames=9
        ).frames
    with pytest.raises(polarfw.InputError, match="put @property above it"):
        Method()


def test_a_hook_that_returns_a_class_is_told_to_return_a_list():
    plugin, found = types.ModuleType("own"), Registry()
    plugin.polarfw_channels = polarfw.hookimpl(lambda: Awgn)
    found.add("own", "own", lambda: plugin)
    assert "polarfw_channels must return a list, as in [Awgn]" in found.broken[0][1]


@pytest.mark.parametrize(
    ("parameters", "answer", "words"),
    [
        ({"systematic": True}, None, "takes no systematic code"),
        ({"p1": 0.3}, None, "takes no shaped code"),
        ({}, np.zeros((2, 4), np.uint8), "must return a Decision"),
        ({}, polarfw.coding.Decision(np.zeros((2, 16), np.uint8)), r"shaped \(2, 4\)"),
    ],
)
def test_a_plugins_decoder_is_held_to_its_protocol(parameters, answer, words):
    decoder = types.SimpleNamespace(keeps_bounds=False, decode=lambda block, llr: answer)
    code = polarfw.design("polar", n=16, k=4, **parameters)
    with pytest.raises(polarfw.InputError, match=words):
        code.decode_llr("bob", np.ones((2, 16)), decoder=decoder)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"\x01\x02", "not a text file"),
        (b'title = "Open', "is not valid TOML"),
        (b"title = 'In single quotes'", "In single quotes"),
    ],
)
def test_a_preset_is_listed_with_its_title_or_its_fault(cli, tmp_path, monkeypatch, content, words):
    (tmp_path / "own.toml").write_bytes(content)
    monkeypatch.setattr(catalogue, "presets", lambda: {"polar/own": tmp_path / "own.toml"})
    assert words in cli("list --json").record["presets"][0]["summary"]


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["scheme", "channel", "polarizer", "decoder"])
def test_a_new_project_passes_its_own_tests_and_its_readme(cli, tmp_path, monkeypatch, kind):
    monkeypatch.setenv("PYTEST_DISABLE_PLUGIN_AUTOLOAD", "1")  # the project installs none
    assert cli(f"new my-own --kind {kind}").status == 0
    assert "already exists" in cli("new my-own").err
    assert f"no {kind} name; start with a letter" in cli(f"new 5g --kind {kind}").err
    project = tmp_path / "my-own"
    # What an installer would write.
    points = tomllib.loads((project / "pyproject.toml").read_text())["project"]["entry-points"]
    (info := project / "own-1.dist-info").mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: own\nVersion: 1\n")
    (info / "entry_points.txt").write_text(f"[polarfw]\nmy-own = {points['polarfw']['my-own']}\n")
    lines = re.findall(r"^(?:polarfw|pytest).*", (project / "README.md").read_text(), re.MULTILINE)
    for line in lines:
        command = [sys.executable, "-m", *line.split()]
        done = subprocess.run(command, cwd=project, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
    assert (len(lines), "2 passed" in done.stdout) == (3, True)

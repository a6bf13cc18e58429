"""Plugins that misbehave."""

import json
import os
import subprocess
import sys
import types

import attrs
import click
import pytest

import polarfw
from polarfw._params.registry import Registry
from polarfw_polar import Polar


class Undecorated(Polar):
    name = "undecorated"
    extra: int = polarfw.param(1)


@attrs.frozen(kw_only=True)
class Unannotated(Polar):
    name = "unannotated"
    extra = polarfw.param(1)


def plugin(**hooks):
    return lambda: types.SimpleNamespace(
        **{k: polarfw.hookimpl(lambda v=v: v) for k, v in hooks.items()}
    )


@pytest.mark.parametrize(
    ("load", "words"),
    [
        (lambda: __import__("no_such_module"), "ModuleNotFoundError"),
        (lambda: sys.exit(3), "SystemExit"),
        (plugin(polarfw_shemes=[]), "did you mean 'polarfw_schemes'"),
        (plugin(polarfw_schemes=[Polar]), "in use by first"),
        (plugin(polarfw_channels=[Polar]), "lacks"),
        (plugin(), "no hook"),
        (plugin(polarfw_schemes=[Undecorated]), "put @attrs.frozen"),
        (plugin(polarfw_schemes=[Unannotated]), "extra has no annotation"),
        (lambda: types.SimpleNamespace(polarfw_schemes=list), "put @polarfw.hookimpl"),
        (lambda: 1 / 0, f"{__file__}, line"),
    ],
)
def test_a_bad_plugin_stops_no_other(load, words):
    found = Registry()
    found.add("good", "first", plugin(polarfw_schemes=[Polar]))
    found.add("bad", "second", load)
    ((name, reason),) = found.broken
    assert (name, words in reason) == ("bad", True)
    assert found.find("scheme", "polar") is Polar
    with pytest.raises(polarfw.InputError, match=r"broken plugin \(bad\)"):
        found.find("scheme", "theirs")


def test_a_decoder_needs_no_claim():
    class Silent:
        name = "silent"

        def decode(self, block, llr):
            return polarfw.decoder("sc").decode(block, llr)

    found = Registry()
    found.add("own", "own", plugin(polarfw_decoders=[Silent]))
    result = polarfw.simulate(polarfw.design("polar", n=64), frames=16, decoder=Silent())
    assert (found.broken, result.summary()["fer"]["bob"]["kind"]) == ([], "estimate")


def test_hooks_may_be_optional_or_go_by_another_name():
    greet, wave = click.Command("greet"), click.Command("wave")
    mark = polarfw.hookimpl
    module = types.SimpleNamespace(
        polarfw_future=mark(optionalhook=True)(lambda anything: 1 / 0),
        mine=mark(specname="polarfw_schemes")(lambda: [Polar]),
        polarfw_channels=mark(specname="polarfw_commands")(lambda: [greet]),
        more=mark(specname="polarfw_commands")(lambda: [wave]),
    )
    found = Registry()
    found.add("own", "own", lambda: module)
    assert (found.broken, found.find("scheme", "polar")) == ([], Polar)
    assert set(found.commands["own"]()) == {greet, wave}
    misspelt = types.SimpleNamespace(mine=mark(specname="polarfw_shemes")(lambda: []))
    found.add("misspelt", "other", lambda: misspelt)
    assert "did you mean 'polarfw_schemes'" in dict(found.broken)["misspelt"]


@pytest.mark.slow
def test_a_damaged_package_is_set_aside_and_the_others_work(python, tmp_path):
    packages = {
        "bare": (None, b"[polarfw]\nbare = sound\n"),
        "binary": (b"Name: binary\n", b"\xff\xfe["),
        "nameless": (b"Version: 1\n", b"[polarfw]\nnameless = sound\n"),
        "sound": (b"Name: sound\n", b"[polarfw]\nsound = sound\n"),
        "torn": (b"Name: torn\n", b"[console_scripts]\nno equals sign\n"),
        "unrelated": (None, b"[console_scripts]\ntool = tool:main\n"),
    }
    for name, (metadata, points) in packages.items():
        (folder := tmp_path / f"{name}-1.dist-info").mkdir()
        (folder / "entry_points.txt").write_bytes(points)
        if metadata is not None:
            (folder / "METADATA").write_bytes(metadata)
    (tmp_path / "sound.py").write_text(
        "import polarfw\n"
        "class Mute:\n    name = 'mute'\n    def decode(self, block, llr): ...\n"
        "polarfw_decoders = polarfw.hookimpl(lambda: [Mute])\n"
    )
    options = {"env": {**os.environ, "PYTHONPATH": str(tmp_path)}, "stdout": subprocess.PIPE}
    out = python("-m", "polarfw", "list", "--json", **options).communicate(timeout=120)[0]
    broken = {each["name"]: each["error"] for each in json.loads(out)["broken"]}
    assert sorted(broken) == ["bare", "binary", "nameless", "torn"]
    assert ("METADATA" in broken["bare"], "entry_points.txt" in broken["torn"]) == (True, True)
    assert (b'"mute"' in out, b'"wiretap"' in out) == (True, True)

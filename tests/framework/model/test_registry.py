"""Plugins that misbehave."""

import sys
import types

import attrs
import pytest

import polarfw
from polarfw._model.registry import Registry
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

"""Every public callable is documented, and every example in a docstring runs by itself."""

import doctest
import importlib
import inspect
import re
from pathlib import Path

import pytest

import polarfw

ROOT = Path(__file__).parents[1]
MODULES = [polarfw, *filter(inspect.ismodule, (getattr(polarfw, k) for k in polarfw.__all__))]
PUBLIC = {
    name: value
    for module in MODULES
    for name in module.__all__
    if inspect.isfunction(value := getattr(module, name)) or inspect.isclass(value)
    if value.__module__.startswith("polarfw")
}
METHODS = {
    f"{name}.{member}": method
    for name, cls in PUBLIC.items()
    if inspect.isclass(cls)
    for member in vars(cls)
    if member[0] != "_" and hasattr(cls, member)
    if inspect.isfunction(method := getattr(cls, member)) or inspect.ismethod(method)
}


def test_the_manual_and_the_site_have_every_public_module():
    names = {module.__name__ for module in MODULES[1:]}
    files = Path(polarfw.__file__).parent.glob("[!_]*.py")
    assert names == {f"polarfw.{path.stem}" for path in files}
    for page in ("guides/library.md", "site/reference.rst"):
        assert names <= set(re.findall(r"polarfw\.\w+", (ROOT / "docs" / page).read_text("utf-8")))


@pytest.mark.parametrize("name", [*PUBLIC, *METHODS])
def test_a_public_name_has_a_docstring_that_lists_only_real_arguments(name):
    thing = {**PUBLIC, **METHODS}[name]
    text = inspect.getdoc(thing)
    assert text
    if section := re.search(r"^Args:\n((?:    .*\n?)+)", text, re.MULTILINE):
        listed = re.findall(r"^    \**(\w+): ", section[1], re.MULTILINE)
        assert set(listed) <= set(inspect.signature(thing).parameters)


WITH_EXAMPLES = {
    ".".join(path.with_suffix("").parts[len(ROOT.parts) + 1 :]).removesuffix(".__init__")
    for path in [*ROOT.glob("framework/**/*.py"), *ROOT.glob("plugins/**/*.py")]
    if ">>> " in path.read_text("utf-8")
}


@pytest.mark.slow
@pytest.mark.parametrize("name", sorted(WITH_EXAMPLES))
def test_examples_run(name, tmp_path, monkeypatch):
    """A public example has its own imports. Any other may use the names of its module."""
    monkeypatch.chdir(tmp_path)
    module, runner = importlib.import_module(name), doctest.DocTestRunner()
    usual = {"polarfw": polarfw, "np": importlib.import_module("numpy"), "channel": polarfw.channel}
    for test in doctest.DocTestFinder().find(module, extraglobs=usual):
        if test.name.removeprefix(f"{name}.").partition(".")[0] in PUBLIC:
            test.globs = {"__name__": "__main__"}
        runner.run(test)
    assert (runner.failures, runner.tries > 0) == (0, True)

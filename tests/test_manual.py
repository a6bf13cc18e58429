"""The examples of the README and the manual, run as written."""

import doctest
import importlib
import inspect
import re
import shlex
import subprocess
from pathlib import Path

import attrs
import numpy as np
import pytest

import polarfw
from polarfw._model.registry import registry
from polarfw._studies.presets import presets

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(page, language):
    return re.findall(
        rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.MULTILINE | re.DOTALL
    )


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_run_and_links_lead_somewhere(cli, page):
    first, scope = re.search(r"^```(\w+)", page.read_text("utf-8"), re.MULTILINE), {}
    programs = blocks(page, "python")
    if first and first[1] == "python":  # it may make the files that the commands read
        exec(programs.pop(0), scope)
    for line in "".join(blocks(page, "sh")).splitlines():
        # The README's own lines install first; tox has done that.
        if command := line.partition("polarfw ")[2]:
            outcome = cli("", *shlex.split(command))
            assert outcome.status == 0, f"{line}\n{outcome.err}"
        elif line.startswith(("echo ", "(umask ")):
            subprocess.run(line, shell=True, check=True)
    exec("".join(programs), scope)
    for text in blocks(page, "toml"):
        Path("example.toml").write_text(text)
        assert polarfw.experiments.experiment("example.toml").points()
    for name, anchor in re.findall(r"\]\(([\w./-]*)#?([\w-]*)\)", page.read_text("utf-8")):
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [text.lower().replace(" ", "-") for text in headings]


@pytest.mark.parametrize("name", registry().entries["scheme"])
def test_each_built_in_scheme_has_a_page_with_its_parameters(name):
    entry = registry().entries["scheme"][name]
    if entry.distribution != "polarfw":
        pytest.skip("another distribution's scheme")
    text = (ROOT / "docs" / f"{name}.md").read_text("utf-8")
    own = attrs.fields_dict(entry.cls).keys() - {"n", "polarizer"}
    assert [field for field in own if not re.search(rf"`{field}[`=]", text)] == []
    assert "](pictures/" in text


def test_ci_runs_the_readmes_test_command():
    assert blocks(PAGES[0], "sh")[1] in (ROOT / ".ci" / "run").read_text()


def test_every_public_name_is_in_the_manual_and_has_a_docstring():
    manual = (ROOT / "docs" / "library.md").read_text("utf-8")
    modules = [polarfw]
    for module in modules:
        for name in module.__all__:
            value = getattr(module, name)
            modules += [value] * inspect.ismodule(value)
            assert f"`{name}`" in manual or f"`polarfw.{name}`" in manual, name
            assert value.__doc__ or not (inspect.isclass(value) or inspect.isfunction(value)), name
    assert {module.__name__.rpartition(".")[2] for module in modules[1:]} == {
        path.stem for path in Path(polarfw.__file__).parent.glob("[!_]*.py")
    }


WITH_EXAMPLES = [
    ".".join(path.with_suffix("").parts[len(ROOT.parts) + 1 :]).removesuffix(".__init__")
    for path in sorted([*ROOT.glob("framework/**/*.py"), *ROOT.glob("plugins/**/*.py")])
    if ">>> " in path.read_text("utf-8")
]


@pytest.mark.parametrize("name", WITH_EXAMPLES)
def test_docstring_examples(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    usual = {"polarfw": polarfw, "np": np, "Path": Path, "channel": polarfw.channel}
    failed, tried = doctest.testmod(importlib.import_module(name), extraglobs=usual)
    assert (failed, tried > 0) == (0, True)


@pytest.mark.parametrize("name", presets())
def test_every_preset_runs(name):
    experiment = polarfw.experiments.experiment(name)
    points = experiment.points()
    for point in {points[0], points[-1]}:
        assert polarfw.simulate(point.code, frames=16, decoder=point.decoder).frames == 16

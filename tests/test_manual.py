"""The examples of the README and the manual, run as written."""

import re
import shlex
import subprocess
from pathlib import Path

import attrs
import pytest

import polarfw
from polarfw._experiments.presets import presets
from polarfw._params.registry import registry

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]


def blocks(page, language):
    return re.findall(
        rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.MULTILINE | re.DOTALL
    )


@pytest.mark.slow
@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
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
            assert anchor in [
                re.sub("['`]", "", text.lower()).replace(" ", "-") for text in headings
            ]


@pytest.mark.parametrize("name", registry().entries["scheme"])
def test_each_built_in_scheme_has_a_page_with_its_parameters(name):
    entry = registry().entries["scheme"][name]
    if entry.distribution != "polarfw":
        pytest.skip("another distribution's scheme")
    (page,) = ROOT.glob(f"docs/*/{name}.md")
    text = page.read_text("utf-8")
    own = attrs.fields_dict(entry.cls).keys() - {"n", "polarizer"}
    assert [field for field in own if not re.search(rf"`{field}[`=]", text)] == []
    assert "](../pictures/" in text


def test_ci_runs_the_readmes_test_command():
    assert blocks(PAGES[0], "sh")[1] in (ROOT / ".ci" / "run").read_text()


def test_the_readme_and_the_first_steps_show_the_real_output(cli):
    def words(text):
        return re.sub(r"in [\d.]+ s", "", text).split()

    assert words(cli("run wiretap").out) == words(blocks(PAGES[0], "text")[0])
    page = ROOT / "docs" / "start" / "tutorial.md"
    shown = words(blocks(page, "text")[0])
    assert words(cli(blocks(page, "sh")[0].removeprefix("polarfw")).out)[-len(shown) :] == shown


@pytest.mark.slow
@pytest.mark.parametrize(
    "line", re.findall(r"`polarfw ([^`]+)`", (ROOT / "docs/guides/papers.md").read_text("utf-8"))
)
def test_the_command_for_each_part_of_a_paper_runs(cli, line):
    if line.startswith("run sopc"):  # these take long, and their ends are run below
        assert line.split()[1] in presets()
        return
    outcome = cli(line + " --frames 20" * line.startswith("run"))
    assert outcome.status == 0, outcome.err


@pytest.mark.slow
@pytest.mark.parametrize("name", presets())
def test_every_preset_runs(name):
    experiment = polarfw.experiments.experiment(name)
    points = experiment.points()
    for point in {points[0], points[-1]}:
        assert polarfw.simulate(point.code, frames=16, decoder=point.decoder).frames == 16


def test_the_contents_and_the_sidebar_list_every_page():
    pages = {page.relative_to(ROOT / "docs").with_suffix("").as_posix() for page in PAGES[1:]}
    pages.remove("index")
    for name in ("index.md", "site/contents.rst"):
        listed = re.findall(r"\w+/[\w-]+", (ROOT / "docs" / name).read_text("utf-8"))
        assert pages - set(listed) == set(), name


def test_the_pages_that_the_source_names_exist():
    for folder in ("framework", "plugins", "kernels"):
        for path in (ROOT / folder).rglob("*.py"):
            for page in re.findall(r"docs/[\w/-]+\.md", path.read_text("utf-8")):
                assert (ROOT / page).exists(), f"{path} names {page}"

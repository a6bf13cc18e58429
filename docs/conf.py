"""Sphinx's settings for the manual's site, which `tox -e docs` builds."""

from __future__ import annotations

import runpy
from pathlib import Path
from typing import TYPE_CHECKING

from docutils import nodes
from latex2mathml.converter import convert
from sphinx.ext.napoleon import Config, GoogleDocstring

import polarfw

if TYPE_CHECKING:
    from sphinx.application import Sphinx
    from sphinx.writers.html5 import HTML5Translator

_MARKS = runpy.run_path(str(Path(__file__).parent / "site" / "marks.py"))

project = html_title = "polarfw"
release = polarfw.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.autosummary", "sphinx_click"]
exclude_patterns = ["site/contents.rst", "site/templates"]
templates_path = ["site/templates"]
autosummary_context = {"sections": _MARKS["sections"]()}

myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3

default_role = "py:obj"
add_module_names = False
autodoc_member_order = "bysource"
autodoc_inherit_docstrings = False
autodoc_typehints = "none"  # the docstrings give the shapes, and NumPy's types fill lines
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_math_renderer = "mathml"
html_show_copyright = html_copy_source = False
html_show_search_summary = False  # a browser cannot fetch those from files
html_static_path = ["site/static"]
html_css_files = ["tables.css"]

_SECTIONS = Config(napoleon_use_rtype=False, napoleon_custom_sections=["Result"])


def _mathml(writer: HTML5Translator, node: nodes.Element) -> None:
    """Browsers typeset MathML themselves, so the site needs no script and no network."""
    is_block = isinstance(node, nodes.math_block)
    markup = convert(node.astext(), display="block" if is_block else "inline")
    writer.body.append(f'<div class="math">{markup}</div>' if is_block else markup)
    raise nodes.SkipNode


def _sections(
    app: Sphinx, what: str, name: str, thing: object, options: object, lines: list[str]
) -> None:
    """Napoleon's sections. It would read the text before a colon in a result as a type."""
    renamed = ["Result:" if line == "Returns:" else line for line in lines]
    renamed = "\n".join(renamed).replace("may also have:\n", "may also have::\n\n").split("\n")
    lines[:] = GoogleDocstring(renamed, _SECTIONS, what="function").lines()


def _mark_kept_member(
    app: Sphinx, what: str, name: str, thing: object, options: object, lines: list[str]
) -> None:
    if advice := _MARKS["what_to_use"](name):
        lines[:0] = [f"**Kept for compatibility.** {advice}", ""]


def _sidebar(app: Sphinx, name: str, source: list[str]) -> None:
    if name == "index":
        contents = Path(app.srcdir, "site", "contents.rst").read_text("utf-8")
        source[0] += f"\n```{{eval-rst}}\n{contents}```\n"


def setup(app: Sphinx) -> None:
    app.add_html_math_renderer("mathml", (_mathml, None), (_mathml, None))
    app.connect("autodoc-process-docstring", _sections)
    app.connect("autodoc-process-docstring", _mark_kept_member)
    app.connect("source-read", _sidebar)

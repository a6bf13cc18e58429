"""Who needs each public name. The site's reference and its test both read `marks`."""

import importlib
import inspect
import tomllib
from collections import defaultdict
from pathlib import Path

from polarfw._released import RENAMED, RETIRED

HEADINGS = {"user": "For users", "plugin": "For plugin authors"}


def marks() -> dict[str, list[str]]:
    """The marks of each dotted name: "user", "plugin" or "compatibility". One is right."""
    found = defaultdict(list)
    for module, lists in _table().items():
        for mark, names in lists.items():
            for name in names:
                found[f"{module}.{name}"].append(mark)
    for name in (*RENAMED, *RETIRED):
        found[name].append("compatibility")
    return dict(found)


def what_to_use(name: str) -> str | None:
    """For a name that is kept only for compatibility, a sentence on what to use in its place."""
    if name in RENAMED:
        return f"Use `{RENAMED[name]}`."
    return RETIRED.get(name)


def sections() -> dict[str, str]:
    """Each public module's names in reStructuredText, under a heading for each mark."""
    return {module: _sections(module) for module in _table()}


def _sections(module: str) -> str:
    lines = []
    for mark, heading in HEADINGS.items():
        names = sorted(_table()[module].get(mark, ()), key=str.lower)
        if names:
            lines += [heading, "-" * len(heading), ""]
            lines += [_entry(module, name) for name in names]
    kept = sorted(name for name in (*RENAMED, *RETIRED) if _module_of(name) == module)
    if kept:
        lines += ["Kept for compatibility", "----------------------", ""]
        lines += [f"- ``{name.removeprefix(f'{module}.')}``. {what_to_use(name)}" for name in kept]
    return "\n".join(lines)


def _table() -> dict[str, dict[str, list[str]]]:
    return tomllib.loads(Path(__file__).with_name("marks.toml").read_text("utf-8"))


def _module_of(name: str) -> str:
    """The public module of a dotted name, which may be that of a class's member."""
    submodule = ".".join(name.split(".")[:2])
    return submodule if submodule in _table() else "polarfw"


def _entry(module: str, name: str) -> str:
    value = getattr(importlib.import_module(module), name)
    if inspect.ismodule(value):
        return f":py:mod:`{value.__name__}`\n   {inspect.getdoc(value)}\n"
    if inspect.isclass(value) and value.__module__.startswith("polarfw"):
        return f".. autoclass:: {name}\n   :members:\n   :member-order: alphabetical\n"
    if inspect.isroutine(value):
        return f".. autofunction:: {name}\n"
    return f".. py:data:: {name}\n"

"""The entry points of installed packages. A damaged package hides no other."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

import attrs

from polarfw._base.errors import brief

if TYPE_CHECKING:
    from importlib.metadata import Distribution, EntryPoint


@attrs.frozen
class Plugin:
    """An entry point of the group `polarfw`, with the name and version of its distribution."""

    point: EntryPoint
    owner: str
    version: str

    @property
    def module(self) -> str:
        """The module that the entry point names."""
        return re.split(r"[:\s\[]", self.point.value)[0]


def installed_plugins() -> tuple[list[Plugin], list[tuple[str, str]]]:
    """The plugins, polarfw's own first; and the name and fault of each damaged package."""
    from importlib.metadata import distributions

    plugins, damaged, seen = [], [], set()
    for distribution in distributions():
        try:
            points = distribution.entry_points.select(group="polarfw")
        except Exception as error:
            folder = distribution.locate_file("")
            cause = "malformed"
            if isinstance(error, OSError | UnicodeError):
                cause = f"unreadable ({brief(error, 100)})"
            name = _field(distribution, "Name") or "a package with no name"
            damaged.append((name, f"its entry_points.txt, under {folder}, is {cause}"))
            continue
        if not points:
            continue
        if not (owner := _field(distribution, "Name")):
            folder = distribution.locate_file("")
            fault = f"its METADATA file, under {folder}, is missing or gives no name"
            damaged += [(point.name, fault) for point in points]
        elif (canonical := re.sub(r"[-_.]+", "-", owner).lower()) not in seen:
            seen.add(canonical)  # of two copies, Python imports the first on its path
            plugins += [Plugin(point, owner, _field(distribution, "Version")) for point in points]
    plugins.sort(key=lambda plugin: (plugin.owner != "polarfw", plugin.owner, plugin.point.name))
    return plugins, list(dict.fromkeys(damaged))


def _field(distribution: Distribution, name: str) -> str:
    """A field of the metadata, or "". What a missing file raises depends on Python's version."""
    try:
        return str(distribution.metadata.get_all(name, [""])[0])
    except Exception:
        return ""

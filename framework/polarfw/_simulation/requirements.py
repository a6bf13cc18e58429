"""The code that a job needs on a worker, and whether a worker has the same."""

import ast
import functools
import re
import sys
import warnings
from collections.abc import Collection, Iterable

import attrs

from polarfw._base.errors import RunError
from polarfw._params.builds import Build, build_of, location, own_packages, package_of, sources_of
from polarfw._params.distributions import installed_plugins
from polarfw._params.registry import registry

INSTALL_THE_SAME = (
    "install the same polarfw, plugins and Dask on every machine, the scheduler's included"
)
_LIBRARIES = {"__main__", "attr", "attrs", "numpy", "scipy", *sys.stdlib_module_names}


@attrs.frozen
class Requirement:
    """A package as the machine that starts a run has it."""

    package: str
    owner: str
    """Its distribution, where that is known, and else its own name."""
    version: str
    """Empty where it has none, and for polarfw's own packages."""
    build: Build

    def check(self, worker: str, *, fresh: bool) -> None:
        """Refuse this process as a worker if its code differs, or with `fresh`, if it may."""
        if (build := build_of(self.package)) is None:
            raise RunError(f"{worker} lacks {self._title}; {INSTALL_THE_SAME}")
        version = _versions().get(self.package, ("", ""))[1] if self.version else ""
        if version and version != self.version:
            raise RunError(
                f"{worker} has version {version} of {self.owner}, and this machine "
                f"{self.version}; {INSTALL_THE_SAME}, and restart the worker"
            )
        if name := build.difference(self.build):
            raise RunError(
                f"{worker} has another build of {self._title}, which differs in {name}; "
                f"{INSTALL_THE_SAME}, and restart the worker"
            )
        if fresh and build.stale:
            raise RunError(
                f"{worker} imported {self._title} before {build.stale} changed; restart the worker"
            )

    @property
    def _title(self) -> str:
        return self.owner if self.owner == self.package else f"{self.owner} ({self.package})"


def requirements(
    modules: Iterable[str], texts: Iterable[str], parts: Iterable[str]
) -> list[Requirement]:
    """polarfw, and the plugins that a job uses, with those that they import or name in turn.

    Args:
        modules: The modules of the job's classes and functions.
        texts: Its strings, of which any may be a spec.
        parts: The modules of its schemes, channels and decoders.
    """
    own, versions = own_packages(registry().plugins), _versions()
    found = [(package, "polarfw", "") for package in own]
    pending = {*map(package_of, parts), *_packages_of_specs(texts)}
    pending |= {
        each for each in map(package_of, modules) if each in versions or _is_user_package(each)
    }
    seen = {*own, *_LIBRARIES}
    while pending := pending - seen:
        seen.add(package := min(pending))
        found.append((package, *versions.get(package, (package, ""))))
        pending |= _used_by(package, versions)
    builds = ((each, build_of(each[0])) for each in found)
    return [Requirement(*each, build) for each, build in builds if build is not None]


def _versions() -> dict[str, tuple[str, str]]:
    """The distribution and version of the package of each plugin that is not polarfw's own."""
    plugins = [plugin for plugin in installed_plugins()[0] if plugin.owner != "polarfw"]
    return {package_of(plugin.module): (plugin.owner, plugin.version) for plugin in plugins}


def _is_user_package(package: str) -> bool:
    """Whether a package lies outside the folders that libraries are installed in."""
    if package.partition(".")[0] in _LIBRARIES or (place := location(package)) is None:
        return False
    return not {"site-packages", "dist-packages"} & set(place.parts)


def _packages_of_specs(texts: Iterable[str]) -> set[str]:
    """The packages of the classes that these strings name, if they are specs."""
    specs = (text for text in texts if re.match(r"[\w-]+(:|$)", text))
    words = {word for spec in specs for word in re.findall(r"[a-z][a-z0-9_-]*", spec.lower())}
    kinds = registry().entries.values()
    return {package_of(kind[word].cls.__module__) for kind in kinds for word in words & kind.keys()}


def _used_by(package: str, plugins: Collection[str]) -> set[str]:
    """The plugins that a package's source names or imports, and its own modules outside it."""
    imported: set[str] = set()
    texts: set[str] = set()
    for source in sources_of(package):
        modules, strings = _imports_and_strings(source)
        imported.update(name for name in modules if not name.startswith("."))
        if namespace := package.rpartition(".")[0]:  # its neighbours lie outside the package
            imported.update(namespace + name for name in modules if name.startswith("."))
        texts.update(strings)
    packages = {package_of(name) for name in imported if name.partition(".")[0] not in _LIBRARIES}
    shipped = _shipped_with(package)
    related = {each for each in packages if each in plugins or _is_user_package(each)}
    related |= {each for each in packages if each.partition(".")[0] in shipped}
    return related | _packages_of_specs(texts)


def _shipped_with(package: str) -> set[str]:
    """The top-level packages and modules of a plugin's distribution."""
    for plugin in registry().plugins:
        if package_of(plugin.module) == package and plugin.point.dist is not None:
            rows = (plugin.point.dist.read_text("RECORD") or "").splitlines()
            return {re.split(r"[/.,]", row)[0] for row in rows}
    return set()


@functools.lru_cache(1024)
def _imports_and_strings(source: bytes) -> tuple[list[str], list[str]]:
    """The modules that a Python file imports (a neighbour with a dot first), and its strings."""
    try:
        with warnings.catch_warnings(action="ignore"):
            nodes = list(ast.walk(ast.parse(source)))
    except (SyntaxError, ValueError):
        return [], []
    modules, strings = [], []
    for node in nodes:
        if isinstance(node, ast.Import):
            modules += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom) and node.level <= 1:
            origin = "." * node.level + (f"{node.module}." if node.module else "")
            modules += [origin + alias.name for alias in node.names]
        elif isinstance(node, ast.Constant) and isinstance(node.value, str):
            strings.append(node.value)
    return modules, strings

"""Digests of installed code. Equal sources give equal digests, on any machine and any Python."""

import contextlib
import hashlib
import importlib.util
import sys
import time
import zipfile
from collections.abc import Iterable, Iterator
from importlib.resources.abc import Traversable
from pathlib import Path

import attrs

from polarfw import _IMPORT_TIME
from polarfw._params.distributions import Plugin, installed_plugins
from polarfw_kernels import source_digest

# Presets (.toml) are left out, since only the machine that starts a run reads them.
_TEXT = (".py", ".pyx", ".pxd", ".h", ".csv", ".json", ".pc", ".txt", ".yaml", ".yml")
_BINARY = (".bin", ".dat", ".mat", ".npy", ".npz")
_KERNELS = "polarfw_kernels"
_COMPILED = "the sources of its compiled kernels"

_loaded: dict[Path, str] = {}
"""The digest of each module's file, as this process has imported it or is about to."""


@attrs.frozen
class Build:
    """One package or lone module, as it is installed here."""

    code: dict[str, str]
    """The digest of each Python file, by its path from the package's parent folder."""
    data: dict[str, str]
    """The same for other files. A wheel may leave out some that an editable install has."""
    stale: str | None
    """A file that has changed since this process imported it."""

    def difference(self, other: "Build") -> str | None:
        """The first file in which two builds differ."""
        ours, theirs = self.data | self.code, other.data | other.code
        names = {*self.code, *other.code} | (self.data.keys() & other.data.keys())
        return min((name for name in names if ours.get(name) != theirs.get(name)), default=None)


def package_of(module: str) -> str:
    """The outermost package of a module, leaving aside namespaces, which many projects share."""
    parts = module.split(".")
    names = (".".join(parts[:depth]) for depth in range(1, len(parts)))
    return next((name for name in names if location(name)), module)


def location(package: str) -> Path | None:
    """The folder of a package, or the file of a lone module. It imports neither."""
    try:
        spec = importlib.util.find_spec(package)
    except (ImportError, ValueError):
        return None
    if spec is None or spec.origin is None or not spec.has_location:
        return None
    origin = Path(spec.origin)
    return origin if spec.submodule_search_locations is None else origin.parent


def own_packages(plugins: Iterable[Plugin]) -> list[str]:
    """The packages of polarfw itself, with the plugins that come in it."""
    built_in = {plugin.module for plugin in plugins if plugin.owner == "polarfw"}
    return ["polarfw", _KERNELS, *sorted(built_in)]


def own_digest() -> str:
    """A short name for the code of polarfw, its kernels and its own plugins."""
    builds = filter(None, map(build_of, own_packages(installed_plugins()[0])))
    files = sorted(item for build in builds for item in build.code.items())
    return hashlib.sha256(repr(files).encode()).hexdigest()[:12]


def build_of(package: str) -> Build | None:
    """The build of a package, or None if it is not installed."""
    if (root := location(package)) is None:
        return None
    code, data, stale = {}, {}, None
    for name, module, content in _contents(package, root):
        if name.endswith(_TEXT):
            content = content.replace(b"\r\n", b"\n")
        digest = hashlib.sha256(content).hexdigest()[:16]
        if module is None:
            data[name] = digest
            continue
        code[name], path = digest, root.parent / name
        if module in sys.modules and _loaded.get(path) != digest and _is_recent(path):
            stale = name
        else:
            _loaded[path] = digest
    if package == _KERNELS:  # what was compiled counts, whatever sources lie beside it
        return Build({**code, _COMPILED: source_digest()}, {}, stale)
    return Build(code, data, stale)


def sources_of(package: str) -> Iterator[bytes]:
    """The text of each Python file of a package."""
    if (root := location(package)) is not None:
        yield from (content for _, module, content in _contents(package, root) if module)


def _contents(package: str, root: Path) -> Iterator[tuple[str, str | None, bytes]]:
    """The name of each file that may decide a result, its module if it is one, and its bytes."""
    namespace = package.split(".")[:-1]
    for name, file in _files(_opened(root), root.name):
        parts = name.removesuffix(".py").removesuffix("/__init__").split("/")
        module = ".".join([*namespace, *parts]) if name.endswith(".py") else None
        with contextlib.suppress(OSError):  # a file that cannot be read cannot run either
            yield name, module, file.read_bytes()


def _opened(root: Path) -> Traversable:
    """A path, which may lead into a zip archive."""
    archive = next((parent for parent in root.parents if parent.is_file()), None)
    return (
        root
        if archive is None
        else zipfile.Path(archive).joinpath(*root.relative_to(archive).parts)
    )


def _files(root: Traversable, name: str) -> Iterator[tuple[str, Traversable]]:
    if root.is_file():
        if name.endswith((*_TEXT, *_BINARY)):
            yield name, root
    elif root.is_dir():
        for child in root.iterdir():
            if not child.name.startswith(".") and child.name != "__pycache__":
                yield from _files(child, f"{name}/{child.name}")


def _is_recent(path: Path) -> bool:
    """Whether a file was written after polarfw's import. A time to come is another clock's."""
    try:
        return _IMPORT_TIME < path.stat().st_ctime <= time.time()
    except OSError:  # it lies in an archive
        return False

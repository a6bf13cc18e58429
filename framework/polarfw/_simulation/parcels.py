"""A job packed for another process, and the true cause where that process cannot open it."""

import functools
import importlib
import io
import os
import pickle
import socket
import sys
import types
from typing import Any, TypeAlias

import attrs

from polarfw._base.errors import PolarError, RunError, brief
from polarfw._simulation.jobs import Job
from polarfw._simulation.requirements import INSTALL_THE_SAME, Requirement, requirements

Parcel: TypeAlias = tuple[bytes, bytes | Job]
"""A pickled `Manifest`, and the job: pickled, or if that fails, as it is. A worker with any build
of polarfw can receive it, and so can say how it differs."""

PICKLE_ERRORS = (pickle.PicklingError, AttributeError, TypeError)
MOVE_TO_A_MODULE = (
    "move it to a module that the workers can import, or give workers= and no executor"
)
_LIBRARIES = {"numpy": "NumPy", "scipy": "SciPy", "attrs": "attrs"}


@attrs.frozen
class Manifest:
    """What a worker needs in order to give the counts that this machine would."""

    requirements: list[Requirement]
    libraries: dict[str, str]
    """The versions here. Others may do, so they only serve to explain a failure."""
    fresh: bool
    """Whether a file that changed after its import is refused."""
    python: str | None
    """The version of Python, if the job holds bytecode, which no other version can run."""


@attrs.define
class _Contents:
    """What a pickler meets in a job."""

    modules: set[str] = attrs.Factory(set)
    texts: set[str] = attrs.Factory(set)
    parts: set[str] = attrs.Factory(set)
    has_bytecode: bool = False

    def note(self, item: object) -> None:
        if isinstance(item, str):
            self.texts.add(item)
        elif isinstance(item, types.CodeType):
            self.has_bytecode = True
        elif isinstance(item, types.ModuleType):
            self.modules.add(item.__name__)
        elif isinstance(item, types.FunctionType):
            self.modules.add(item.__module__ or "builtins")
        elif isinstance(item, type):
            self.modules.update(base.__module__ for base in item.__mro__)
            if isinstance(vars(item).get("name"), str) or "decode" in vars(item):
                self.parts.add(item.__module__)


def pack(job: Job, *, fresh: bool, pickler: type[pickle.Pickler] = pickle.Pickler) -> Parcel:
    """The job with its manifest. Dask's `pickler` also takes a class that no module holds."""
    contents, file = _Contents(), io.BytesIO()

    class Noting(pickler):  # type: ignore[misc, valid-type]
        def persistent_id(self, item: object) -> None:
            contents.note(item)

    try:
        Noting(file, pickle.DEFAULT_PROTOCOL).dump(job)
        packed: bytes | Job = file.getvalue()
    except PICKLE_ERRORS:
        packed = job  # threads need no pickle, and an executor may have its own
    needed = requirements(contents.modules, contents.texts, contents.parts)
    for each in needed:
        if fresh and each.build.stale:
            raise RunError(
                f"{each.build.stale} changed after this program imported it, so the workers "
                "would run other code; restart the program, or the notebook's kernel"
            )
    python = _python() if contents.has_bytecode else None
    return pickle.dumps(Manifest(needed, _libraries(), fresh, python)), packed


def check(manifest: bytes) -> Manifest:
    """Refuse this process as a worker, unless it has the code that the manifest lists."""
    try:
        wanted: Manifest = pickle.loads(manifest)
    except Exception:
        raise RunError(
            f"{worker_name()} has another build of polarfw; {INSTALL_THE_SAME}"
        ) from None
    for requirement in wanted.requirements:
        requirement.check(worker_name(), fresh=wanted.fresh)
    if wanted.python not in (None, _python()):
        raise RunError(
            f"{worker_name()} has Python {_python()}, and cannot run a class that was defined in a "
            f"notebook, script or function under Python {wanted.python}; move it to a module"
        )
    return wanted


def unpack(parcel: Parcel) -> Job:
    """The job, once this process has proved fit for it. The bytes never come from a file."""
    manifest, job = parcel
    if isinstance(job, bytes):
        return _unpickled(manifest, job)
    _check_once(manifest)
    return job


def worker_name() -> str:
    """This process, in a message for the machine that started the run."""
    return f"the worker on {socket.gethostname()} (process {os.getpid()})"


_check_once = functools.lru_cache(2)(check)


class _Unpickler(pickle.Unpickler):
    def find_class(self, module: str, name: str) -> Any:
        try:
            return super().find_class(module, name)
        except AttributeError:
            if module != "__main__":
                raise
            raise RunError(
                f"a worker cannot import {name}, which is defined in a notebook or in the main "
                f"program; {MOVE_TO_A_MODULE}"
            ) from None


@functools.lru_cache(2)
def _unpickled(manifest: bytes, packed: bytes) -> Job:
    wanted = check(manifest)
    try:
        job: Job = _Unpickler(io.BytesIO(packed)).load()
    except (PolarError, MemoryError):
        raise
    except Exception as error:
        raise RunError(_load_failure(error, wanted.libraries)) from None
    return job


def _load_failure(error: Exception, wanted: dict[str, str]) -> str:
    """Why a worker that has the right polarfw and plugins cannot load a job."""
    worker, here = worker_name(), _libraries()
    missing = (error.name or "") if isinstance(error, ModuleNotFoundError) else ""
    if missing and missing.partition(".")[0] not in _LIBRARIES:
        return f"{worker} lacks the module {missing}, which this code needs; install it there"
    failure = f"cannot load the work ({brief(error, 200)})"
    differing = [name for name in wanted if here[name] != wanted[name]]
    if not differing:
        return f"{worker} {failure}; give it the same libraries as this machine"
    suspects = [name for name in differing if name in str(error).lower()] or differing
    theirs = " and ".join(f"{_LIBRARIES[name]} {here[name]}" for name in suspects)
    ours = " and ".join(f"{_LIBRARIES[name]} {wanted[name]}" for name in suspects)
    return f"{worker} has {theirs}, and {failure}; install {ours} there, as on this machine"


def _libraries() -> dict[str, str]:
    return {name: str(importlib.import_module(name).__version__) for name in _LIBRARIES}


def _python() -> str:
    return f"{sys.version_info.major}.{sys.version_info.minor}"

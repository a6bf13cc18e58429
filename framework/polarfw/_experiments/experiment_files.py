"""Experiments in TOML (docs/reference/files.md), and the experiment that a name or a path means."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs

from polarfw._base import defaults
from polarfw._base.errors import InputError, PolarError, unknown
from polarfw._design.saved import load
from polarfw._experiments.experiment import Experiment, Picture, Series
from polarfw._experiments.presets import presets
from polarfw._experiments.typed_digits import parse_as_typed
from polarfw._io.lines import holds_code
from polarfw._io.records import check_format, structure
from polarfw._io.text import PathLike, read_text
from polarfw._params.parameters import Record
from polarfw._params.registry import registry
from polarfw._simulation.result import StopRules
from polarfw._simulation.runner import checked_seed

FORMAT = 1


@attrs.frozen
class _Run:
    """The table [run]. `StopRules` and `checked_seed` check the fields that take any type."""

    frames: Any = None
    errors: Any = None
    seconds: Any = None
    seed: Any = 1
    decoder: str = defaults.DECODER
    eve_decoder: str | None = None


@attrs.frozen
class _File:
    """The keys of an experiment file."""

    format: int = FORMAT
    title: str = ""
    scheme: str | None = None
    code: str | None = None
    parameters: Record = attrs.Factory(dict)
    sweep: Record = attrs.Factory(dict)
    series: list[Series] = attrs.Factory(list)
    run: _Run = _Run()
    plot: Picture = Picture()


def experiment(target: PathLike) -> Experiment:
    """Open an experiment.

    Args:
        target: A scheme's name, a preset such as "sopc-siso/fig3", a .toml experiment, or a saved
            code.

    Example:
        >>> from polarfw.experiments import experiment
        >>> experiment("sopc-siso/fig3").title
        "Fig. 3: N = 64, against a blind Eve who has Bob's gain"
    """
    name = str(target)
    if name.lower().endswith(".toml"):
        return read_experiment(target)
    if name.lower().endswith(".json"):
        return Experiment(code=load(target))
    if name in (known := presets()):
        return read_experiment(known[name])
    if name not in registry().entries["scheme"] and Path(name[:255]).is_file():
        if holds_code(target):
            return Experiment(code=load(target))
        raise InputError(f"{name} must end in .toml (an experiment) or .json (a saved code)")
    if "/" in name:
        raise unknown("preset", name, known)
    registry().find("scheme", name)
    return Experiment(scheme=name)


def read_experiment(path: PathLike) -> Experiment:
    """An experiment file. Paths inside it are relative to its folder."""
    data = parse_as_typed(read_text(path), path)
    check_format({"format": FORMAT, **data}, FORMAT, str(path))
    _refuse_unknown_keys(data, path)
    file, folder = structure(data, _File, str(path)), Path(path).parent
    names_scheme = file.scheme is not None or (file.series and all(s.scheme for s in file.series))
    if bool(names_scheme) == (file.code is not None):
        raise InputError(f'{path} must name one of scheme = "..." and code = "....json"')
    try:
        return Experiment(
            title=file.title,
            scheme=file.scheme,
            code=None if file.code is None else load(_path_from(folder, file.code)),
            parameters=_flat_settings(file.parameters, folder),
            sweep=_flat_settings(file.sweep, folder),
            series=tuple(
                attrs.evolve(s, parameters=_flat_settings(s.parameters, folder))
                for s in file.series
            ),
            stop=StopRules(
                frames=file.run.frames, errors=file.run.errors, seconds=file.run.seconds
            ),
            seed=checked_seed(file.run.seed),
            decoder=file.run.decoder,
            eve_decoder=file.run.eve_decoder,
            picture=file.plot,
        )
    except PolarError as error:
        raise InputError(f"{path}: {error}") from None


def _refuse_unknown_keys(data: Record, path: PathLike) -> None:
    tables: list[tuple[object, Any]] = [
        (data, _File),
        (data.get("run"), _Run),
        (data.get("plot"), Picture),
    ]
    if isinstance(data.get("series"), list):
        tables += [(each, Series) for each in data["series"]]
    for table, cls in tables:
        if not isinstance(table, dict):
            continue  # it is missing, or `structure` refuses it
        for key in table:
            if key not in attrs.fields_dict(cls):
                raise InputError(f"{path}: {unknown('key', key, attrs.fields_dict(cls))}")


def _flat_settings(table: Mapping[str, object], folder: Path, prefix: str = "") -> Record:
    """TOML reads `channel.ebn0 = 2` as a nested table; this gives back the dotted name."""
    flat = {}
    for name, value in table.items():
        if isinstance(value, dict):
            flat.update(_flat_settings(value, folder, f"{prefix}{name}."))
        else:
            flat[prefix + name] = _with_paths_from(value, folder)
    return flat


def _with_paths_from(value: object, folder: Path) -> object:
    """A value with its paths made relative to the experiment's folder."""
    if isinstance(value, list):
        return [_with_paths_from(item, folder) for item in value]
    if isinstance(value, dict):
        return {key: _with_paths_from(item, folder) for key, item in value.items()}
    if not isinstance(value, str):
        return value
    like_a_path = len(value) < 200 and re.fullmatch(r"[^\0]+\.[a-zA-Z]\w*", value)
    if like_a_path and _path_from(folder, value).is_file():
        return str(_path_from(folder, value))
    # The PATH of `table:PATH`, alone or as a part of a product A+B. `table:[...]` has none.
    table_path = r"(?<![^+])table:(?!\[)(.+?)(?=\+[a-z][\w-]*:|$)"
    return re.sub(table_path, lambda match: f"table:{_path_from(folder, match[1])}", value)


def _path_from(folder: Path, name: str) -> Path:
    """A path from a file that may have been written on Windows."""
    return folder / os.path.expanduser(name.replace("\\", "/"))  # noqa: PTH111

"""The id of a simulated point, and the ids that it had before its scheme gained parameters."""

import contextlib
import hashlib
from collections.abc import Iterable
from typing import TypeAlias

from polarfw._base.errors import PolarError
from polarfw._params.parameters import Record, parameter_fields, plain, spec_of
from polarfw._params.registry import registry
from polarfw._simulation.result import Result
from polarfw.core.code import Scheme
from polarfw.core.records import digest_of

Names: TypeAlias = tuple[tuple[str, tuple["Names", ...]], ...]
"""The names of some parameters, each with those of the schemes that it lists as its parts."""


def run_id(result: Result, parameters: Record | None = None) -> str:
    """A name for all that decides the counts: the code, its channels, the decoders and the seed.

    With `parameters`, it is the name given by a release whose scheme had only those.
    """
    scheme = result.code.scheme
    code = {
        "scheme": scheme.name,
        "parameters": scheme.parameters() if parameters is None else parameters,
        "sets": {name: chain.record() for name, chain in result.code.sets.items()},
    }
    text = f"{digest_of(code)} {spec_of(result.decoder)} {result.seed}"
    if result.eve_asked:
        text += f" {spec_of(result.eve_decoder)}"
    return hashlib.sha256(text.encode()).hexdigest()[:24]


def names_of(parameters: Record) -> Names:
    """Which parameters a record has."""
    return tuple((name, tuple(map(names_of, _parts(parameters[name])))) for name in parameters)


def former_ids(result: Result, known: Iterable[Names]) -> list[str]:
    """The point's id under each of these sets of parameters that lacks only defaults."""
    scheme = result.code.scheme
    parameters = scheme.parameters()
    fewer = (_narrowed(type(scheme), parameters, names) for names in known)
    return [run_id(result, each) for each in fewer if each is not None and each != parameters]


def _parts(value: object) -> list[Record]:
    if isinstance(value, list) and all(isinstance(v, dict) and "scheme" in v for v in value):
        return value
    return []


def _narrowed(cls: type[Scheme], values: Record, names: Names) -> Record | None:
    """The values of just these names, or None if another is not at its default."""
    kept = {name: values[name] for name, _ in names if name in values}
    if len(kept) < len(names) or not _rest_is_default(cls, values, kept):
        return None
    for name, inner in names:
        if inner and len(inner) == len(parts := _parts(kept[name])):
            kept[name] = [
                _narrowed(registry().find("scheme", part["scheme"]), part, own)
                for part, own in zip(parts, inner, strict=True)
            ]
            if None in kept[name]:
                return None
    return kept


def _rest_is_default(cls: type[Scheme], values: Record, kept: Record) -> bool:
    defaults = {field.name: plain(field.default) for field in parameter_fields(cls)}
    differing = [name for name in values if name not in kept and values[name] != defaults.get(name)]
    if differing:  # a default may depend on the other parameters
        with contextlib.suppress(PolarError):
            made = cls.create({name: kept[name] for name in kept if name in defaults}).parameters()
            return all(values[name] == made.get(name) for name in differing)
    return not differing

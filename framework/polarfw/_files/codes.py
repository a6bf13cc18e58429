"""Saved codes: JSON with the parameters, the index sets and the figures (docs/files.md)."""

import hashlib
import json
import re
from typing import Any, Literal

import attrs

from polarfw._base.errors import InputError, PolarError, brief
from polarfw._base.registry import registry
from polarfw._coding.code import FORMAT, Code
from polarfw._coding.figures import Figure, Figures, FileBudget
from polarfw._coding.partition import Chain, IndexSet, Partition
from polarfw._files.outputs import check_apart, replacing
from polarfw._files.records import check_format, parse_record, structure
from polarfw._files.text import PathLike, read_text
from polarfw._schemes.scheme import Scheme

MAX_CODE_BYTES = 512 << 20


@attrs.frozen
class _SavedSet:
    name: str
    role: str
    indices: list[int]
    message: str = "w"
    source: str | None = None
    offset: int = 0
    mask: Literal["public", "key"] | None = None
    genie: bool = False


@attrs.frozen
class _SavedChain:
    n: int
    partitions: list[list[_SavedSet]]
    blocks: list[int]
    options: dict[str, Any] = attrs.Factory(dict)


@attrs.frozen
class _SavedCode:
    scheme: str
    parameters: dict[str, Any]
    sets: dict[str, _SavedChain]
    fer: dict[str, Figure] = attrs.Factory(dict)
    leakage: dict[str, Figure] = attrs.Factory(dict)
    notes: list[str] = attrs.Factory(list)
    file: FileBudget | None = None


def save(code: Code, path: PathLike) -> None:
    """Write a code. It is first checked to be one that `load` can make again."""
    check_apart(path)
    record = {**code.summary(), "sets": {k: _chain_record(c) for k, c in code.sets.items()}}
    try:
        type(code.scheme).create(record["parameters"])
    except PolarError as error:
        raise InputError(
            f"this code cannot be saved, since a spec cannot name its parts ({error}); "
            "offer them through a plugin, or give a channel as a table"
        ) from None
    record["digest"] = _digest(record)
    lines = [f" {json.dumps(key)}: {json.dumps(value)}" for key, value in record.items()]
    with replacing(path) as file:
        file.write(("{\n" + ",\n".join(lines) + "\n}\n").encode())


def load(path: PathLike) -> Code:
    """Open a saved code. If the file was edited, its figures are computed again."""
    return load_as(path, None)


def load_as(path: PathLike, cls: type[Scheme] | None) -> Code:
    """`load`, for a scheme class that need not be installed."""
    record = parse_record(read_text(path, MAX_CODE_BYTES), str(path))
    check_format(record, FORMAT, str(path))
    if "sets" not in record:
        raise InputError(f"{path} holds no index sets; save a code with `polarfw design --out`")
    saved = structure(record, _SavedCode, str(path))
    try:
        scheme = (cls or registry().find("scheme", saved.scheme)).create(saved.parameters)
        code: Code = scheme.build({k: _chain(k, chain) for k, chain in saved.sets.items()})
    except PolarError as error:
        raise InputError(f"{path}: {error}") from None
    if record.get("digest") == _digest(record):
        code.figures = Figures(_with_decoder(saved), saved.leakage, tuple(saved.notes))
    code.file_budget = saved.file
    return code


def _with_decoder(saved: _SavedCode) -> dict[str, Figure]:
    """A fitted code of release 0.1.0 names the decoder of its error figures only in a note."""
    fitted = re.search(r"holds for the decoder (\S+) alone", " ".join(saved.notes))
    return {k: attrs.evolve(f, decoder=fitted[1]) if fitted else f for k, f in saved.fer.items()}


def identity(code: Code) -> str:
    """A name for a code's parameters and sets together."""
    sets = {name: _chain_record(chain) for name, chain in code.sets.items()}
    return _digest(
        {"scheme": code.scheme.name, "parameters": code.scheme.parameters(), "sets": sets}
    )


def fingerprint(code: Code) -> str:
    """A name for what a sender and a receiver must share: all but the channels."""
    sets = {name: _chain_record(chain) for name, chain in code.sets.items()}
    return _digest({"scheme": code.scheme.name, "sets": sets})[:16]


def _digest(record: dict[str, Any]) -> str:
    content = {key: value for key, value in record.items() if key != "digest"}
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:32]


def _changed(value: Any) -> dict[str, Any]:
    """The keyword-only fields of an attrs instance that are not at their defaults."""
    fields = (field for field in attrs.fields(type(value)) if field.kw_only)
    return {f.name: getattr(value, f.name) for f in fields if getattr(value, f.name) != f.default}


def _chain_record(chain: Chain) -> dict[str, Any]:
    places = {block: place for place, block in enumerate(dict.fromkeys(chain.blocks))}
    partitions = [
        [
            {"name": s.name, "role": s.role.value, **_changed(s), "indices": s.indices.tolist()}
            for s in block.sets
        ]
        for block in places
    ]
    blocks = [places[block] for block in chain.blocks]
    return {"n": chain.n, "options": _changed(chain), "blocks": blocks, "partitions": partitions}


def _chain(name: str, saved: _SavedChain) -> Chain:
    partitions = []
    for place, sets in enumerate(saved.partitions):
        try:
            made = [IndexSet(**attrs.asdict(each, recurse=False)) for each in sets]
            partitions.append(Partition(saved.n, made))
        except PolarError as error:
            raise InputError(f"sets.{name}.partitions[{place}]: {error}") from None
    if not all(0 <= place < len(partitions) for place in saved.blocks):
        raise InputError(f"sets.{name}.blocks names a partition that is not there")
    try:
        return Chain([partitions[place] for place in saved.blocks], **saved.options)
    except (PolarError, TypeError) as error:
        raise InputError(f"sets.{name}: {brief(error, 200)}") from None

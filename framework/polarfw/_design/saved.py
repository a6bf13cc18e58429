"""Opening saved codes: JSON with the parameters, the index sets and the figures."""

from __future__ import annotations

import re
from typing import Literal

import attrs

from polarfw._base.errors import InputError, PolarError, brief
from polarfw._engine.wrapped import has_own_encoder
from polarfw._io.records import read_record, structure
from polarfw._io.text import PathLike
from polarfw._params.parameters import Record
from polarfw._params.registry import registry
from polarfw.core.chain import Chain, Partition
from polarfw.core.code import Code, Scheme
from polarfw.core.figures import Figure, Figures, FileBudget
from polarfw.core.records import FORMAT, digest_of
from polarfw.core.roles import IndexSet
from polarfw.core.scheme_capabilities import SchemeCapabilities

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
    terms: list[list[int]] = attrs.Factory(list)


@attrs.frozen
class _SavedChain:
    n: int
    partitions: list[list[_SavedSet]]
    blocks: list[int]
    options: Record = attrs.Factory(dict)


@attrs.frozen
class _SavedCode:
    scheme: str
    parameters: Record
    sets: dict[str, _SavedChain]
    fer: dict[str, Figure] = attrs.Factory(dict)
    leakage: dict[str, Figure] = attrs.Factory(dict)
    advantage: dict[str, Figure] = attrs.Factory(dict)
    notes: list[str] = attrs.Factory(list)
    outage: dict[str, Figure] = attrs.Factory(dict)
    file: FileBudget | None = None


def load(path: PathLike) -> Code:
    """Open a saved code. If the file was edited, its figures are computed again.

    Args:
        path: A file from `code.save` or from `polarfw design --out`.

    Example:
        >>> import polarfw
        >>> polarfw.design("polar", n=64, k=20).save("code.json")
        >>> polarfw.load("code.json").k
        20
    """
    return load_as(path, None)


def load_as(path: PathLike, cls: type[Scheme] | None) -> Code:
    """`load`, for a scheme class that need not be installed."""
    record = read_record(path, FORMAT, MAX_CODE_BYTES)
    if "sets" not in record:
        raise InputError(f"{path} holds no index sets; save a code with `polarfw design --out`")
    saved = structure(record, _SavedCode, str(path))
    try:
        scheme = (cls or registry().find("scheme", saved.scheme)).create(saved.parameters)
        code: Code = scheme.build({k: _chain(k, chain) for k, chain in saved.sets.items()})
    except PolarError as error:
        raise InputError(f"{path}: {error}") from None
    if record.get("digest") == digest_of(record) and not _has_stale_bounds(saved, code):
        advantage = saved.advantage
        parts = (SchemeCapabilities.of(part.scheme) for part in code.independent_parts())
        if not advantage and all(each.proves_advantage for each in parts):  # saved without it
            advantage = code.assess().advantage
        code.figures = Figures(
            _with_decoder(saved),
            saved.leakage,
            tuple(saved.notes),
            advantage=advantage,
            outage=saved.outage,
        )
    code.file_budget = saved.file
    return code


def _has_stale_bounds(saved: _SavedCode, code: Code) -> bool:
    """Whether the file claims a proof, though the scheme has since gained its own encoder."""
    figures = (*saved.fer.values(), *saved.leakage.values(), *saved.advantage.values())
    return has_own_encoder(code) and any(figure.kind != "estimate" for figure in figures)


def _with_decoder(saved: _SavedCode) -> dict[str, Figure]:
    """A fitted code of release 0.1.0 names the decoder of its error figures only in a note."""
    fitted = re.search(r"holds for the decoder (\S+) alone", " ".join(saved.notes))
    return {k: attrs.evolve(f, decoder=fitted[1]) if fitted else f for k, f in saved.fer.items()}


def fingerprint(code: Code) -> str:
    """A name for what a sender and a receiver must share: all but the channels."""
    sets = {name: chain.record() for name, chain in code.sets.items()}
    return digest_of({"scheme": code.scheme.name, "sets": sets})[:16]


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

"""Settings in words, for legends and for the names along an axis."""

import re
from collections.abc import Iterable, Sequence
from pathlib import PurePath

from polarfw._base import defaults
from polarfw._records.curves import Trace

_LONGEST = 32
_SPELLINGS = {
    **{name: name.upper() for name in ("bsc", "bec", "awgn", "sc", "scl", "crc", "csi", "qam")},
    **{"z": "Z", "snr": "SNR", "fer": "FER", "ebn0": "Eb/N0", "esn0": "Es/N0"},
    "minsum": "min-sum",
}


def trace_words(traces: Sequence[Trace]) -> list[str]:
    """For each trace, its series and the settings that tell it from the others."""
    names = {name for trace in traces for name in trace.apart}
    words = {k: value_words(t.apart[k] for t in traces if k in t.apart) for k in names}
    labels = []
    for trace in traces:
        told = (f"{_spelt(k)} = {words[k][repr(value)]}" for k, value in trace.apart.items())
        labels.append(", ".join(filter(None, (trace.series, *told))))
    return labels


def value_words(values: Iterable[object]) -> dict[str, str]:
    """Distinct words for each value, by its repr. Values that are too long are numbered."""
    words = {repr(value): _words(value) for value in values}
    taken = list(words.values())
    return {
        key: text if 0 < len(text) <= _LONGEST and taken.count(text) == 1 else f"no. {place}"
        for place, (key, text) in enumerate(words.items(), 1)
    }


def party_words(name: str) -> str:
    """`eve:blind` as "eve (blind)"."""
    party, colon, attempt = name.partition(":")
    return f"{party} ({attempt})" if colon else name


def _words(value: object) -> str:
    """Empty for a table, which has no short form."""
    if value is None or isinstance(value, bool):
        return {None: "unset", True: "yes", False: "no"}[value]
    if isinstance(value, float):
        return f"{value:.10g}"
    if isinstance(value, list | tuple):
        nested = any(isinstance(item, list | tuple | dict) for item in value)
        joint = " and " if all(isinstance(item, str) for item in value) else " "
        return "" if nested else joint.join(map(_words, value))
    if isinstance(value, str):
        return " + ".join(map(_spec_words, re.split(r"\+(?=\s*[a-z][\w-]*:)", value)))
    return "" if isinstance(value, dict) else str(value)


def _spec_words(spec: str) -> str:
    kind, _, arguments = spec.partition(":")
    if "[[" in spec:
        return kind
    if kind == defaults.TABLE_CHANNEL or "/" in spec:
        return PurePath(arguments or spec).name
    items = re.sub(r"[\[\]\"',=]+", " ", re.sub(r"\b(rule=|=true)", "", arguments)).split()
    return " ".join(_SPELLINGS.get(word, word) for word in (kind, *items))


def _spelt(name: str) -> str:
    return " ".join(_SPELLINGS.get(word, word) for word in re.split(r"[._]", name))

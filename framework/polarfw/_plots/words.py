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
    names = {name for trace in traces for name in trace.own_settings}
    words = {
        k: value_words(t.own_settings[k] for t in traces if k in t.own_settings) for k in names
    }
    labels = []
    for trace in traces:
        own = (f"{_spelt(k)} = {words[k][repr(value)]}" for k, value in trace.own_settings.items())
        labels.append(", ".join(filter(None, (trace.series, *own))))
    return labels


def value_words(values: Iterable[object]) -> dict[str, str]:
    """Distinct words for each value, by its repr. Values that are too long are numbered."""
    words = {repr(value): _words(value) for value in values}
    taken = list(words.values())
    labels = {}
    for place, (key, text) in enumerate(words.items(), 1):
        is_usable = 0 < len(text) <= _LONGEST and taken.count(text) == 1
        labels[key] = text if is_usable else f"no. {place}"
    return labels


def party_words(name: str) -> str:
    """`eve:blind` as "eve (blind)"."""
    party, colon, attack = name.partition(":")
    return f"{party} ({attack})" if colon else name


def _words(value: object) -> str:
    """Empty for a table, which has no short form."""
    if value is None or isinstance(value, bool):
        return {None: "unset", True: "yes", False: "no"}[value]
    if isinstance(value, float):
        return f"{value:.10g}"
    if isinstance(value, list | tuple):
        nested = any(isinstance(item, list | tuple | dict) for item in value)
        separator = " and " if all(isinstance(item, str) for item in value) else " "
        return "" if nested else separator.join(map(_words, value))
    if isinstance(value, str):
        # A plus sign joins channels only where a kind follows it; in 1e+3 it does not.
        specs = re.split(r"\+(?=\s*[a-z][\w-]*:)", value)
        return " + ".join(map(_spec_words, specs))
    return "" if isinstance(value, dict) else str(value)


def _spec_words(spec: str) -> str:
    """`scl:8,rule=minsum` as "SCL 8 min-sum", and a file as its name."""
    kind, _, arguments = spec.partition(":")
    if "[[" in spec:
        return kind
    if kind == defaults.TABLE_CHANNEL or "/" in spec:
        return PurePath(arguments or spec).name
    arguments = re.sub(r"\b(rule=|=true)", "", arguments)
    items = re.sub(r"[\[\]\"',=]+", " ", arguments).split()
    return " ".join(_SPELLINGS.get(word, word) for word in (kind, *items))


def _spelt(name: str) -> str:
    return " ".join(_SPELLINGS.get(word, word) for word in re.split(r"[._]", name))

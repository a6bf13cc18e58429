"""Sorting the records of a sweep into curves, and reading gaps between the curves."""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import Any

import attrs

from polarfw._base import defaults
from polarfw._base.errors import brief, unknown
from polarfw._params.arguments import parse_arguments
from polarfw._params.parameters import Record
from polarfw._params.registry import registry
from polarfw._params.values import split_list

_RUN_SETTINGS = ("decoder", "seed")


@attrs.frozen
class Trace:
    """The records that differ only in the parameter on the x axis, in its order.

    A plot draws a curve for each receiver or message of a trace.
    """

    label: str
    x: list[Any]
    records: list[Record]
    series: str = ""
    own_settings: Record = attrs.Factory(dict)
    """The settings that tell it from the other traces of its series. `label` holds both."""

    def counts(self, receiver: str) -> Iterator[tuple[Any, Record]]:
        """A receiver's counts at each x."""
        for x, record in zip(self.x, self.records, strict=True):
            if receiver in record["run"]["receivers"]:
                yield x, record["run"]["receivers"][receiver]


@attrs.frozen
class Gap:
    """Where a receiver's curve and an eavesdropper's cross one error rate, if they do."""

    label: str
    receiver: str
    eavesdropper: str
    start: float | None
    end: float | None

    @property
    def width(self) -> float | None:
        """How much further the eavesdropper must go."""
        return None if self.start is None or self.end is None else self.end - self.start


def settings(record: Record) -> Record:
    """Everything that was set for a record, with channels broken into dotted names."""
    flat: Record = {"scheme": record["scheme"]}
    for name, value in record["parameters"].items():
        flat.update(dotted(name, value))
    if "run" in record:
        flat.update(decoder=record["run"]["decoder"], seed=record["run"]["seed"])
    return flat


def arrange(records: Sequence[Record], x: str | None) -> tuple[str, list[Trace]]:
    """The parameter on the x axis, and a trace for each setting of the others.

    A record needs only "scheme", "parameters" and "point", so x can be checked before a run.
    """
    rows = [settings(record) for record in records]
    swept = [record.get("point", {}).get("swept", {}) for record in records]
    for row, own in zip(rows, swept, strict=True):
        row.update({name: value for name, value in own.items() if name not in row})
    names = list(dict.fromkeys(name for row in rows for name in row))
    common = [name for name in names if all(name in row for row in rows)]

    if x is None:
        x = max(common, key=lambda name: _suitability_as_axis(name, rows, swept))
    elif x in _RUN_SETTINGS:
        rows = [{x: "not run", **row} for row in rows]
    elif x not in common:
        raise unknown("parameter", x, dict.fromkeys([*common, *_RUN_SETTINGS]), " for the x axis")
    # A setting that moves in step with the x axis, such as k with n, splits no curve.
    groups: dict[object, list[int]] = {}
    labels = [record.get("point", {}).get("label", "") for record in records]
    others = [name for name in names if name != x and not _moves_with(rows, labels, name, x)]
    for place, row in enumerate(rows):
        key = labels[place], repr([row.get(name) for name in others])
        groups.setdefault(key, []).append(place)
    traces = []
    for places in groups.values():
        label, row = labels[places[0]], rows[places[0]]
        peers = [other for other, own in zip(rows, labels, strict=True) if own == label]
        own_settings = {name: row[name] for name in others if name in row and _varies(peers, name)}
        words = [f"{name}={brief(_as_typed(value), 30)}" for name, value in own_settings.items()]
        if all(type(rows[place][x]) in (int, float) for place in places):
            places.sort(key=lambda place: rows[place][x])
        traces.append(
            Trace(
                label=", ".join([label, *words] if label else words),
                x=[rows[place][x] for place in places],
                records=[records[place] for place in places],
                series=label,
                own_settings=own_settings,
            )
        )
    return x, traces


def gaps(traces: Sequence[Trace], quantity: str, level: float) -> list[Gap]:
    """For each trace, the gap from its first intended receiver to each eavesdropper."""
    found = []
    for trace in traces:
        parties = trace.records[0]["run"]["receivers"]
        receiver = min(parties, key=lambda name: bool(parties[name].get("eavesdrops")))
        start = _crossing(trace, receiver, quantity, level)
        found += [
            Gap(trace.label, receiver, name, start, _crossing(trace, name, quantity, level))
            for name, counts in parties.items()
            if counts.get("eavesdrops")
        ]
    return found


def _suitability_as_axis(name: str, rows: list[Record], swept: list[Record]) -> tuple[int, ...]:
    """A key that is largest for the setting that makes the best x axis."""
    values = [row[name] for row in rows]
    distinct = len(set(map(repr, values)))
    is_numeric = name != "seed" and all(type(value) in (int, float) for value in values)
    is_swept = any(name in each for each in swept)
    return distinct > 1, is_numeric, is_swept, distinct, "." in name


def _varies(rows: list[Record], name: str) -> bool:
    return len({repr(row[name]) for row in rows if name in row}) > 1


def _as_typed(value: object) -> object:
    """A list of words as it is typed on the command line."""
    if isinstance(value, list) and all(isinstance(item, str) for item in value):
        return ",".join(value)
    return value


def _crossing(trace: Trace, receiver: str, quantity: str, level: float) -> float | None:
    """Where the curve first passes the level, between two points that both have errors."""
    points = [(x, c[quantity]) for x, c in trace.counts(receiver) if type(x) in (int, float)]
    for (x0, y0), (x1, y1) in itertools.pairwise(points):
        if 0 < min(y0, y1) <= level <= max(y0, y1) and y0 != y1:
            return float(x0 + (x1 - x0) * math.log(level / y0) / math.log(y1 / y0))
    return None


def _moves_with(rows: list[Record], labels: list[str], name: str, x: str) -> bool:
    """Whether, within each series, the x value decides the setting and the setting the x value."""
    for label in set(labels):
        own = [row for row, other in zip(rows, labels, strict=True) if other == label]
        pairs = {(repr(row[x]), repr(row.get(name))) for row in own}
        if len({first for first, _ in pairs}) != len(pairs):
            return False
        if len({second for _, second in pairs}) not in (1, len(pairs)):
            return False
    return True


def dotted(name: str, value: object) -> Record:
    """A parameter by its name; a channel as its kind and each of its parts."""
    kind, colon, arguments = str(value).partition(":")
    entry = registry().entries["channel"].get(kind) if isinstance(value, str) and colon else None
    if (
        entry is None
        or kind == defaults.TABLE_CHANNEL
        or any(":" in item for item in split_list(arguments))
    ):
        return {name: value}
    flat: Record = {name: kind}
    for part, text in parse_arguments(entry.cls, arguments).items():
        try:
            flat[f"{name}.{part}"] = float(text)
        except ValueError:
            flat[f"{name}.{part}"] = text
    return flat

"""What the points of a sweep share, and what they do not, so that no value stands for another."""

from collections.abc import Sequence

import attrs

from polarfw._params.parameters import Record
from polarfw._records.curves import dotted


@attrs.frozen
class Heading:
    """The parameters of a sweep, sorted by how widely each value holds."""

    shared: Record
    """Those that every point has. "scheme" is among them, unless the series differ in it."""
    series: dict[str, Record]
    """For each label, the further ones that all of its points have."""
    columns: list[Record]
    """For each point, those that vary without being swept, such as the CRC that a fit chose."""


def heading_of(records: Sequence[Record]) -> Heading:
    """A swept parameter is left out, as it has a column of its own."""
    rows = _unswept(records)
    labels = [record["point"]["label"] for record in records]
    # A design fills in some parameters and a fit clears others, which a point with no code missed.
    designed = ["no_code" not in record for record in records]

    def common(places: list[int]) -> Record:
        first = rows[next((place for place in places if designed[place]), places[0])]
        return {
            name: value
            for name, value in first.items()
            if all(
                rows[place].get(name) == value
                or (not designed[place] and None in (value, rows[place].get(name)))
                for place in places
            )
        }

    shared = common(list(range(len(rows))))
    own = {
        label: common([place for place, other in enumerate(labels) if other == label])
        for label in dict.fromkeys(labels)
    }
    series = {label: _without(values, shared) for label, values in own.items()}
    columns = [_without(row, own[label]) for row, label in zip(rows, labels, strict=True)]
    return Heading(shared, series, columns)


def _unswept(records: Sequence[Record]) -> list[Record]:
    """Each point's settings. A channel of which a part is swept is broken into its parts."""
    rows = []
    for record in records:
        swept, row = record["point"]["swept"], {"scheme": record["scheme"]}
        for name, value in record["parameters"].items():
            if name in swept:
                continue
            if not any(each.startswith(f"{name}.") for each in swept):
                row[name] = value
            elif len(parts := dotted(name, value)) > 1:
                row |= _without(parts, swept)
            elif isinstance(value, str):
                row[name] = value
        rows.append(row)
    return rows


def _without(values: Record, names: Record) -> Record:
    return {name: value for name, value in values.items() if name not in names}

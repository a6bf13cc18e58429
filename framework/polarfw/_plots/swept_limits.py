"""Pictures of the limits at each point of a sweep."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from typing import Any

import attrs
import numpy as np

from polarfw._base.errors import InputError
from polarfw._io.text import PathLike
from polarfw._params.parameters import Record
from polarfw._plots.canvas import (
    COLOURS,
    MARKERS,
    MAX_LEGEND_ENTRIES,
    canvas,
    evenly_spaced,
    legend,
    literal,
)
from polarfw._plots.curves import Axis
from polarfw._plots.regions import axes_and_curves, draw_curves, plot_limits
from polarfw._plots.words import trace_words
from polarfw._records.curves import arrange, settings
from polarfw.core.limits import Curve, Limits
from polarfw.core.reports import settings_text

_DASHES = ("-", "--", ":", "-.")
_GREY = "#555555"
_SHOWN_COLOURS = 8
_AT_A_LENGTH = {
    "converse": "converse (no code is above)",
    "random_coding": "random coding (estimate)",
    "achievable": "achievable (some code reaches it)",
}


@attrs.frozen
class PointLimits:
    """A point's limits, and its record: that of a design, where a region is to mark its code."""

    limits: Limits
    record: Record
    code_rates: dict[str, float] = attrs.Factory(dict)
    """For one message, the rate of the point's code, by its name in a legend."""

    def marks(self, axes: Sequence[str]) -> list[Curve]:
        """The rates of its code, if it has one."""
        if "messages" not in self.record:
            return []
        label = self.record["point"]["label"] or "designed"
        rates = [self.record["messages"][name]["rate"] for name in axes]
        return [Curve(f"{label}, {self.record['channel_uses']} uses", rates, "dots")]


def is_region(limits: Limits) -> bool:
    """Whether the axes of the limits' picture are the rates of the messages."""
    return len(limits.rates) in (2, 3) and set(axes_and_curves(limits)[0]) == set(limits.rates)


def plot_regions(points: Sequence[PointLimits], path: PathLike, title: str) -> None:
    """Draw every point's region and code. What all the points share is drawn once."""
    first = points[0].limits
    axes = axes_and_curves(first)[0]
    if any(axes_and_curves(point.limits)[0] != axes for point in points):
        raise InputError("the points carry different messages, so draw each one by itself")
    curves = [axes_and_curves(point.limits)[1] for point in points]
    marks = [point.marks(axes) if set(axes) == set(first.rates) else [] for point in points]
    outlines = {_identity(curve): curve for own in curves for curve in own if curve.style != "dots"}
    each_label_has_one_outline = len(outlines) == len({curve.label for curve in outlines.values()})
    if each_label_has_one_outline:
        dots = _merged_dots([[curve for curve in own if curve.style == "dots"] for own in curves])
        merged = attrs.evolve(first, axes=axes, curves=[*outlines.values(), *dots])
        plot_limits(merged, path, title, _merged_dots(marks))
    else:
        styled, legend_styles = _coloured_by_point(points, curves, marks)
        draw_curves(styled, axes, first.rates, path, title, legend_styles=legend_styles)


def _coloured_by_point(
    points: Sequence[PointLimits], curves: list[list[Curve]], marks: list[list[Curve]]
) -> tuple[list[tuple[Curve, Record]], list[Record]]:
    """Each curve with its style, and the styles of the legend.

    Colour tells the points apart, and dashes or markers tell the kinds of curve. Points with the
    same curves share a colour, and a curve that all points have is grey.
    """
    everywhere = set.intersection(*({_identity(curve) for curve in own} for own in curves))
    shared = [curve for curve in curves[0] if _identity(curve) in everywhere]
    unshared = [[curve for curve in own if _identity(curve) not in everywhere] for own in curves]
    groups: dict[object, list[int]] = {}
    for place, own in enumerate(unshared):
        groups.setdefault(tuple(map(_identity, own)), []).append(place)

    coloured: list[tuple[Curve, Record]] = [(curve, {"color": _GREY}) for curve in shared]
    swatches = []
    for places, colour in zip(groups.values(), _colours(len(groups)), strict=True):
        own = [*unshared[places[0]], *_merged_dots([marks[place] for place in places])]
        coloured += [(curve, {"color": colour}) for curve in own]
        name = _common_name([points[place].record for place in places])
        swatches.append({"label": name, "color": colour, "linewidth": 6})

    by_label = _styles_by_label([curve for curve, _ in coloured])
    styled = [(curve, style | by_label[curve.label]) for curve, style in coloured]
    legend_styles = [swatches[place] for place in evenly_spaced(len(swatches), _SHOWN_COLOURS)]
    for label, style in by_label.items():
        legend_styles.append(style | {"label": label, "color": _GREY})
    return styled, legend_styles


def plot_swept_rates(
    points: Sequence[PointLimits], path: PathLike, title: str, x: str | None
) -> None:
    """Draw the capacity, the rates, the figures at a length and any codes against a sweep."""
    records = [point.record for point in points]
    if x is None:
        x, _ = arrange(records, None)
        # A number such as p means another thing in each kind of channel, so no line may join them.
        owner = x.partition(".")[0]
        if len({repr(settings(record).get(owner)) for record in records}) > 1:
            x = owner
    _, traces = arrange(records, x)
    figures = {
        id(point.record): _rates_by_label(point.limits) | point.code_rates for point in points
    }
    names = list(dict.fromkeys(name for own in figures.values() for name in own))
    axis = Axis.of(x, [value for trace in traces for value in trace.x])
    height = 4.0 + 0.09 * min(len(traces) * len(names), MAX_LEGEND_ENTRIES)
    with canvas(path, None, 6.0, height) as figure:
        axes = figure.add_subplot()
        for row, (trace, words) in enumerate(zip(traces, trace_words(traces), strict=True)):
            for column, name in enumerate(names):
                axes.plot(
                    [axis.place(value) for value in trace.x],
                    [figures[id(record)].get(name, np.nan) for record in trace.records],
                    color=COLOURS[(row if len(traces) > 1 else column) % len(COLOURS)],
                    marker=MARKERS[column % len(MARKERS)],
                    markerfacecolor="none",
                    linestyle="none" if axis.names else _DASHES[column % len(_DASHES)],
                    label=literal(", ".join(filter(None, (words, name)))),
                )
        axes.set(ylabel="rate (bits a use)", title=literal(title))
        axes.set_ylim(min(axes.get_ylim()[0], 0), 1.03 * axes.get_ylim()[1])
        axis.apply(axes)
        handles, labels = axes.get_legend_handles_labels()
        columns = 1 if max(map(len, labels)) > 44 else 2
        shown = slice(MAX_LEGEND_ENTRIES)
        legend(figure, None, handles[shown], labels[shown], columns=columns)


def _rates_by_label(limits: Limits) -> dict[str, float]:
    """The rates that `polarfw limits` prints, by their names in a legend."""
    summary = limits.summary()
    found = {"capacity": summary["capacity"]} if "capacity" in summary else {}
    found |= {f"rate of {name} at this law": rate for name, rate in limits.rates.items()}
    return found | {
        label: summary[name]["rate"] for name, label in _AT_A_LENGTH.items() if name in summary
    }


def _identity(curve: Curve) -> tuple[str, str, bytes]:
    """A value that equal curves share. Adding 0.0 turns -0.0 into 0.0."""
    return curve.label, curve.style, (np.round(curve.points, 9) + 0.0).tobytes()


def _merged_dots(groups: Sequence[Sequence[Curve]]) -> list[Curve]:
    """One set of dots for each label."""
    dots: dict[str, list[Any]] = {}
    for curve in itertools.chain(*groups):
        dots.setdefault(curve.label, []).append(curve.points)
    return [Curve(k, np.unique(np.vstack(points), axis=0), "dots") for k, points in dots.items()]


def _styles_by_label(curves: Sequence[Curve]) -> dict[str, Record]:
    """The dashes or the marker of each label."""
    dashes, markers = itertools.cycle(_DASHES), itertools.cycle(MARKERS)
    kinds = {curve.label: curve.style for curve in curves}
    styles: dict[str, Record] = {}
    for label, kind in kinds.items():
        if kind == "dots":
            styles[label] = {"linestyle": "none", "marker": next(markers)}
        else:
            styles[label] = {"linestyle": next(dashes)}
    return styles


def _colours(count: int) -> Iterator[Any]:
    """Distinct colours, apart from black and grey; for more points, a scale in their order."""
    from matplotlib import colormaps

    if count <= len(COLOURS) - 2:
        return iter(COLOURS[:count])
    return map(tuple, colormaps["viridis"](np.linspace(0, 0.9, count)))


def _common_name(records: Sequence[Record]) -> str:
    """The series and the swept values of points that have the same limits."""
    places = [record["point"] for record in records]
    labels = ", ".join(dict.fromkeys(place["label"] for place in places))
    values = {}
    for name in places[0]["swept"]:
        texts = [settings_text({name: place["swept"][name]}) for place in places]
        values[name] = ",".join(dict.fromkeys(text.removeprefix(f"{name}=") for text in texts))
    return " ".join(filter(None, (labels, settings_text(values))))

"""Error rates and code rates against a parameter, from the records of runs or designs."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, Self

import attrs
import numpy as np

from polarfw._base.errors import InputError, unknown
from polarfw._io.text import PathLike
from polarfw._params.parameters import Record
from polarfw._plots.canvas import (
    COLOURS,
    MARKERS,
    MAX_LEGEND_ENTRIES,
    canvas,
    legend,
    literal,
    set_title,
)
from polarfw._plots.words import party_words, trace_words, value_words
from polarfw._records.curves import Trace, arrange, gaps, settings
from polarfw._simulation.result import Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_NO_ERRORS = "no errors: 95% upper limit"
_NO_CODE = "no code"
_UNITS = {"ebn0": "Eb/N0 (dB)", "esn0": "Es/N0 (dB)", "snr": "SNR (dB)"}
_TITLES = {"fer": "frame error rate", "ber": "bit error rate", "rate": "rate (bits a use)"}
_DASHES = ("-", "--", ":", "-.", (0, (5, 1, 1, 1, 1, 1)), (0, (8, 2)))


class _Line(NamedTuple):
    """The curve of one receiver or message in a trace."""

    trace: Trace
    party: str
    style: Record


@attrs.frozen
class Axis:
    """An x axis for the values of a parameter."""

    label: str
    names: dict[str, str] | None
    """Where the values are not numbers, the words for each one's repr."""
    logarithmic: bool
    shift: float = 0
    """An offset from each name's tick, so that the markers of several curves do not overlap."""

    @classmethod
    def of(cls, x: str, values: list[Any]) -> Self:
        """The axis for these values of the parameter `x`."""
        owner, last = x.partition(".")[0], x.rpartition(".")[2]
        label = _UNITS.get(last, x)
        if "." in x and last in _UNITS and not x.startswith("channel"):
            label += f" of {owner}"
        if not all(isinstance(value, int | float) for value in values) or len(set(values)) < 2:
            return cls(label, value_words(values), logarithmic=False)
        wide = min(values) > 0 and max(values) >= 8 * min(values)
        return cls(label, None, logarithmic=wide and x in ("n", "fer", "leakage", "advantage"))

    def place(self, value: Any) -> float:
        """The x coordinate of a value."""
        if self.names is None:
            return float(value)
        return list(self.names).index(repr(value)) + self.shift

    def apply(self, axes: Axes) -> None:
        """Give the axes this label, and these ticks or this scale."""
        axes.set_xlabel(literal(self.label))
        if self.names is not None:
            names = [literal(name, 24) for name in self.names.values()]
            axes.set_xticks(range(len(names)), names, rotation=20 if len(names) > 4 else 0)
            axes.set_xlim(-0.5, len(names) - 0.5)
        elif self.logarithmic:
            axes.set_xscale("log", base=2 if self.label == "n" else 10)


def plot_results(
    records: Sequence[Record | Result],
    path: PathLike | None = None,
    *,
    x: str | None = None,
    y: str | None = None,
    title: str = "",
    gap: float | None = None,
    ax: Axes | None = None,
) -> Any:
    """Draw error rates, or code rates, against a parameter.

    Error rates carry their 95% intervals. A point with no errors is drawn as an upper limit,
    and one with no code as a cross on the x axis.

    Args:
        records: The points, from `run_experiment` or `read_results`, or a list of `Result`.
        path: A .png, .svg or .pdf file to write.
        x: The parameter along the axis; by default, the one that varies most.
        y: "fer", "ber" or "rate". By default it is "fer", and a file gets "ber" beside it.
        gap: An error rate at which to mark how far each eavesdropper lies from the receiver.
        ax: Matplotlib axes to draw on. Without `ax` or `path`, a new pyplot figure is made.

    Returns:
        The axes. For a file with two panels, an array of both.

    Example:
        >>> import polarfw
        >>> from polarfw.experiments import plot_results
        >>> code = polarfw.design("polar", n=64, k=16)
        >>> runs = [polarfw.simulate(code.on(channel=f"bsc:{p}"), frames=500) for p in (0.1, 0.15)]
        >>> plot_results(runs, "curve.png", y="fer").get_ylabel()
        'frame error rate'
    """
    if y not in (None, *_TITLES):
        raise unknown("quantity", y, _TITLES)
    summaries = [each.summary() if isinstance(each, Result) else each for each in records]
    with_code = [record for record in summaries if "no_code" not in record]
    if not with_code:
        raise InputError("there are no results to draw")
    x, traces = arrange(with_code, x)
    no_code_at = _values_without_code(summaries, x)
    quantities = [y] if y else _default_quantities(with_code)
    if ax is not None or path is None:  # Only a file of its own has room for two panels.
        quantities = quantities[:1]
    axis = Axis.of(x, [*(value for trace in traces for value in trace.x), *no_code_at])
    line_count = sum(len(_parties(trace, quantities[0])) for trace in traces)
    width = 3.0 + 3.0 * len(quantities)
    height = 4.0 + 0.09 * min(line_count, MAX_LEGEND_ENTRIES)
    with canvas(path, ax, width, height) as figure:
        panels = figure.subplots(1, len(quantities), squeeze=False)[0] if ax is None else [ax]
        for axes, quantity in zip(panels, quantities, strict=True):
            lines = list(_styled_lines(traces, quantity))
            if no_code_at:
                _mark_no_code(axes, [axis.place(value) for value in no_code_at])
            _draw_panel(axes, lines, axis, quantity)
            if gap is not None and quantity != "rate" and axis.names is None:
                _mark_gaps(axes, lines, quantity, gap, " dB" if "dB" in axis.label else "")
        _shared_legend(figure, ax, list(panels))
        if title:
            set_title(figure, ax, literal(title), fontsize=10)
    return panels if len(panels) > 1 else panels[0]


def _values_without_code(records: Sequence[Record], x: str) -> list[Any]:
    """The values of the parameter `x` at the points that have no code."""
    values = []
    for record in records:
        if "no_code" in record:
            value = (record["point"]["swept"] | settings(record)).get(x)
            if value is not None:
                values.append(value)
    return values


def _default_quantities(records: Sequence[Record]) -> list[str]:
    if all("run" in record for record in records):
        return ["fer", "ber"]
    return ["rate"]


def _shared_legend(figure: Figure, ax: Axes | None, panels: list[Axes]) -> None:
    """One legend for all the panels: the curves, and then the signs that they share."""
    handles = {
        label: handle
        for axes in panels
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    curves_first = sorted(handles, key=lambda label: label in (_NO_ERRORS, _NO_CODE, "limit"))
    labels = curves_first[:MAX_LEGEND_ENTRIES]
    has_long_label = max(map(len, handles), default=0) > 24 * len(panels) + 14
    columns = 1 if has_long_label else 2
    legend(figure, ax, [handles[label] for label in labels], labels, columns=columns)


def _parties(trace: Trace, quantity: str) -> list[str]:
    """The names that get a curve: messages for a rate, and receivers for an error rate."""
    if quantity == "rate":
        groups = [record["messages"] for record in trace.records]
    elif all("run" in record for record in trace.records):
        groups = [record["run"]["receivers"] for record in trace.records]
    else:
        raise InputError(f"a design has no measured {quantity}; use `polarfw run`")
    return list(dict.fromkeys(name for group in groups for name in group))


def _styled_lines(traces: list[Trace], quantity: str) -> Iterator[_Line]:
    """Colour tells traces apart, or parties where there is one trace; dashes tell parties."""
    points = [list(map(settings, trace.records)) for trace in traces]
    for row, (trace, words) in enumerate(zip(traces, trace_words(traces), strict=True)):
        repeats = points[:row].count(points[row])
        for column, party in enumerate(_parties(trace, quantity)):
            style: Record = {
                "color": COLOURS[(row if len(traces) > 1 else column) % len(COLOURS)],
                "marker": MARKERS[(column + row // len(COLOURS)) % len(MARKERS)],
                "linestyle": _DASHES[column % len(_DASHES)],
                "label": literal(", ".join(filter(None, (words, party_words(party))))),
            }
            if repeats:  # An earlier trace has the same points, and must show through.
                style.update(
                    markersize=4.5 + 3.5 * repeats,
                    markerfacecolor="none",
                    linestyle=(repeats, (2, 4)),
                )
            yield _Line(trace, party, style)


def _draw_panel(axes: Axes, lines: list[_Line], axis: Axis, quantity: str) -> None:
    for place, (trace, party, style) in enumerate(lines, 1):
        if axis.names is not None:
            style["linestyle"] = "none"
            axis = attrs.evolve(axis, shift=0.6 * (place / (len(lines) + 1) - 0.5))
        if quantity == "rate":
            _draw_rates(axes, trace, party, axis, style)
        else:
            _draw_error_rates(axes, trace, party, axis, style, quantity)
    axes.set_ylabel(_TITLES[quantity])
    if quantity == "rate":
        axes.set_ylim(bottom=min(axes.get_ylim()[0], 0))
    else:
        axes.set_yscale("log")
        low, high = axes.get_ylim()
        bottom, top = math.floor(math.log10(min(low, 0.5))), math.ceil(math.log10(high))
        axes.set_ylim(10**bottom, min(10**top, 1.5))
        axes.grid(True, "minor", color="#F0F0F0")
    axis.apply(axes)


def _mark_no_code(axes: Axes, places: list[float]) -> None:
    """A cross on the x axis, where a point has no code."""
    sign: Record = {"color": "#555555", "markersize": 8, "clip_on": False, "label": _NO_CODE}
    axes.plot(places, [0] * len(places), "x", transform=axes.get_xaxis_transform(), **sign)


def _draw_rates(axes: Axes, trace: Trace, message: str, axis: Axis, style: Record) -> None:
    found = [
        (x, r["messages"][message])
        for x, r in zip(trace.x, trace.records, strict=True)
        if message in r["messages"]
    ]
    places = [axis.place(x) for x, _ in found]
    axes.plot(places, [entry["rate"] for _, entry in found], **style)
    if all(entry["limit"] is not None for _, entry in found):
        limits = [entry["limit"] for _, entry in found]
        marker = "_" if len(found) == 1 else None
        axes.plot(places, limits, ":", color=style["color"], marker=marker, label="limit")


def _draw_error_rates(
    axes: Axes, trace: Trace, party: str, axis: Axis, style: Record, quantity: str
) -> None:
    rows = [
        (axis.place(x), counts[quantity], *counts[f"{quantity}_interval"])
        for x, counts in trace.counts(party)
    ]
    places, rate, low, high = np.array(rows).T
    has_errors = rate > 0
    axes.plot(places[has_errors], rate[has_errors], **style)
    axes.vlines(
        places[has_errors], low[has_errors], high[has_errors], color=style["color"], linewidth=0.9
    )
    if not has_errors.all():
        sign: Record = {"linestyle": "none", "markersize": 8}
        arrow = {**sign, "color": style["color"], "marker": "_", "markerfacecolor": "none"}
        axes.errorbar(
            places[~has_errors], high[~has_errors], high[~has_errors] * 0.4, uplims=True, **arrow
        )
        axes.plot([], [], marker="$↧$", color="#555555", label=_NO_ERRORS, **sign)


def _mark_gaps(axes: Axes, lines: list[_Line], quantity: str, level: float, unit: str) -> None:
    """Gaps often end close together, so a legend gives each width beside its curve's marker."""
    from matplotlib.lines import Line2D

    axes.axhline(level, color="#555555", linewidth=0.6)
    legend_lines = []
    for trace, party, style in lines:
        for gap in gaps([trace], quantity, level):
            if gap.eavesdropper == party and gap.start is not None and gap.end is not None:
                axes.plot([gap.start, gap.end], [level, level], "|-", color="black", markersize=8)
                legend_lines.append(Line2D([], [], **{**style, "label": f"{gap.width:.1f}{unit}"}))
    if legend_lines:
        axes.legend(
            handles=legend_lines[:MAX_LEGEND_ENTRIES],
            title=f"gap at {level:g}",
            title_fontsize=8,
            ncols=2 if len(legend_lines) > 8 else 1,
            loc="lower left",
        )

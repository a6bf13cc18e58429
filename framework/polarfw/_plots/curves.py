"""Error rates and code rates against a parameter, from the records of runs or designs."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, Self, TypeAlias

import attrs
import numpy as np

from polarfw._base.errors import InputError, unknown
from polarfw._io.text import PathLike
from polarfw._params.parameters import Record
from polarfw._plots.canvas import COLOURS, MARKERS, canvas, legend, literal
from polarfw._plots.words import party_words, trace_words, value_words
from polarfw._records.curves import Trace, arrange, gaps, settings
from polarfw._simulation.result import Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_NO_ERRORS = "no errors: 95% upper limit"
_NO_CODE = "no code"
_UNITS = {"ebn0": "Eb/N0 (dB)", "esn0": "Es/N0 (dB)", "snr": "SNR (dB)"}
_TITLES = {"fer": "frame error rate", "ber": "bit error rate", "rate": "rate (bits a use)"}
_Drawn: TypeAlias = tuple[Trace, str, Record]
"""One party's curve in a trace, and its style."""


@attrs.frozen
class Axis:
    """An x axis for the values of a parameter."""

    label: str
    names: dict[str, str] | None
    """Where the values are not numbers, the words for each one's repr."""
    powers: bool
    shift: float = 0
    """Beside a name, each curve has a place of its own."""

    @classmethod
    def of(cls, x: str, values: list[Any]) -> Self:
        owner, last = x.partition(".")[0], x.rpartition(".")[2]
        label = _UNITS.get(last, x)
        if "." in x and last in _UNITS and not x.startswith("channel"):
            label += f" of {owner}"
        if not all(isinstance(value, int | float) for value in values) or len(set(values)) < 2:
            return cls(label, value_words(values), powers=False)
        wide = min(values) > 0 and max(values) >= 8 * min(values)
        return cls(label, None, powers=wide and x in ("n", "fer", "leakage"))

    def place(self, value: Any) -> float:
        if self.names is None:
            return float(value)
        return list(self.names).index(repr(value)) + self.shift

    def apply(self, axes: Axes) -> None:
        """Give the axes this label, and these ticks or this scale."""
        axes.set_xlabel(literal(self.label))
        if self.names is not None:
            names = [literal(name, 24) for name in self.names.values()]
            axes.set_xticks(range(len(names)), names, rotation=20 * (len(names) > 4))
            axes.set_xlim(-0.5, len(names) - 0.5)
        elif self.powers:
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
        title: The title.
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
    every = [each.summary() if isinstance(each, Result) else each for each in records]
    if not (own := [record for record in every if "no_code" not in record]):
        raise InputError("there are no results to draw")
    x, traces = arrange(own, x)
    lacking = [
        record["point"]["swept"] | settings(record) for record in every if "no_code" in record
    ]
    missing = [row[x] for row in lacking if row.get(x) is not None]
    panels = [y] if y else ["fer", "ber"] if all("run" in r for r in own) else ["rate"]
    panels = panels if ax is None and path is not None else panels[:1]
    axis = Axis.of(x, [*(value for trace in traces for value in trace.x), *missing])
    curves = sum(len(_parties(trace, panels[0])) for trace in traces)
    with canvas(path, ax, 3.0 + 3.0 * len(panels), 4.0 + 0.09 * min(curves, 40)) as figure:
        row = figure.subplots(1, len(panels), squeeze=False)[0] if ax is None else [ax]
        for axes, quantity in zip(row, panels, strict=True):
            drawn = list(_styles(traces, quantity))
            if missing:
                _mark_no_code(axes, [axis.place(value) for value in missing])
            _panel(axes, drawn, axis, quantity)
            if gap is not None and quantity != "rate" and axis.names is None:
                _mark_gaps(axes, drawn, quantity, gap, " dB" * ("dB" in axis.label))
        handles = {
            label: handle
            for axes in row
            for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
        }
        wide = max(map(len, handles), default=0) > 24 * len(panels) + 14
        shown = sorted(handles, key=lambda label: label in (_NO_ERRORS, _NO_CODE, "limit"))[:40]
        legend(figure, ax, [handles[k] for k in shown], shown, columns=1 if wide else 2)
        if title:
            (figure.suptitle if ax is None else ax.set_title)(literal(title), fontsize=10)
    return row if len(row) > 1 else row[0]


def _parties(trace: Trace, quantity: str) -> list[str]:
    if quantity != "rate" and not all("run" in record for record in trace.records):
        raise InputError(f"a design has no measured {quantity}; use `polarfw run`")
    groups = (r["messages"] if quantity == "rate" else r["run"]["receivers"] for r in trace.records)
    return list(dict.fromkeys(name for group in groups for name in group))


def _styles(traces: list[Trace], quantity: str) -> Iterator[_Drawn]:
    """Colour tells traces apart, or parties where there is one trace; dashes tell parties."""
    dashes = ["-", "--", ":", "-.", (0, (5, 1, 1, 1, 1, 1)), (0, (8, 2))]
    points = [list(map(settings, trace.records)) for trace in traces]
    for row, (trace, words) in enumerate(zip(traces, trace_words(traces), strict=True)):
        twins = points[:row].count(points[row])
        for column, party in enumerate(_parties(trace, quantity)):
            style: Record = {
                "color": COLOURS[(row if len(traces) > 1 else column) % len(COLOURS)],
                "marker": MARKERS[(column + row // len(COLOURS)) % len(MARKERS)],
                "linestyle": dashes[column % len(dashes)],
                "label": literal(", ".join(filter(None, (words, party_words(party))))),
            }
            if twins:  # it lies on an earlier trace, which must show through
                style.update(
                    markersize=4.5 + 3.5 * twins, markerfacecolor="none", linestyle=(twins, (2, 4))
                )
            yield trace, party, style


def _panel(axes: Axes, curves: list[_Drawn], axis: Axis, quantity: str) -> None:
    for place, (trace, party, style) in enumerate(curves, 1):
        if axis.names is not None:
            style["linestyle"] = "none"
            axis = attrs.evolve(axis, shift=0.6 * (place / (len(curves) + 1) - 0.5))
        if quantity == "rate":
            _rates(axes, trace, party, axis, style)
        else:
            _errors(axes, trace, party, axis, style, quantity)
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


def _rates(axes: Axes, trace: Trace, message: str, axis: Axis, style: Record) -> None:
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


def _errors(axes: Axes, trace: Trace, party: str, axis: Axis, style: Record, quantity: str) -> None:
    rows = [
        (axis.place(x), counts[quantity], *counts[f"{quantity}_interval"])
        for x, counts in trace.counts(party)
    ]
    places, rate, low, high = np.array(rows).T
    seen = rate > 0
    axes.plot(places[seen], rate[seen], **style)
    axes.vlines(places[seen], low[seen], high[seen], color=style["color"], linewidth=0.9)
    if not seen.all():
        sign: Record = {"linestyle": "none", "markersize": 8}
        arrow = {**sign, "color": style["color"], "marker": "_", "markerfacecolor": "none"}
        axes.errorbar(places[~seen], high[~seen], high[~seen] * 0.4, uplims=True, **arrow)
        axes.plot([], [], marker="$↧$", color="#555555", label=_NO_ERRORS, **sign)


def _mark_gaps(axes: Axes, curves: list[_Drawn], quantity: str, level: float, unit: str) -> None:
    """Gaps often end close together, so their widths go in a key, beside each curve's sign."""
    from matplotlib.lines import Line2D

    axes.axhline(level, color="#555555", linewidth=0.6)
    key = []
    for trace, party, style in curves:
        for gap in gaps([trace], quantity, level):
            if gap.eavesdropper == party and gap.start is not None and gap.end is not None:
                axes.plot([gap.start, gap.end], [level, level], "|-", color="black", markersize=8)
                key.append(Line2D([], [], **{**style, "label": f"{gap.width:.1f}{unit}"}))
    if key:
        title, columns = f"gap at {level:g}", 1 + (len(key) > 8)
        axes.legend(
            handles=key[:40], title=title, title_fontsize=8, ncols=columns, loc="lower left"
        )

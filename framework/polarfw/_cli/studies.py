"""`polarfw limits`, `design` and `run`."""

import contextlib
import sys
from collections.abc import Sequence
from typing import Any

import attrs
import click

from polarfw._base.errors import DesignError, InputError
from polarfw._cli import reports
from polarfw._cli.targets import open_target, target_arguments
from polarfw._cli.terminal import print_json, progress_bar, warn
from polarfw._coding.code import FORMAT
from polarfw._files.outputs import check_writable
from polarfw._plots.canvas import check_picture_path
from polarfw._plots.curves import plot_results
from polarfw._plots.regions import plot_limits
from polarfw._plots.sets import plot_sets
from polarfw._schemes.limits import Curve
from polarfw._simulation.campaign import Campaign
from polarfw._simulation.experiment import Experiment, Point
from polarfw._simulation.fitting import fit_k
from polarfw._simulation.result import Result, Stop
from polarfw._simulation.traces import Record, arrange, gaps


@click.command()
@target_arguments
def limits(
    target: str, settings: Sequence[str], sweeps: Sequence[str], plot: str | None, as_json: bool
) -> None:
    """Print the capacity or rate region, and the best input law."""
    experiment = _open(target, settings, sweeps, plot)
    points = experiment.points()
    for point in points:
        scheme = point.scheme
        record = {"format": FORMAT, "scheme": scheme.name, "parameters": scheme.parameters()}
        record.update(scheme.limits().summary())
        if as_json:
            print_json(record)
        else:
            reports.print_heading(scheme)
            reports.print_limits(record)
    if plot:
        found, designs = points[0].scheme.limits(), []
        if set(found.axes) == set(found.rates):
            for point in experiment.designed():
                with contextlib.suppress(DesignError):
                    designs.append(point.record())
        plot_limits(
            found, plot, experiment.title or points[0].scheme.name, _marks(designs, found.axes)
        )


@click.command()
@target_arguments
@click.option("--out", metavar="CODE.json", help="Save the code, with its index sets.")
@click.option("--fit", metavar="DECODER", help="Find the largest k that meets fer, by simulation.")
def design(
    target: str,
    settings: Sequence[str],
    sweeps: Sequence[str],
    plot: str | None,
    as_json: bool,
    out: str | None,
    fit: str | None,
) -> None:
    """Design a code, and print its rates and its error and leakage figures.

    TARGET is a scheme, a preset, an experiment (.toml) or a saved code (.json).
    """
    experiment = _open(target, settings, sweeps, plot)
    report = _Report(experiment, as_json)
    if out is not None:
        if not report.single:
            raise InputError("--out saves one code, but this is a sweep; design one of its points")
        check_writable(out)
    for point in experiment.designed():
        if fit is not None:
            point = _fitted(point, fit)
        report.begin(point)
        if out is not None:
            point.code.save(out)
        report.add(point.record())
        if plot and report.single:
            plot_sets(point.code, plot)
    report.end()
    if plot and not report.single:
        _plot(
            experiment, report.records, plot, "rates" if experiment.picture.y == "rates" else "rate"
        )


@click.command()
@target_arguments
@click.option("--decoder", metavar="SPEC", help="The decoder, as in sc:rule=minsum.  [default: sc]")
@click.option("--seed", type=click.IntRange(min=0), metavar="N", help="The seed.  [default: 1]")
@click.option("--frames", metavar="N", help="Stop after N frames.")
@click.option("--errors", metavar="N", help="Stop after N frame errors at intended receivers.")
@click.option("--seconds", metavar="S", help="Stop after S seconds.")
@click.option("--workers", type=int, metavar="N", help="Workers.  [default: one for each core]")
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler's workers.")
@click.option("--out", metavar="RESULTS.jsonl", help="Save the counts, and resume from them.")
@click.option("--leakage", is_flag=True, help="Also measure what each eavesdropper learns.")
@click.option(
    "--gap",
    type=click.FloatRange(0, 1, min_open=True, max_open=True),
    metavar="RATE",
    help="Print the gap from the receiver to each eavesdropper at this error rate.",
)
def run(
    target: str,
    settings: Sequence[str],
    sweeps: Sequence[str],
    plot: str | None,
    as_json: bool,
    decoder: str | None,
    seed: int | None,
    frames: Any,
    errors: Any,
    seconds: Any,
    gap: float | None,
    **options: Any,
) -> None:
    """Design a code and simulate it.

    The first stop rule met ends a point. With none, it ends at 100 frame errors, or after as
    many frames as take a few seconds.
    """
    experiment = _open(
        target, [*settings, *[f"decoder={decoder}"] * (decoder is not None)], sweeps, plot
    )
    stop = Stop(frames=frames, errors=errors, seconds=seconds)
    experiment = attrs.evolve(
        experiment,
        stop=experiment.stop if stop == Stop() else stop,
        seed=experiment.seed if seed is None else seed,
        picture=attrs.evolve(experiment.picture, gap=gap or experiment.picture.gap),
    )
    report = _Report(experiment, as_json)
    with Campaign(**options) as campaign, contextlib.closing(report):
        for point in experiment.designed():
            report.begin(point)
            _run_point(campaign, experiment, point, report)
    picture = experiment.picture
    if picture.gap is not None:
        quantity = "fer" if picture.y == "fer" else "ber"
        found = gaps(arrange(report.records, picture.x)[1], quantity, picture.gap)
        with contextlib.redirect_stdout(sys.stderr) if as_json else contextlib.nullcontext():
            reports.print_gaps(found, quantity, picture.gap)
    if plot:
        _plot(experiment, report.records, plot, picture.y)


class _Report:
    """Prints each point as it ends, or a sweep as one table."""

    def __init__(self, experiment: Experiment, as_json: bool) -> None:
        self.as_json, self.single = as_json, len(experiment.points()) == 1
        self.records: list[Record] = []
        self._warned: set[str] = set()

    def begin(self, point: Point) -> None:
        with progress_bar(f"designing {point.scheme.name}"):
            notes = point.code.figures.notes
        if not self.as_json and self.single:
            reports.print_design(point.code)
        elif not self.as_json and not self.records:
            reports.print_heading(point.code.scheme, point.swept)
        for note in notes:
            if note not in self._warned:
                self._warned.add(note)
                warn(note)

    def add(self, record: Record) -> None:
        self.records.append(record)
        if self.as_json:
            print_json(record)
        elif self.single:
            reports.print_figures(record)

    def end(self) -> None:
        if not self.as_json and not self.single:
            reports.print_sweep(self.records)

    close = end


def _fitted(point: Point, decoder: str) -> Point:
    with progress_bar("fitting k", moves=False) as show:

        def progress(result: Result) -> None:
            k = result.code.scheme.parameters()["k"]
            show(None, f"k={k}: {result.frames} frames, {result.errors} errors")

        code = fit_k(point.scheme, decoder, progress=progress)
    return attrs.evolve(point, scheme=code.scheme, saved=code)


def _run_point(campaign: Campaign, experiment: Experiment, point: Point, report: _Report) -> None:
    stop, latest = experiment.stop.or_default(point.code), None
    try:
        title = point.label or reports.settings_text(point.swept) or "running"
        with progress_bar(title, moves=False) as show:

            def progress(result: Result) -> None:
                nonlocal latest
                latest = result
                show(stop.share(result), f"{result.frames} frames, {result.errors} errors")

            finished = campaign.run(point, stop, experiment.seed, progress)
    except KeyboardInterrupt:
        if latest is not None:
            report.add(point.record(attrs.evolve(latest, stop="interrupt")))
        raise
    report.add(point.record(finished))


def _open(
    target: str, settings: Sequence[str], sweeps: Sequence[str], plot: str | None
) -> Experiment:
    if plot is not None:
        check_picture_path(plot)
    return open_target(target, settings, sweeps)


def _marks(records: Sequence[Record], axes: Sequence[str]) -> list[Curve]:
    groups: dict[str, list[list[float]]] = {}
    for record in records:
        label = record["point"]["label"] or "designed"
        rates = [record["messages"][name]["rate"] for name in axes]
        groups.setdefault(f"{label}, {record['channel_uses']} uses", []).append(rates)
    return [Curve(label, points, "dots") for label, points in groups.items()]


def _plot(experiment: Experiment, records: list[Record], path: str, y: str | None) -> None:
    picture = experiment.picture
    if y == "rates":
        found = experiment.points()[0].scheme.limits()
        plot_limits(found, path, experiment.title, _marks(records, found.axes))
    else:
        plot_results(records, path, x=picture.x, y=y, title=experiment.title, gap=picture.gap)


COMMANDS = (limits, design, run)

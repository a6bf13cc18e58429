"""`polarfw limits`, `design` and `run`."""

import contextlib
import os
import sys
from collections.abc import Iterator, Sequence
from typing import Any

import attrs
import click

from polarfw._base.errors import DesignError, InputError, brief
from polarfw._cli import reports
from polarfw._cli.fitting import Fitter
from polarfw._cli.targets import WHOLE, open_target, target_arguments
from polarfw._cli.terminal import print_json, print_table, print_text, progress_bar, warn
from polarfw._cli.transfers import print_transfer
from polarfw._experiments.campaign import Campaign
from polarfw._experiments.experiment import (
    Experiment,
    Point,
    bare_record,
    no_code_record,
    place_text,
)
from polarfw._io.outputs import all_or_none, check_apart, guarding, is_stdout
from polarfw._io.suffixes import check_suffix
from polarfw._io.text import located, refuse_same
from polarfw._params.components import create
from polarfw._params.parameters import Record
from polarfw._plots.canvas import check_picture_path
from polarfw._plots.curves import plot_results
from polarfw._plots.regions import plot_limits
from polarfw._plots.sets import plot_sets
from polarfw._plots.swept_limits import (
    PointLimits,
    is_region,
    plot_regions,
    plot_swept_rates,
)
from polarfw._records.curves import arrange, gaps
from polarfw._simulation.result import Result, StopRules
from polarfw._transfer.budgets import designed_for_file
from polarfw._transfer.planning import plan_transfer, size_text
from polarfw.core.code import Code
from polarfw.core.reports import limits_table, settings_text


@click.command()
@target_arguments
def limits(
    target: str, settings: Sequence[str], sweeps: Sequence[str], plot: str | None, as_json: bool
) -> None:
    """Print the capacity or rate region, and the best input law.

    The picture of a region also marks the rates of a code that is designed with these parameters.
    For one message, the picture of a sweep has the rates against the swept parameter.
    """
    experiment = _open(target, settings, sweeps, plot)
    report, found = _Report(experiment, as_json), {}
    for place, point in enumerate(experiment.points()):
        with report.marking(point):
            own, record = point.scheme.limits(), bare_record(point)
            found[place] = PointLimits(own, record)
            if as_json:
                shown = {name: value for name, value in record.items() if name != "point"}
                print_json((shown if report.single else record) | own.summary())
            else:
                reports.print_heading(point.scheme)
                print_table(*limits_table(own.summary()))
            for note in own.summary().get("notes", ()):
                warn(note if report.single else f"at {place_text(record)}: {note}")
        if place not in found and not as_json:
            reports.print_heading(point.scheme)
            print_table(["quantity", "value"], [["no code", report.records[-1]["no_code"]]])
    if plot and found:
        _plot_limits(experiment, found, plot)
    report.refuse_missing()


@click.command()
@target_arguments
@click.option("--out", metavar="CODE.json", help="Save the code, with its index sets.")
@click.option(
    "--fit", metavar="DECODER", help="Find the largest code that meets fer, by simulation."
)
@click.option("--seconds", metavar="S", help="The time that a fit may take.  [default: 840]")
@click.option("--seed", type=WHOLE, metavar="N", help="The seed of a fit.  [default: 1]")
@click.option(
    "--workers", type=WHOLE, metavar="N", help="Its workers.  [default: one for each core]"
)
@click.option(
    "--size", metavar="SIZE", help="Make fer and leakage the budgets of such a file: 5MB."
)
def design(
    target: str,
    settings: Sequence[str],
    sweeps: Sequence[str],
    plot: str | None,
    as_json: bool,
    out: str | None,
    fit: str | None,
    size: str | None,
    seconds: str | None,
    seed: int | None,
    workers: int | None,
) -> int:
    """Design a code, and print its rates and its error and leakage figures.

    TARGET is a scheme, a preset, an experiment (.toml) or a saved code (.json).
    The exit status is 1 if a fit confirms no code in time. It then gives its best code so far.
    """
    if fit is None and (seconds, seed, workers) != (None, None, None):
        raise InputError("--seconds, --seed and --workers are for --fit; add it, or drop them")
    experiment = _open(target, settings, sweeps, plot, out)
    report = _Report(experiment, as_json, names_notes=fit is not None)
    if out is not None:
        if not report.single:
            raise InputError("--out saves one code, but this is a sweep; design one of its points")
        check_apart(out)
        check_suffix(out, ".json")
    if plot and not report.single:
        _check_axis(experiment, simulated=False)
    if size is not None and experiment.code is not None:
        raise InputError("a saved code's sets are fixed; give --size with its scheme's name")
    fitted = None if fit is None else Fitter(fit, seconds, 1 if seed is None else seed, workers)
    # A lone file is saved at once, so that a failure to print cannot lose a long design.
    outputs = all_or_none(out, plot) if plot or is_stdout(out) else contextlib.nullcontext()
    # A code on standard output must be all that is there.
    stream = sys.stderr if is_stdout(out) else sys.stdout
    with outputs, contextlib.redirect_stdout(stream), contextlib.closing(report):
        for point in experiment.points() if size or fit else experiment.designed():
            with report.marking(point):
                if size is not None:
                    with progress_bar(f"designing for {size}"):
                        point = _holding(point, designed_for_file(point.scheme, size, fitted))
                elif fitted is not None:
                    point = _holding(point, fitted(point.scheme))
                report.begin(point)
                if out is not None:
                    point.code.save(out)
                report.add(_with_transfer(point))
            if not report.single:
                continue
            if point.code.file_budget and not as_json:
                _print_transfer(point.code, point.code.file_budget.size)
            elif not as_json and not fit and experiment.code is None:
                reports.print_advice(point.code)
            if plot:
                plot_sets(point.code, plot)
    if plot and not report.single and report.coded:
        _plot(
            experiment, report.records, plot, "rates" if experiment.picture.y == "rates" else "rate"
        )
    if fitted is not None and fitted.interrupted is not None:
        raise fitted.interrupted
    report.refuse_missing()
    return int(fitted is not None and not fitted.confirmed)


@click.command()
@target_arguments
@click.option("--decoder", metavar="SPEC", help="The decoder, as in sc:rule=minsum.  [default: sc]")
@click.option("--eve-decoder", metavar="SPEC", help="The eavesdroppers' decoder.  [default: sc]")
@click.option("--seed", type=WHOLE, metavar="N", help="The seed.  [default: 1]")
@click.option("--frames", metavar="N", help="Stop after N frames.")
@click.option("--errors", metavar="N", help="Stop after N frame errors at intended receivers.")
@click.option("--seconds", metavar="S", help="Stop after S seconds.")
@click.option("--workers", type=WHOLE, metavar="N", help="Workers.  [default: one for each core]")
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
    eve_decoder: str | None,
    seed: int | None,
    frames: str | None,
    errors: str | None,
    seconds: str | None,
    gap: float | None,
    **options: Any,
) -> int:
    """Design a code and simulate it.

    The first stop rule met ends a point. With none, it ends at 100 frame errors, 100,000
    frames or 2^26 channel uses. The exit status is 1 if a measurement contradicts a bound.
    """
    decoders = {"decoder": decoder, "eve_decoder": eve_decoder}
    given = [*settings, *(f"{name}={spec}" for name, spec in decoders.items() if spec is not None)]
    experiment = _open(target, given, sweeps, plot, options["out"])
    # Results that are there resume under whatever name they have.
    if options["out"] is not None and not os.path.exists(located(options["out"])):  # noqa: PTH110
        check_suffix(options["out"], ".jsonl")
    stop = create(StopRules, {"frames": frames, "errors": errors, "seconds": seconds})
    experiment = attrs.evolve(
        experiment,
        stop=experiment.stop if stop == StopRules() else stop,
        seed=experiment.seed if seed is None else seed,
        picture=attrs.evolve(experiment.picture, gap=gap or experiment.picture.gap),
    )
    if plot or experiment.picture.gap is not None:
        _check_axis(experiment, simulated=True)
    report = _Report(experiment, as_json)
    with Campaign(**options) as campaign, contextlib.closing(report):
        for point in experiment.designed():
            with report.marking(point):
                report.begin(point)
                _run_point(campaign, experiment, point, report)
    picture = experiment.picture
    if picture.gap is not None and report.coded:
        quantity = "fer" if picture.y == "fer" else "ber"
        found = gaps(arrange(report.coded, picture.x)[1], quantity, picture.gap)
        with contextlib.redirect_stdout(sys.stderr) if as_json else contextlib.nullcontext():
            reports.print_gaps(found, quantity, picture.gap)
    if plot and report.coded:
        _plot(experiment, report.records, plot, picture.y)
    if any(record["run"]["contradictions"] for record in report.coded):
        return 1
    report.refuse_missing()
    return 0


class _Report:
    """Prints each point as it ends, or a sweep as one table."""

    def __init__(self, experiment: Experiment, as_json: bool, *, names_notes: bool = False) -> None:
        self.as_json, self._count = as_json, len(experiment.points())
        self.single = self._count == 1
        self.records: list[Record] = []
        self._names_notes = names_notes and not self.single
        self._warned: set[str] = set()

    @property
    def coded(self) -> list[Record]:
        """The records of the points that have a code."""
        return [record for record in self.records if "no_code" not in record]

    @contextlib.contextmanager
    def marking(self, point: Point) -> Iterator[None]:
        """In a sweep, a point that has no code is marked, and the others go on."""
        try:
            yield
        except DesignError as error:
            if self.single:
                raise
            self.add(record := no_code_record(point, error))
            warn(f"at {place_text(record)}: {record['no_code']}")

    def refuse_missing(self) -> None:
        """End with the status of budgets that no code meets, if some point had such budgets."""
        if missing := [place_text(record) for record in self.records if "no_code" in record]:
            places = brief("; ".join(missing), 200)
            raise DesignError(
                f"there is no code at {len(missing)} of {self._count} points: {places}"
            )

    def begin(self, point: Point) -> None:
        with progress_bar(f"designing {point.scheme.name}"):
            notes = point.code.figures.notes
        if not self.as_json and self.single:
            reports.print_design(point.code)
        for note in notes:
            if self._names_notes:
                warn(f"at {place_text(bare_record(point))}: {note}")
            elif note not in self._warned:
                self._warned.add(note)
                warn(note)

    def add(self, record: Record) -> None:
        self.records.append(record)
        if self.as_json:
            print_json(record)
        elif self.single:
            reports.print_figures(record)
        for contradiction in record.get("run", {}).get("contradictions", ()):
            warn(contradiction["message"])

    def close(self) -> None:
        if not self.as_json and not self.single and self.records:
            reports.print_sweep(self.records)


def _holding(point: Point, code: Code) -> Point:
    return attrs.evolve(point, scheme=code.scheme, saved=code)


def _with_transfer(point: Point) -> Record:
    """A design's record. That of a code for a file also has the figures over all its frames."""
    record = point.record()
    if budget := point.code.file_budget:
        plan = plan_transfer(point.code, budget.size)
        record["transfer"] = {
            "frames": plan.frames,
            "failure": plan.failure and plan.failure.record(),
            "leakage": {name: figure.record() for name, figure in plan.leakage.items()},
        }
    return record


def _print_transfer(code: Code, size: int) -> None:
    plan = plan_transfer(code, size)
    print_text()
    print_text(f"A file of {size_text(size)} takes {plan.frames} frames.", bold=True)
    print_text("The budgets and figures above are for one frame. These are for the whole file:")
    print_transfer(code, plan)


def _run_point(campaign: Campaign, experiment: Experiment, point: Point, report: _Report) -> None:
    stop, latest = experiment.stop.or_default(point.code), None
    try:
        title = point.label or settings_text(point.swept) or "running"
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
    target: str,
    settings: Sequence[str],
    sweeps: Sequence[str],
    plot: str | None,
    out: str | None = None,
) -> Experiment:
    """The experiment. From here to the command's end, none of its outputs may be read."""
    if plot is not None:
        check_picture_path(plot)
        check_apart(plot)
    click.get_current_context().with_resource(guarding(out, plot))
    experiment = open_target(target, settings, sweeps)
    # A file that a parameter names may be read only when its point is designed.
    for point in experiment.points() if out or plot else ():
        for value in point.scheme.parameters().values():
            if isinstance(value, str) and os.path.isfile(value):  # noqa: PTH113
                for output in filter(None, (out, plot)):
                    refuse_same(output, value)
    return experiment


def _check_axis(experiment: Experiment, *, simulated: bool) -> None:
    """Refuse a misspelt x axis before the work."""
    if experiment.picture.x is not None:
        run = {"run": {"decoder": "", "seed": 0}} if simulated else {}
        stubs = [bare_record(point) | run for point in experiment.points()]
        arrange(stubs, experiment.picture.x)


def _plot_limits(experiment: Experiment, found: dict[int, PointLimits], path: str) -> None:
    """`found` has the limits of the points that have any, by their place in the experiment."""
    schemes = dict.fromkeys(each.record["scheme"] for each in found.values())
    title = experiment.title or ", ".join(schemes)
    if all(is_region(each.limits) for each in found.values()):
        designs = list(_designs(experiment))
        plot_regions(
            [PointLimits(each.limits, designs[k]) for k, each in found.items()], path, title
        )
    elif len(experiment.points()) == 1:
        plot_limits(found[0].limits, path, title)
    else:
        plot_swept_rates(list(found.values()), path, title, experiment.picture.x)


def _designs(experiment: Experiment) -> Iterator[Record]:
    """The record of each point's design, for a picture to mark."""
    for point in experiment.designed():
        try:
            yield point.record()
        except DesignError as error:
            record = no_code_record(point, error)
            if place := place_text(record):
                warn(f"at {place}, the picture marks no code: {record['no_code']}")
            yield record


def _with_limits(experiment: Experiment, records: list[Record]) -> list[PointLimits]:
    """Each record with the limits of its own point."""
    found = []
    for point, record in zip(experiment.points(), records, strict=False):
        with contextlib.suppress(DesignError):
            found.append(PointLimits(point.scheme.limits(), record))
    return found


def _plot(experiment: Experiment, records: list[Record], path: str, y: str | None) -> None:
    picture = experiment.picture
    if y == "rates":
        plot_regions(_with_limits(experiment, records), path, experiment.title)
    else:
        plot_results(records, path, x=picture.x, y=y, title=experiment.title, gap=picture.gap)


COMMANDS = (limits, design, run)

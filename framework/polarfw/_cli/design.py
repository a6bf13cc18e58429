"""`polarfw design`."""

import contextlib
from collections.abc import Sequence

import attrs
import click

from polarfw._base.errors import DesignError, InputError
from polarfw._cli import reports
from polarfw._cli.fitting import Fitter
from polarfw._cli.pictures import check_x_axis, draw_records
from polarfw._cli.point_log import PointLog
from polarfw._cli.targets import WHOLE_NUMBER, open_experiment, target_arguments
from polarfw._cli.terminal import (
    print_text,
    printing_apart_from,
    progress_bar,
)
from polarfw._cli.transfers import print_transfer
from polarfw._experiments.experiment import (
    Experiment,
    Point,
)
from polarfw._io.outputs import all_or_none, check_apart, is_stdout
from polarfw._io.suffixes import check_suffix
from polarfw._params.parameters import Record
from polarfw._plots.sets import plot_sets
from polarfw._transfer.budgets import design_and_refit
from polarfw._transfer.planning import TransferPlan, plan_transfer, size_text
from polarfw.core.code import Code


@click.command()
@target_arguments
@click.option("--out", metavar="CODE.json", help="Save the code, with its index sets.")
@click.option(
    "--fit", metavar="DECODER", help="Find the largest code that meets fer, by simulation."
)
@click.option("--seconds", metavar="S", help="The time that a fit may take.  [default: 840]")
@click.option("--seed", type=WHOLE_NUMBER, metavar="N", help="The seed of a fit.  [default: 1]")
@click.option(
    "--workers", type=WHOLE_NUMBER, metavar="N", help="Its workers.  [default: one for each core]"
)
@click.option(
    "--size",
    metavar="SIZE",
    help="Make the budgets those of such a file: 5MB. With advantage and no n, choose n too.",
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
    experiment = open_experiment(target, settings, sweeps, plot=plot, out=out)
    log = PointLog(experiment, as_json=as_json)
    if out is not None:
        if log.is_sweep:
            raise InputError("--out saves one code, but this is a sweep; design one of its points")
        check_apart(out)
        check_suffix(out, ".json")
    if plot and log.is_sweep:
        check_x_axis(experiment, simulated=False)
    if size is not None and experiment.code is not None:
        raise InputError("a saved code's sets are fixed; give --size with its scheme's name")
    fitter = None
    if fit is not None:
        fitter = Fitter(fit, seconds, 1 if seed is None else seed, workers)

    if log.is_sweep:
        _design_sweep(experiment, log, size, fitter, plot)
    else:
        _design_lone_point(experiment, log, size, fitter, plot, out)

    if fitter is not None and fitter.interrupted is not None:
        raise fitter.interrupted
    log.raise_if_a_point_has_no_code()
    if fitter is not None and not fitter.confirmed:
        return 1
    return 0


def _design_lone_point(
    experiment: Experiment,
    log: PointLog,
    size: str | None,
    fitter: Fitter | None,
    plot: str | None,
    out: str | None,
) -> None:
    with contextlib.ExitStack() as stack:
        # A lone file is saved at once instead, so that a failure to print cannot lose the design.
        if plot or is_stdout(out):
            stack.enter_context(all_or_none(out, plot))
        stack.enter_context(printing_apart_from(out))
        point = _sized_and_fitted(experiment.points()[0], size, fitter)
        log.design_and_show(point)
        code = point.code
        if out is not None:
            code.save(out)
        log.add(_design_record(point))
        if not log.as_json:
            if code.file_budget:
                _print_whole_file(code, code.file_budget.size)
            elif fitter is None and experiment.code is None:
                reports.print_advice(code)
        if plot:
            plot_sets(code, plot)


def _design_sweep(
    experiment: Experiment, log: PointLog, size: str | None, fitter: Fitter | None, plot: str | None
) -> None:
    # `designed` shares a default design between points, which --size and --fit would not use.
    points = experiment.points() if size or fitter else experiment.designed()
    try:
        for point in points:
            try:
                chosen = _sized_and_fitted(point, size, fitter)
                log.design_and_show(chosen, place_notes=fitter is not None)
                log.add(_design_record(chosen))
            except DesignError as error:
                log.add_no_code(point, error)
    finally:
        log.print_sweep_table()  # After Ctrl-C or an error, it shows the points that were finished.
    if plot and log.records_with_code:
        y = "rates" if experiment.picture.y == "rates" else "rate"
        draw_records(experiment, log.records, plot, y)


def _sized_and_fitted(point: Point, size: str | None, fitter: Fitter | None) -> Point:
    """The point with the code that --size and --fit ask for; with neither, the point itself."""
    if size is not None:
        with progress_bar(f"designing for {size}"):
            code = design_and_refit(point.scheme, size, fitter, keep_n="n" in point.given)
    elif fitter is not None:
        code = fitter(point.scheme)
    else:
        return point
    return attrs.evolve(point, scheme=code.scheme, saved=code)


def _design_record(point: Point) -> Record:
    """A design's record. That of a code for a file also has the figures over all its frames."""
    record = point.record()
    if budget := point.code.file_budget:
        plan = plan_transfer(point.code, budget.size)
        record["transfer"] = {
            "frames": plan.frames,
            "failure": None if plan.failure is None else plan.failure.record(),
            "leakage": {name: figure.record() for name, figure in plan.leakage.items()},
            "rate": _net_rate(point.code, budget.size, plan),
        }
        if plan.advantage:
            record["transfer"]["advantage"] = {
                name: figure.record() for name, figure in plan.advantage.items()
            }
        if plan.outage:
            record["transfer"]["outage"] = {k: each.record() for k, each in plan.outage.items()}
    return record


def _net_rate(code: Code, size: int, plan: TransferPlan) -> float:
    """The bits of one file for each channel use of its signal, parity and padding included."""
    return 8 * size / (plan.frames * code.channel_uses)


def _print_whole_file(code: Code, size: int) -> None:
    plan = plan_transfer(code, size)
    print_text()
    print_text(f"A file of {size_text(size)} takes {plan.frames} frames.", bold=True)
    print_text("The budgets and figures above are for one frame. These are for the whole file:")
    print_text(f"net rate, in the file's bits a channel use: {_net_rate(code, size, plan):.4f}")
    print_transfer(code, plan)


COMMANDS = (design,)

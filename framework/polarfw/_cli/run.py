"""`polarfw run`."""

import contextlib
import os
import sys
from collections.abc import Sequence

import attrs
import click

from polarfw._base.errors import DesignError
from polarfw._cli import reports
from polarfw._cli.pictures import check_x_axis, draw_records
from polarfw._cli.point_log import PointLog
from polarfw._cli.targets import WHOLE_NUMBER, open_experiment, target_arguments
from polarfw._cli.terminal import progress_bar
from polarfw._experiments.campaign import Campaign
from polarfw._experiments.experiment import (
    Experiment,
    Point,
)
from polarfw._io.suffixes import check_suffix
from polarfw._io.text import located
from polarfw._params.components import create
from polarfw._records.curves import arrange, gaps
from polarfw._simulation.result import Result, StopRules
from polarfw.core.reports import settings_text


@click.command()
@target_arguments
@click.option("--decoder", metavar="SPEC", help="The decoder, as in sc:rule=minsum.  [default: sc]")
@click.option("--eve-decoder", metavar="SPEC", help="The eavesdroppers' decoder.  [default: sc]")
@click.option("--seed", type=WHOLE_NUMBER, metavar="N", help="The seed.  [default: 1]")
@click.option("--frames", metavar="N", help="Stop after N frames.")
@click.option("--errors", metavar="N", help="Stop after N frame errors at intended receivers.")
@click.option("--seconds", metavar="S", help="Stop after S seconds.")
@click.option(
    "--workers", type=WHOLE_NUMBER, metavar="N", help="Workers.  [default: one for each core]"
)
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
    workers: int | None,
    scheduler: str | None,
    out: str | None,
    leakage: bool,
) -> int:
    """Design a code and simulate it.

    The first stop rule met ends a point. With none, it ends at 100 frame errors, 100,000
    frames or 2^26 channel uses. The exit status is 1 if a measurement contradicts a bound.
    """
    decoders = {"decoder": decoder, "eve_decoder": eve_decoder}
    given = [*settings, *(f"{name}={spec}" for name, spec in decoders.items() if spec is not None)]
    experiment = open_experiment(target, given, sweeps, plot=plot, out=out)
    # A results file that exists is resumed, whatever its name ends in.
    if out is not None and not os.path.exists(located(out)):  # noqa: PTH110
        check_suffix(out, ".jsonl")
    stop = create(StopRules, {"frames": frames, "errors": errors, "seconds": seconds})
    experiment = attrs.evolve(
        experiment,
        stop=experiment.stop if stop == StopRules() else stop,
        seed=experiment.seed if seed is None else seed,
        picture=attrs.evolve(experiment.picture, gap=gap or experiment.picture.gap),
    )
    picture = experiment.picture
    if plot or picture.gap is not None:
        check_x_axis(experiment, simulated=True)

    log = PointLog(experiment, as_json=as_json)
    with Campaign(out=out, workers=workers, scheduler=scheduler, leakage=leakage) as campaign:
        _run_points(campaign, experiment, log)

    if picture.gap is not None and log.records_with_code:
        _print_gaps(experiment, log, picture.gap)
    if plot and log.records_with_code:
        draw_records(experiment, log.records, plot, picture.y)
    if any(record["run"]["contradictions"] for record in log.records_with_code):
        return 1
    log.raise_if_a_point_has_no_code()
    return 0


def _run_points(campaign: Campaign, experiment: Experiment, log: PointLog) -> None:
    try:
        for point in experiment.designed():
            try:
                log.design_and_show(point)
                _run_point(campaign, experiment, point, log)
            except DesignError as error:
                if not log.is_sweep:
                    raise
                log.add_no_code(point, error)
    finally:
        log.print_sweep_table()  # After Ctrl-C or an error, it shows the counts so far.


def _run_point(campaign: Campaign, experiment: Experiment, point: Point, log: PointLog) -> None:
    """Simulate a point and log it. After Ctrl-C, the counts so far are logged."""
    stop = experiment.stop.or_default(point.code)
    latest: Result | None = None
    try:
        title = point.label or settings_text(point.swept) or "running"
        with progress_bar(title, animated=False) as show:

            def progress(result: Result) -> None:
                nonlocal latest
                latest = result
                show(stop.share(result), f"{result.frames} frames, {result.errors} errors")

            finished = campaign.run(point, stop, experiment.seed, progress)
    except KeyboardInterrupt:
        if latest is not None:
            log.add(point.record(attrs.evolve(latest, stop="interrupt")))
        raise
    log.add(point.record(finished))


def _print_gaps(experiment: Experiment, log: PointLog, level: float) -> None:
    """With --json the table goes to standard error, so that standard output stays JSON."""
    quantity = "fer" if experiment.picture.y == "fer" else "ber"
    _, curves = arrange(log.records_with_code, experiment.picture.x)
    with contextlib.redirect_stdout(sys.stderr if log.as_json else sys.stdout):
        reports.print_gaps(gaps(curves, quantity, level), quantity, level)


COMMANDS = (run,)

"""`polarfw limits`."""

from collections.abc import Sequence

import click

from polarfw._base.errors import DesignError
from polarfw._cli import reports
from polarfw._cli.pictures import draw_limits
from polarfw._cli.point_log import PointLog
from polarfw._cli.targets import open_experiment, target_arguments
from polarfw._cli.terminal import print_json, print_table, warn
from polarfw._experiments.experiment import (
    Point,
    bare_record,
    place_text,
)
from polarfw._plots.swept_limits import (
    PointLimits,
)
from polarfw.core.limits import Limits
from polarfw.core.reports import limits_table


@click.command()
@target_arguments
def limits(
    target: str, settings: Sequence[str], sweeps: Sequence[str], plot: str | None, as_json: bool
) -> None:
    """Print the capacity or rate region, and the best input law.

    The picture of a region also marks the rates of a code that is designed with these parameters.
    For one message, the picture of a sweep has the rates against the swept parameter.
    """
    experiment = open_experiment(target, settings, sweeps, plot=plot)
    log = PointLog(experiment, as_json=as_json)
    found: dict[int, PointLimits] = {}
    for place, point in enumerate(experiment.points()):
        try:
            found[place] = PointLimits(point.scheme.limits(), bare_record(point))
        except DesignError as error:
            if not log.is_sweep:
                raise
            cause = log.add_no_code(point, error)
            if not as_json:
                reports.print_heading(point.scheme)
                print_table(["quantity", "value"], [["no code", cause]])
        else:
            _print_limits(point, found[place].limits, as_json=as_json, in_sweep=log.is_sweep)
    if plot and found:
        draw_limits(experiment, found, plot)
    log.raise_if_a_point_has_no_code()


def _print_limits(point: Point, found: Limits, *, as_json: bool, in_sweep: bool) -> None:
    summary = found.summary()
    record = bare_record(point)
    if as_json:
        if not in_sweep:
            del record["point"]
        print_json(record | summary)
    else:
        reports.print_heading(point.scheme)
        print_table(*limits_table(summary))
    for note in summary.get("notes", ()):
        warn(f"at {place_text(record)}: {note}" if in_sweep else note)


COMMANDS = (limits,)

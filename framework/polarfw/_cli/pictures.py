"""`--plot`: which picture an experiment's limits, designs or runs get."""

import contextlib
from collections.abc import Iterator

import attrs

from polarfw._base.errors import DesignError, InputError
from polarfw._cli.terminal import warn
from polarfw._experiments.experiment import (
    Experiment,
    Point,
    bare_record,
    no_code_record,
    place_text,
)
from polarfw._params.parameters import Record
from polarfw._plots.curves import plot_results
from polarfw._plots.regions import plot_limits
from polarfw._plots.swept_limits import (
    PointLimits,
    is_region,
    plot_regions,
    plot_swept_rates,
)
from polarfw._records.curves import arrange
from polarfw.core.scheme_capabilities import SchemeCapabilities


def check_x_axis(experiment: Experiment, *, simulated: bool) -> None:
    """Refuse a misspelt x axis before the work."""
    if experiment.picture.x is not None:
        run = {"run": {"decoder": "", "seed": 0}} if simulated else {}
        records = [bare_record(point) | run for point in experiment.points()]
        arrange(records, experiment.picture.x)


def draw_limits(experiment: Experiment, found: dict[int, PointLimits], path: str) -> None:
    """Draw `found`: the limits of the points that have any, by their place in the experiment."""
    schemes = dict.fromkeys(each.record["scheme"] for each in found.values())
    title = experiment.title or ", ".join(schemes)
    if all(is_region(each.limits) for each in found.values()):
        designs = list(_design_records(experiment))
        marked = [PointLimits(each.limits, designs[place]) for place, each in found.items()]
        plot_regions(marked, path, title)
    elif len(experiment.points()) == 1:
        plot_limits(found[0].limits, path, title)
    else:
        if any(_has_bounds(each) for each in found.values()):
            found = {
                place: attrs.evolve(found[place], code_rates=_code_rates(point))
                for place, point in enumerate(experiment.designed())
                if place in found
            }
        plot_swept_rates(list(found.values()), path, title, experiment.picture.x)


def _has_bounds(point: PointLimits) -> bool:
    """Whether the limits bound the codes of this length, which are then drawn beside them."""
    return "converse" in point.limits.facts or "achievable" in point.limits.facts


def _code_rates(point: Point) -> dict[str, float]:
    """The rate of a point's code, less its key. The bounds are for codes within the budgets."""
    try:
        code = point.code
    except (DesignError, InputError) as error:
        warn(f"the picture marks no code: {error}")
        return {}
    budget, figures = SchemeCapabilities.of(point.scheme).budget, code.figures
    errors = sum(figure.value for figure in figures.fer.values())
    is_within = budget.fer is not None and errors <= budget.fer
    label = "designed code"
    if not is_within or budget.secrecy_warnings(figures):
        label += ", not held to these budgets"
    return {label: sum(code.rate(name) for name in code.messages)}


def _design_records(experiment: Experiment) -> Iterator[Record]:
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
    """Each record with the limits of its own point. A point that has no limits is left out."""
    found = []
    for point, record in zip(experiment.points(), records, strict=False):
        with contextlib.suppress(DesignError):
            found.append(PointLimits(point.scheme.limits(), record))
    return found


def draw_records(experiment: Experiment, records: list[Record], path: str, y: str | None) -> None:
    """Draw designs or runs: inside their rate regions if `y` is "rates", and else as curves."""
    picture = experiment.picture
    if y == "rates":
        plot_regions(_with_limits(experiment, records), path, experiment.title)
    else:
        plot_results(records, path, x=picture.x, y=y, title=experiment.title, gap=picture.gap)

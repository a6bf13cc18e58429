"""The TARGET, NAME=VALUE and --sweep arguments that several commands share."""

import contextlib
import os
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import click

from polarfw._base.errors import brief
from polarfw._cli.arguments import named_values
from polarfw._experiments.experiment import Experiment
from polarfw._experiments.experiment_files import experiment
from polarfw._io.outputs import check_apart, guarding
from polarfw._io.text import refuse_same
from polarfw._params.values import MismatchError, coerce
from polarfw._plots.canvas import check_picture_path

F = TypeVar("F", bound=Callable[..., Any])


class _WholeNumber(click.ParamType):  # type: ignore[type-arg]  # click 8.2 takes no argument here
    """A whole number from 0 up, written as in a parameter: 1000, 1e3 or 2^10."""

    name = "whole number"

    def convert(
        self, value: object, param: click.Parameter | None, ctx: click.Context | None
    ) -> int:
        with contextlib.suppress(MismatchError):
            if (number := int(coerce(value, int))) >= 0:
                return number
        raise click.BadParameter(f"{brief(value)} is no whole number from 0 up, such as 7 or 1e3")


WHOLE_NUMBER = _WholeNumber()


def target_arguments(command: F) -> F:
    """Give a command `target`, `settings`, `sweeps`, `plot` and `as_json`."""
    decorators = [
        click.argument("target"),
        click.argument("settings", nargs=-1, metavar="[NAME=VALUE]..."),
        click.option(
            "--sweep",
            "sweeps",
            multiple=True,
            metavar="NAME=VALUES",
            help="Repeat for each value: first:last:step, or a,b,c.",
        ),
        click.option("--plot", metavar="FILE", help="Draw a .png, .svg or .pdf."),
        click.option("--json", "as_json", is_flag=True, help="Print JSON, a line a point."),
    ]
    for decorator in reversed(decorators):
        command = decorator(command)
    return command


def open_experiment(
    target: str,
    settings: Sequence[str],
    sweeps: Sequence[str],
    *,
    plot: str | None,
    out: str | None = None,
) -> Experiment:
    """The experiment that a command line describes.

    From here to the command's end, neither `plot` nor `out` may be read as an input.
    """
    if plot is not None:
        check_picture_path(plot)
        check_apart(plot)
    click.get_current_context().with_resource(guarding(out, plot))
    opened = experiment(target).amended(named_values(settings), named_values(sweeps))
    outputs = [path for path in (out, plot) if path]
    if outputs:
        _refuse_outputs_that_parameters_name(opened, outputs)
    return opened


def _refuse_outputs_that_parameters_name(opened: Experiment, outputs: Sequence[str]) -> None:
    """Such a file may be read only when its point is designed, so `guarding` would act late."""
    for point in opened.points():
        for value in point.scheme.parameters().values():
            if isinstance(value, str) and os.path.isfile(value):  # noqa: PTH113
                for output in outputs:
                    refuse_same(output, value)

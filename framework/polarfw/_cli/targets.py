"""The TARGET, NAME=VALUE and --sweep arguments that several commands share."""

import contextlib
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import click

from polarfw._base.errors import brief
from polarfw._cli.arguments import named_values
from polarfw._experiments.experiment import Experiment
from polarfw._experiments.experiment_files import experiment
from polarfw._params.values import MismatchError, coerce

F = TypeVar("F", bound=Callable[..., Any])


class _Whole(click.ParamType):  # type: ignore[type-arg]  # click 8.2 takes no argument here
    """A whole number from 0 up, written as in a parameter: 1000, 1e3 or 2^10."""

    name = "whole number"

    def convert(
        self, value: object, param: click.Parameter | None, ctx: click.Context | None
    ) -> int:
        with contextlib.suppress(MismatchError):
            if (number := int(coerce(value, int))) >= 0:
                return number
        raise click.BadParameter(f"{brief(value)} is no whole number from 0 up, such as 7 or 1e3")


WHOLE = _Whole()


def target_arguments(command: F) -> F:
    """Give a command `target`, `settings`, `sweeps`, `plot` and `as_json`."""
    decorators = [
        click.argument("target"),
        click.argument("settings", nargs=-1, metavar="[NAME=VALUE]..."),
        click.option(
            "--sweep", "sweeps", multiple=True, metavar="NAME=VALUES",
            help="Repeat for each value: first:last:step, or a,b,c.",
        ),
        click.option("--plot", metavar="FILE", help="Draw a .png, .svg or .pdf."),
        click.option("--json", "as_json", is_flag=True, help="Print JSON, a line a point."),
    ]  # fmt: skip
    for decorator in reversed(decorators):
        command = decorator(command)
    return command


def open_target(target: str, settings: Sequence[str], sweeps: Sequence[str] = ()) -> Experiment:
    """The experiment that a command line describes."""
    return experiment(target).amended(named_values(settings), named_values(sweeps))

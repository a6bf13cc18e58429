"""`polarfw new` and `polarfw check`."""

import shlex
from collections.abc import Sequence

import attrs
import click

from polarfw._cli.arguments import named_values
from polarfw._cli.catalogue import JSON_OPTION
from polarfw._cli.terminal import print_json, print_table, print_text, progress_bar
from polarfw._params.kinds import KINDS


@click.command()
@click.argument("folder", metavar="NAME")
@click.option("--kind", type=click.Choice(list(KINDS)), help="What it adds.  [default: scheme]")
def new(folder: str, kind: str | None) -> None:
    """Write an installable plugin project, with working code and its tests."""
    from polarfw._kit.project import write_project

    name = write_project(folder, kind or "scheme")
    print_text(f"Wrote {folder}. In this environment:")
    print_text(f"  pip install -e {shlex.quote(folder if '/' in folder else './' + folder)}")
    print_text(f"  polarfw check {name}")


@click.command()
@click.argument("name")
@click.argument("settings", nargs=-1, metavar="[NAME=VALUE]...")
@click.option("--kind", type=click.Choice(list(KINDS)), help="Which, if several have that name.")
@JSON_OPTION
def check(name: str, settings: Sequence[str], kind: str | None, as_json: bool) -> int:
    """Check a scheme, channel, polarizer or decoder against the contract.

    The exit status is 1 if any check fails.
    """
    from polarfw._kit import contract

    kind = kind or contract.kind_of(name)
    with progress_bar(f"checking {name}"):
        outcomes = contract.outcomes(kind, name, {**named_values(settings)})
    passed = all(each.passed for each in outcomes)
    if as_json:
        checks = [attrs.asdict(each) for each in outcomes]
        print_json({kind: name, "kind": kind, "passed": passed, "checks": checks})
    else:
        rows = [[each.name, "pass" if each.passed else "FAIL", each.detail] for each in outcomes]
        print_table([f"{kind} check", "result", "detail"], rows)
    return 0 if passed else 1


COMMANDS = (new, check)

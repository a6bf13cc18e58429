"""`polarfw new` and `polarfw check`."""

import shlex
from collections.abc import Sequence

import attrs
import click

from polarfw._interfaces.cli.catalogue import JSON
from polarfw._interfaces.cli.targets import named_values
from polarfw._interfaces.cli.terminal import print_json, print_table, print_text, progress_bar


@click.command()
@click.argument("folder", metavar="NAME")
def new(folder: str) -> None:
    """Write an installable plugin project, with a working scheme and its test."""
    from polarfw._interfaces.kit.project import write_project

    name = write_project(folder)
    print_text(f"Wrote {folder}. In this environment:")
    print_text(f"  pip install -e {shlex.quote(folder if '/' in folder else './' + folder)}")
    print_text(f"  polarfw check {name}")


@click.command()
@click.argument("scheme")
@click.argument("settings", nargs=-1, metavar="[NAME=VALUE]...")
@JSON
def check(scheme: str, settings: Sequence[str], as_json: bool) -> int:
    """Check a scheme against the contract. The exit status is 1 if any check fails."""
    from polarfw._interfaces.kit.contract import check_scheme

    with progress_bar(f"checking {scheme}"):
        outcomes = check_scheme(scheme, **named_values(settings))
    passed = all(each.passed for each in outcomes)
    if as_json:
        print_json(
            {"scheme": scheme, "passed": passed, "checks": [attrs.asdict(o) for o in outcomes]}
        )
    else:
        rows = [[each.name, "pass" if each.passed else "FAIL", each.detail] for each in outcomes]
        print_table(["check", "result", "detail"], rows)
    return 0 if passed else 1


COMMANDS = (new, check)

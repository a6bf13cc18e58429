"""`polarfw plot` and `export`."""

from collections.abc import Sequence
from typing import Any

import click

from polarfw._base.errors import InputError
from polarfw._files.codes import load
from polarfw._files.exports import export_frozen, export_results
from polarfw._files.outputs import check_apart
from polarfw._files.results import read_results
from polarfw._plots.curves import plot_results


@click.command()
@click.argument("paths", nargs=-1, required=True, metavar="RESULTS.jsonl...")
@click.option("--out", required=True, metavar="FIGURE", help="The file to write.")
@click.option("--x", metavar="NAME", help="The parameter on the x axis.  [default: the swept one]")
@click.option("--y", type=click.Choice(["fer", "ber", "rate"]), help="[default: fer and ber]")
@click.option("--title", default="", help="A title.")
@click.option(
    "--gap",
    type=click.FloatRange(0, 1, min_open=True),
    metavar="RATE",
    help="Mark the gaps at this error rate.",
)
def plot(paths: Sequence[str], out: str, **options: Any) -> None:
    """Draw error rates with their intervals, as .png, .svg or .pdf."""
    plot_results(read_results(*paths), out, **options)


@click.command()
@click.argument("paths", nargs=-1, required=True, metavar="RESULTS.jsonl... | CODE.json")
@click.option("--out", required=True, metavar="TABLE.csv", help="The file to write.")
def export(paths: Sequence[str], out: str) -> None:
    """Write results as CSV, or a code's frozen set for AFF3CT (.pc) or Sionna (.csv)."""
    check_apart(out, *paths)
    if len(paths) == 1 and paths[0].lower().endswith(".json"):
        export_frozen(load(paths[0]), out)
    elif records := read_results(*paths):
        export_results(records, out)
    else:
        raise InputError("there are no results to export")


COMMANDS = (plot, export)

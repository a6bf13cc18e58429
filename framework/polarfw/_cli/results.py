"""`polarfw plot` and `export`."""

import shlex
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

from polarfw._base.errors import InputError
from polarfw._cli.terminal import warn
from polarfw._design.saved import load
from polarfw._experiments.exports import export_frozen, export_results
from polarfw._experiments.result_files import read_results
from polarfw._io.lines import holds_code
from polarfw._io.outputs import check_apart, is_stream
from polarfw._params.parameters import Record
from polarfw._plots.curves import plot_results


@click.command()
@click.argument("paths", nargs=-1, required=True, metavar="RESULTS.jsonl...")
@click.option("--out", required=True, metavar="PICTURE", help="The file to write.")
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
    check_apart(out, *paths)
    plot_results(_records(paths), out, **options)


@click.command()
@click.argument("paths", nargs=-1, required=True, metavar="RESULTS.jsonl... | CODE.json")
@click.option("--out", required=True, metavar="TABLE.csv", help="The file to write, or -.")
def export(paths: Sequence[str], out: str) -> None:
    """Write results as CSV, or a code's frozen set for AFF3CT (.pc) or Sionna (.csv)."""
    check_apart(out, *paths)
    ending = Path(out).suffix.lower()
    if len(paths) == 1 and _is_saved_code(paths[0], ending):
        export_frozen(load(paths[0]), out)
    elif ending in (".csv", "") or is_stream(out):
        export_results(_records(paths), out)
    else:
        raise InputError(
            f"cannot write {out}: results are exported as CSV, not as {ending}; "
            f"give --out {shlex.quote(str(Path(out).with_suffix('.csv')))}, which spreadsheets open"
        )


def _is_saved_code(path: str, output_ending: str) -> bool:
    if is_stream(path):  # A pipe can be read only once, so the output's name must tell.
        return output_ending == ".pc"
    return holds_code(path)


def _records(paths: Sequence[str]) -> list[Record]:
    if records := read_results(*paths, note=warn):
        return records
    raise InputError(f"there are no results in {', '.join(paths)}; save some with `run --out`")


COMMANDS = (plot, export)

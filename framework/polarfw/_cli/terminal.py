"""Tables on stdout; progress and warnings on stderr. Users' text is never read as markup."""

from __future__ import annotations

import contextlib
import json
import shutil
import sys
import textwrap
import time
from collections.abc import Callable, Iterable, Iterator, Sequence

import click

from polarfw._base.wording import printable


def print_json(record: object) -> None:
    """Print a record as one line of JSON.

    Args:
        record: Anything that JSON can hold, with no NaN.

    Example:
        >>> from polarfw.commands import print_json
        >>> print_json({"bits": 8})
        {"bits": 8}
    """
    click.echo(json.dumps(record, allow_nan=False))


def print_text(text: str = "", *, bold: bool = False, indent: str = "") -> None:
    """Print a paragraph, folded to the terminal. Control characters are spelt out.

    Args:
        text: The paragraph.
        bold: Whether to print it in bold.
        indent: What each later line starts with.

    Example:
        >>> from polarfw.commands import print_text
        >>> print_text("A key of 256 bits.")
        A key of 256 bits.
    """
    width = min(shutil.get_terminal_size((100, 24)).columns, 100)
    options = {"break_long_words": False, "break_on_hyphens": False}
    folded = textwrap.fill(printable(text), width, subsequent_indent=indent, **options)  # type: ignore[arg-type]
    click.secho(folded, bold=bold or None)


def remark(text: str) -> None:
    """A line beside the results. The work goes on even if it cannot be shown."""
    with contextlib.suppress(OSError):
        click.echo(printable(text), file=sys.stderr)


def warn(text: str) -> None:
    """Print a warning to standard error.

    Args:
        text: The warning.

    Example:
        >>> from polarfw.commands import warn
        >>> warn("the reading is biased")
    """
    remark(f"warning: {text}")


def print_table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """A table with a rule under its headings. Columns that are empty throughout are left out.

    Cells are never cut short, so every figure can be copied whole.

    Args:
        headings: A heading for each column.
        rows: The cells of each row.

    Example:
        >>> from polarfw.commands import print_table
        >>> print_table(["message", "bits"], [["w", 160]])
        <BLANKLINE>
        message  bits
        -------  ----
        w        160
    """
    headings = [printable(heading) for heading in headings]
    body = [[printable(str(cell)) for cell in row] for row in rows]
    kept = [place for place in range(len(headings)) if any(row[place] for row in body)]
    if not kept:
        return
    widths = [max(len(row[place]) for row in [headings, *body]) for place in kept]
    room = shutil.get_terminal_size((120, 24)).columns - sum(widths[:-1]) - 2 * len(widths)
    widths[-1] = min(widths[-1], max(room, 36))

    def line(cells: Sequence[str]) -> str:
        *first, last = (cells[place] for place in kept)
        lead = "".join(cell.ljust(width + 2) for cell, width in zip(first, widths, strict=False))
        rest = textwrap.wrap(last, widths[-1], break_long_words=False, break_on_hyphens=False)
        return (lead + ("\n" + " " * len(lead)).join(rest)).rstrip()

    click.echo()
    click.secho(line(headings), bold=True)
    click.echo("  ".join("-" * width for width in widths))
    for row in body:
        click.echo(line(row))


@contextlib.contextmanager
def progress_bar(text: str, *, moves: bool = True) -> Iterator[Callable[[float | None, str], None]]:
    """A bar on a terminal, and nothing elsewhere. Report the share done if known, and a remark.

    One that `moves` by itself takes a thread, which would keep a simulation from forking.
    """
    if not sys.stderr.isatty():
        yield lambda share, remark: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeRemainingColumn

    columns = (
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TextColumn("{task.fields[remark]}", markup=False),
        TimeRemainingColumn(),
    )
    console, drawn = Console(stderr=True), 0.0
    with Progress(
        *columns, console=console, transient=True, redirect_stdout=False, auto_refresh=moves
    ) as bar:
        task = bar.add_task(printable(text), total=None, remark="")

        def show(share: float | None, remark: str) -> None:
            nonlocal drawn
            if (now := time.monotonic()) > drawn + 0.1:
                drawn = now
                bar.update(
                    task,
                    total=None if share is None else 1,
                    completed=share,
                    remark=remark,
                    refresh=True,
                )

        yield show

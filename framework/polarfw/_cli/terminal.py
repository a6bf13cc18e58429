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
from polarfw._io.outputs import is_stdout


def print_json(record: object) -> None:
    """Print a record as one line of JSON. It may hold no NaN.

    Example:
        >>> from polarfw.commands import print_json
        >>> print_json({"bits": 8})
        {"bits": 8}
    """
    click.echo(json.dumps(record, allow_nan=False))


def print_text(text: str = "", *, bold: bool = False, indent: str = "") -> None:
    """Print a paragraph, folded to the terminal. Control characters are spelt out.

    Each line after the first starts with `indent`.

    Example:
        >>> from polarfw.commands import print_text
        >>> print_text("A key of 256 bits.")
        A key of 256 bits.
    """
    width = min(shutil.get_terminal_size((100, 24)).columns, 100)
    folded = textwrap.fill(
        printable(text),
        width,
        subsequent_indent=indent,
        break_long_words=False,
        break_on_hyphens=False,
    )
    click.secho(folded, bold=bold or None)


def print_status(text: str) -> None:
    """Print a line to standard error. The work goes on even if it cannot be shown."""
    with contextlib.suppress(OSError):
        click.echo(printable(text), file=sys.stderr)


def warn(text: str) -> None:
    """Print a warning to standard error.

    Example:
        >>> from polarfw.commands import warn
        >>> warn("the reading is biased")
    """
    print_status(f"warning: {text}")


def print_table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """A table with a rule under its headings. Columns that are empty throughout are left out.

    Cells are never cut short, so every figure can be copied whole.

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
    # Only the last column is folded to fit the terminal.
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


def printing_apart_from(*outputs: str | None) -> contextlib.AbstractContextManager[object]:
    """Print to standard error if one of the outputs is standard output, which must hold only it."""
    if any(is_stdout(output) for output in outputs):
        return contextlib.redirect_stdout(sys.stderr)
    return contextlib.nullcontext()


@contextlib.contextmanager
def progress_bar(
    text: str, *, animated: bool = True
) -> Iterator[Callable[[float | None, str], None]]:
    """A bar on a terminal, and nothing elsewhere.

    It yields a function that takes the share done, if that is known, and a remark.
    An `animated` one takes a thread, which would keep a simulation from forking.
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
    console = Console(stderr=True)
    last_drawn = 0.0
    with Progress(
        *columns, console=console, transient=True, redirect_stdout=False, auto_refresh=animated
    ) as bar:
        task = bar.add_task(printable(text), total=None, remark="")

        def show(share: float | None, remark: str) -> None:
            nonlocal last_drawn
            now = time.monotonic()
            if now > last_drawn + 0.1:
                last_drawn = now
                bar.update(
                    task,
                    total=None if share is None else 1,
                    completed=share,
                    remark=remark,
                    refresh=True,
                )

        yield show

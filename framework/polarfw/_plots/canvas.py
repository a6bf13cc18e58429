"""What all pictures share: their style, their file, and text that stays text."""

from __future__ import annotations

import contextlib
import os
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from polarfw._base.errors import InputError, brief
from polarfw._base.wording import printable
from polarfw._io.outputs import check_writable, replacing
from polarfw._io.text import PathLike
from polarfw._plots.fonts import add_fallback_fonts

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

FORMATS = ("png", "svg", "pdf")
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#7F7F7F")
"""Okabe and Ito's colours, which readers with any colour vision can tell apart."""
MARKERS = "os^Dv<>PX*"
MAX_LEGEND_ENTRIES = 40

_STYLE: dict[Any, Any] = {
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#DDDDDD",
    "legend.fontsize": 8,
    "lines.linewidth": 1.3,
    "lines.markersize": 4.5,
    "text.usetex": False,
    "pdf.fonttype": 42,
    "svg.fonttype": "none",
    "savefig.dpi": 200,
}


def check_picture_path(path: PathLike) -> str:
    """The format that a file name asks for. Call it before long work, too."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"{brief(path)} is no file name; to draw on axes, pass them as ax=")
    suffix = Path(path).suffix.lower().lstrip(".")
    if suffix not in FORMATS:
        raise InputError(f"cannot draw {path}; end the name in .png, .svg or .pdf")
    check_writable(path)
    return suffix


@contextlib.contextmanager
def canvas(path: PathLike | None, ax: Axes | None, width: float, height: float) -> Iterator[Figure]:
    """The figure of `ax`, or else a new one. With a `path` it is written there when the block ends.

    With neither, it is one of pyplot's, so that a notebook or `pyplot.show` displays it.
    """
    suffix = None if path is None else check_picture_path(path)
    import matplotlib
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    if ax is not None and not isinstance(ax, Axes):
        raise InputError(f"ax is a {type(ax).__name__}; give one Matplotlib Axes")
    if ax is not None:
        figure = ax.figure.figure  # The root figure, also for axes in a subfigure.
    elif path is None:
        from matplotlib import pyplot

        figure = pyplot.figure(figsize=(width, height), layout="constrained")
    else:
        figure = Figure(figsize=(width, height), layout="constrained")
    with matplotlib.rc_context(_STYLE if ax is None else {}), warnings.catch_warnings():
        # One warning below stands for matplotlib's, which come for each glyph and each pass.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield figure
        missing = add_fallback_fonts(figure)
        if path is not None:
            with replacing(path) as file:
                figure.savefig(file, format=suffix)
    if missing:
        named = ", ".join(f"{each} (U+{ord(each):04X})" for each in missing[:20])
        if len(missing) > 20:
            named += " and more"
        warnings.warn(
            f"no installed font has {named}, so "
            f"{path or 'the picture'} may show boxes; install a font that has them, such as "
            "Noto Sans, or change the text",
            stacklevel=4,
        )


def legend(figure: Figure, ax: Axes | None, *entries: Any, columns: int = 2) -> None:
    """A legend in the caller's axes, or else below. `entries` may give handles and labels."""
    if ax is None:
        figure.legend(*entries, loc="outside lower center", ncols=columns, frameon=False)
    else:
        ax.legend(*entries, fontsize="small")


def set_title(figure: Figure, ax: Axes | None, text: str, **style: Any) -> None:
    """A title over the caller's axes, or else over the whole figure."""
    if ax is None:
        figure.suptitle(text, **style)
    else:
        ax.set_title(text, **style)


def evenly_spaced(count: int, most: int) -> list[int]:
    """At most `most` of the places below `count`, with the first and the last."""
    return [int(place) for place in np.linspace(0, count - 1, min(count, most)).round()]


def literal(text: object, width: int = 90) -> str:
    """Text that matplotlib draws as it stands: no mathematics, and never hidden from a legend."""
    plain = brief(printable(str(text)), width).replace("$", r"\$")
    if plain.startswith("_"):  # A legend leaves out such labels.
        return " " + plain
    return plain

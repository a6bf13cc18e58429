"""What all pictures share: their style, their file, and text that stays text."""

from __future__ import annotations

import contextlib
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from polarfw._interfaces.plots.fonts import cover_text
from polarfw._interfaces.wording import printable
from polarfw._model.files.outputs import check_writable, replacing
from polarfw._model.files.text import PathLike
from polarfw.core.errors import InputError, brief

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMATS = ("png", "svg", "pdf")
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#7F7F7F")
"""Okabe and Ito's colours, which readers with any colour vision can tell apart."""
MARKERS = "os^Dv<>PX*"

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
    suffix = Path(path).suffix.lower().lstrip(".")
    if suffix not in FORMATS:
        raise InputError(f"cannot draw {path}; end the name in .png, .svg or .pdf")
    check_writable(path)
    return suffix


@contextlib.contextmanager
def canvas(path: PathLike, width: float = 6.0, height: float = 4.2) -> Iterator[Figure]:
    """A figure that is written to `path` when the block ends."""
    suffix = check_picture_path(path)
    import matplotlib
    from matplotlib.figure import Figure

    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        # One warning below stands for matplotlib's, which come for each glyph and each pass.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure = Figure(figsize=(width, height), layout="constrained")
        yield figure
        missing = cover_text(figure)
        with replacing(path) as file:
            figure.savefig(file, format=suffix)
    if missing:
        named = ", ".join(f"{each} (U+{ord(each):04X})" for each in missing[:20])
        warnings.warn(
            f"no installed font has {named}{' and more' * (len(missing) > 20)}, so {path} may "
            "show boxes; install a font that has them, such as Noto Sans, or change the text",
            stacklevel=4,
        )


def legend_below(figure: Figure, *entries: Any, columns: int = 2) -> None:
    """A legend under the axes: of all that has a label, or of these handles and labels."""
    figure.legend(*entries, loc="outside lower center", ncols=columns, frameon=False)


def literal(text: object, width: int = 90) -> str:
    """Text that matplotlib draws as it stands: no mathematics, and never hidden from a legend."""
    plain = brief(printable(str(text)), width).replace("$", r"\$")
    return " " + plain if plain.startswith("_") else plain

"""A picture of a code's sets, and of the links between its blocks."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from polarfw._io.text import PathLike
from polarfw._plots.canvas import canvas, evenly_spaced, literal, set_title
from polarfw.core.chain import Chain
from polarfw.core.code import Code
from polarfw.core.roles import IndexSet, Role

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_COLOURS = {
    Role.MESSAGE: "#7FCDB1",
    Role.PRIVATE: "#F2CB74",
    Role.DRAWN: "#F7EFA0",
    Role.COPY: "#8EC4E8",
    Role.KEY: "#E3A9C9",
    Role.CHECK: "#BFE6D8",
    Role.PUBLIC: "#DCDCDC",
    Role.FIXED: "#F2F2F2",
    Role.PARITY: "#C9D3DE",
    Role.SAMPLED: "#C4BBE0",
    Role.ARGMAX: "#D9B99B",
}
_SHOWN_BLOCKS = 5
_SHOWN_CHAINS = 6


def plot_sets(code: Code, path: PathLike | None = None, *, ax: Axes | None = None) -> Axes:
    """Draw each block of a code as a column of its sets, and below that, where their indices lie.

    Args:
        path: A .png, .svg or .pdf file to write.
        ax: Matplotlib axes to draw on. Without `ax` or `path`, a new pyplot figure is made.

    Returns:
        `ax`, which then holds the panels as insets; or else the first panel.

    Example:
        >>> import polarfw
        >>> from polarfw.experiments import plot_sets
        >>> plot_sets(polarfw.design("wiretap", n=1024), "sets.png").get_title().split(",")[0]
        'wiretap: the sets of v'
    """
    from matplotlib.patches import Patch

    names = list(code.sets)
    shown = [names[place] for place in evenly_spaced(len(names), _SHOWN_CHAINS)]
    with canvas(path, ax, 7.5, 0.9 + 3.6 * len(shown)) as figure:
        if ax is None:
            panels = list(figure.subplots(2 * len(shown), 1, height_ratios=[9, 1] * len(shown)))
        else:
            panels = _insets(ax, len(shown))
        for name, upper, lower in zip(shown, panels[::2], panels[1::2], strict=True):
            chain = code.sets[name]
            title = (
                f"{code.scheme.name}: the sets of {name}, {chain.n} indices (heights not to scale)"
            )
            upper.set_title(literal(title), fontsize=10)
            _draw_blocks(upper, chain, code)
            _draw_index_strip(lower, chain, code)
        if len(shown) < len(names):
            set_title(figure, ax, f"{len(shown)} of the code's {len(names)} groups of sets")
        blocks = [block for name in shown for block in code.sets[name].blocks]
        roles = {_shown_role(each, code) for block in blocks for each in block.sets}
        handles = [
            Patch(facecolor=colour, edgecolor="#555555", linewidth=0.5, label=role.value)
            for role, colour in _COLOURS.items()
            if role in roles
        ]
        if ax is None:
            figure.legend(
                handles=handles, loc="outside lower center", ncols=len(handles), title="role"
            )
        else:
            ax.legend(handles=handles, loc="lower center", ncols=len(handles), fontsize="small")
    return panels[0] if ax is None else ax


def _shown_role(each: IndexSet, code: Code) -> Role:
    """An inner code's message that is none of the code's own is the sender's private bits."""
    if each.role is Role.MESSAGE and each.message not in code.messages:
        return Role.PRIVATE
    return each.role


def _insets(ax: Axes, chains: int) -> list[Axes]:
    """Two panels for each chain inside the caller's axes, above the room for a legend."""
    ax.set_axis_off()
    height = 0.92 / chains
    spans = [(0.37, 0.52), (0.21, 0.05)]
    return [
        ax.inset_axes((0, 1 - height * (place + 1 - low), 1, height * size))
        for place in range(chains)
        for low, size in spans
    ]


def _draw_blocks(axes: Axes, chain: Chain, code: Code) -> None:
    """A column of sets for each block, and an arrow to each copy from its source."""
    count = len(chain.blocks)
    shown: list[int | None] = list(range(count))
    if count > _SHOWN_BLOCKS:
        shown = [0, 1, None, count - 2, count - 1]  # None stands for the blocks left out.
    centres = {}
    for x, place in enumerate(shown):
        if place is None:
            axes.text(x, 0.5, "· · ·", ha="center", va="center", fontsize=14)
            continue
        # A set keeps its place in the column from block to block, whatever role it takes.
        sets = sorted(chain.blocks[place].sets, key=lambda s: (-s.indices.mean(), s.name))
        heights = np.array([len(each) / chain.n + 0.12 for each in sets])
        edges = 1 - np.append(0, heights.cumsum()) / heights.sum()
        for each, top, bottom in zip(sets, edges, edges[1:], strict=False):
            colour = _COLOURS[_shown_role(each, code)]
            axes.bar(x, top - bottom, 0.66, bottom, color=colour, edgecolor="#555555", lw=0.5)
            keyed = " + key" if each.mask == "key" else ""
            name = each.role.value if each.name == Role.MESSAGE else each.name
            label = f"{literal(name, 18)} {len(each)}{keyed}"
            axes.text(x, (top + bottom) / 2, label, ha="center", va="center", fontsize=7)
            centres[place, each.name] = (x, (top + bottom) / 2)
    for (place, name), (x, y) in centres.items():
        each = chain.blocks[place][name]
        source = centres.get((place + each.offset, each.source or ""))
        if source is not None:
            side = 0.33 * np.sign(x - source[0])
            arrow = {"arrowstyle": "-|>", "color": "#0072B2", "shrinkA": 0, "shrinkB": 0}
            axes.annotate("", (x - side, y), (source[0] + side, source[1]), arrowprops=arrow)
    axes.set_xticks(
        range(len(shown)), ["" if place is None else f"block {place}" for place in shown]
    )
    margin = 1.5 if count == 1 else 0.5  # A lone column would otherwise fill the whole width.
    axes.set(xlim=(-margin, len(shown) - 1 + margin), ylim=(0, 1), yticks=[])
    axes.tick_params(length=0)
    axes.grid(False)
    axes.spines[:].set_visible(False)


def _draw_index_strip(axes: Axes, chain: Chain, code: Code) -> None:
    """The indices of the middle block in a row, each in the colour of its role."""
    from matplotlib.colors import to_rgb

    place = len(chain.blocks) // 2
    bins = min(chain.n, 1024)
    image = np.zeros((bins, 3))
    for each in chain.blocks[place].sets:
        share = np.bincount(each.indices // (chain.n // bins), minlength=bins) * bins / chain.n
        image += share[:, None] * to_rgb(_COLOURS[_shown_role(each, code)])
    extent = (0, chain.n, 0, 1)
    axes.imshow(image.clip(0, 1)[None], aspect="auto", extent=extent, interpolation="nearest")
    axes.set(yticks=[], xlabel=f"index in block {place}")
    axes.grid(False)

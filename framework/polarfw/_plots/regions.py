"""Pictures of limits: curves, and rate regions of two or three users."""

from __future__ import annotations

import itertools
from collections.abc import Collection, Sequence
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from polarfw._base.arrays import Floats
from polarfw._base.errors import InputError
from polarfw._io.text import PathLike
from polarfw._params.parameters import Record
from polarfw._plots.canvas import COLOURS, MARKERS, canvas, legend, literal
from polarfw.core.limits import Curve, Limits

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_limits(
    limits: Limits,
    path: PathLike | None = None,
    title: str = "",
    marks: Sequence[Curve] = (),
    *,
    ax: Axes | None = None,
) -> Axes:
    """Draw a scheme's rate region, or its information against the input law.

    Args:
        limits: The result of `polarfw.limits`.
        path: A .png, .svg or .pdf file to write.
        title: The title.
        marks: Further curves, such as the points of designed codes.
        ax: Matplotlib axes to draw on, with `projection="3d"` for three users. Without `ax` or
            `path`, a new pyplot figure is made.

    Returns:
        The axes, which have three dimensions for three users.

    Example:
        >>> import polarfw
        >>> from polarfw.experiments import plot_limits
        >>> plot_limits(polarfw.limits("polar", channel="z:0.5"), "limits.png").get_xlabel()
        'P(X=1)'
    """
    labels, curves = picture_of(limits)
    colours, markers = itertools.cycle(COLOURS), itertools.cycle(MARKERS)
    styled = []
    for curve in [*curves, *marks]:
        style = {"label": literal(curve.label), "color": next(colours)}
        if curve.style == "dots":
            style.update(linestyle="none", marker=next(markers))
        styled.append((curve, style))
    return draw_curves(styled, labels, limits.rates, path, title, ax=ax)


def picture_of(limits: Limits) -> tuple[tuple[str, ...], list[Curve]]:
    """The labels of the axes, and the curves. Rates alone make a box."""
    if not limits.curves and len(limits.rates) in (2, 3):
        return tuple(limits.rates), [Curve("at this law", list(limits.rates.values()), "region")]
    return tuple(limits.axes), list(limits.curves)


def draw_curves(
    curves: Sequence[tuple[Curve, Record]],
    labels: Sequence[str],
    messages: Collection[str],
    path: PathLike | None,
    title: str,
    *,
    ax: Axes | None = None,
    key: Sequence[Record] = (),
) -> Axes:
    """Draw curves, each in its style. `key` has the styles of a legend to replace their own."""
    from matplotlib.lines import Line2D

    if len(labels) not in (2, 3):
        raise InputError("these limits have no picture, which needs two or three axes; drop --plot")
    solid = len(labels) == 3
    with canvas(path, ax, 6.0, (5.4 if solid else 4.6) + 0.06 * len(key)) as figure:
        options: Record = {"projection": "3d", "computed_zorder": False} if solid else {}
        axes: Any = figure.add_subplot(**options) if ax is None else ax
        if (axes.name == "3d") != solid:
            mend = 'with projection="3d"' if solid else "that are flat"
            raise InputError(f"these limits have {len(labels)} dimensions; give axes {mend}")
        for curve, style in curves:
            if curve.style == "region":
                (_solid if solid else _area)(axes, _with_shadows(curve.points), style)
            elif curve.style == "line":
                axes.plot(*curve.points.T, **style)
            else:
                size = 6 if len(curve.points) < 20 else 2.5
                axes.plot(*curve.points.T, markersize=size, zorder=5, **style)
        for axis, label in zip("xyz", labels, strict=False):
            if label in messages:
                label = f"rate of {label} (bits a use)"
                axes.set(**{f"{axis}lim": (0, getattr(axes, f"get_{axis}lim")()[1])})
            axes.set(**{f"{axis}label": literal(label)})
        if solid:
            axes.view_init(22, 42)
            axes.locator_params(nbins=5)
            axes.set_box_aspect(None, zoom=0.88)
        if title:
            axes.set_title(literal(title))
        handles = [Line2D([], [], **style) for style in key]
        entries = (handles, [literal(style["label"], 48) for style in key]) if key else ()
        legend(figure, ax, *entries)
    return cast("Axes", axes)


def _with_shadows(points: Floats) -> Floats:
    """A user may always slow down, so a region holds each point with any rates set to 0."""
    masks = np.array(list(itertools.product((0, 1), repeat=points.shape[1])))
    return np.unique((points[:, None] * masks).reshape(-1, points.shape[1]), axis=0)


def _hull(points: Floats) -> Any:
    from scipy.spatial import ConvexHull

    return ConvexHull(points) if (points.max(axis=0) > 1e-9).all() else None


def _area(axes: Axes, points: Floats, style: Record) -> None:
    hull = _hull(points)
    corners = points if hull is None else points[hull.vertices]
    if hull is None:  # the region is a part of an axis, which would hide it
        style = {**style, "zorder": 3, "clip_on": False}
    if "label" in style:  # the many regions of a sweep would blur each other's colours
        axes.fill(*corners.T, color=style["color"], alpha=0.1, linewidth=0)
    axes.plot(*np.vstack([corners, corners[:1]]).T, **style)


def _solid(axes: Axes, points: Floats, style: Record) -> None:
    hull = _hull(points)
    if hull is None:
        axes.plot(*points.T, **{**style, "marker": ".", "linestyle": "none"})
        return
    lines = []
    for face, (corners, neighbours) in enumerate(zip(hull.simplices, hull.neighbors, strict=True)):
        for opposite, neighbour in enumerate(neighbours):
            # The hull comes in triangles; only a fold between two of them is an edge.
            if face < neighbour and np.ptp(hull.equations[[face, neighbour]], axis=0).max() > 1e-5:
                lines += [*points[np.delete(corners, opposite)], np.full(3, np.nan)]
    axes.plot(*np.array(lines).T, **style)

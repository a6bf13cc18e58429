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
        path: A .png, .svg or .pdf file to write.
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
    labels, curves = axes_and_curves(limits)
    colours, markers = itertools.cycle(COLOURS), itertools.cycle(MARKERS)
    styled = []
    for curve in [*curves, *marks]:
        style = {"label": literal(curve.label), "color": next(colours)}
        if curve.style == "dots":
            style.update(linestyle="none", marker=next(markers))
        styled.append((curve, style))
    return draw_curves(styled, labels, limits.rates, path, title, ax=ax)


def axes_and_curves(limits: Limits) -> tuple[tuple[str, ...], list[Curve]]:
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
    legend_styles: Sequence[Record] = (),
) -> Axes:
    """Draw curves, each in its style. Any `legend_styles` replace their own legend."""
    from matplotlib.lines import Line2D

    if len(labels) not in (2, 3):
        raise InputError("these limits have no picture, which needs two or three axes; drop --plot")
    is_3d = len(labels) == 3
    height = (5.4 if is_3d else 4.6) + 0.06 * len(legend_styles)
    with canvas(path, ax, 6.0, height) as figure:
        options: Record = {"projection": "3d", "computed_zorder": False} if is_3d else {}
        axes: Any = figure.add_subplot(**options) if ax is None else ax
        if (axes.name == "3d") != is_3d:
            mend = 'with projection="3d"' if is_3d else "that are flat"
            raise InputError(f"these limits have {len(labels)} dimensions; give axes {mend}")
        for curve, style in curves:
            _draw_curve(axes, curve, style, is_3d=is_3d)
        _label_axes(axes, labels, messages)
        if is_3d:
            axes.view_init(22, 42)
            axes.locator_params(nbins=5)
            axes.set_box_aspect(None, zoom=0.88)
        if title:
            axes.set_title(literal(title))
        if legend_styles:
            handles = [Line2D([], [], **style) for style in legend_styles]
            legend(figure, ax, handles, [literal(style["label"], 48) for style in legend_styles])
        else:
            legend(figure, ax)
    return cast("Axes", axes)


def _draw_curve(axes: Axes, curve: Curve, style: Record, *, is_3d: bool) -> None:
    if curve.style == "region" and is_3d:
        _draw_solid(axes, _with_projections(curve.points), style)
    elif curve.style == "region":
        _draw_area(axes, _with_projections(curve.points), style)
    elif curve.style == "line":
        axes.plot(*curve.points.T, **style)
    else:
        size = 6 if len(curve.points) < 20 else 2.5
        axes.plot(*curve.points.T, markersize=size, zorder=5, **style)


def _label_axes(axes: Axes, labels: Sequence[str], messages: Collection[str]) -> None:
    """An axis that is named after a message shows its rate, from 0 up."""
    for axis, label in zip("xyz", labels, strict=False):
        if label in messages:
            label = f"rate of {label} (bits a use)"
            _, top = getattr(axes, f"get_{axis}lim")()
            axes.set(**{f"{axis}lim": (0, top)})
        axes.set(**{f"{axis}label": literal(label)})


def _with_projections(points: Floats) -> Floats:
    """A user may always slow down, so a region holds each point with any rates set to 0."""
    masks = np.array(list(itertools.product((0, 1), repeat=points.shape[1])))
    return np.unique((points[:, None] * masks).reshape(-1, points.shape[1]), axis=0)


def _hull(points: Floats) -> Any:
    """The convex hull, or None for a flat region: one in which some rate is always 0."""
    from scipy.spatial import ConvexHull

    return ConvexHull(points) if (points.max(axis=0) > 1e-9).all() else None


def _draw_area(axes: Axes, points: Floats, style: Record) -> None:
    hull = _hull(points)
    corners = points if hull is None else points[hull.vertices]
    if hull is None:  # The region lies on an axis, so draw it over that axis.
        style = {**style, "zorder": 3, "clip_on": False}
    if "label" in style:  # A sweep's regions have none, and their fills would blur together.
        axes.fill(*corners.T, color=style["color"], alpha=0.1, linewidth=0)
    axes.plot(*np.vstack([corners, corners[:1]]).T, **style)


def _draw_solid(axes: Axes, points: Floats, style: Record) -> None:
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

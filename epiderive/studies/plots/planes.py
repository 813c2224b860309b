"""Phase portraits and bifurcation diagrams. Stable is solid or filled; unstable is dashed or open."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from epiderive.studies.equilibria import STABILITY
from epiderive.studies.plots.style import COLOURS, DASHES, GREY, legend, line, literal, panels

if TYPE_CHECKING:
    from epiderive.studies.diagram import Bifurcation
    from epiderive.studies.phase import PhasePortrait

_LINES = {True: line(0), False: line(1), None: {"color": GREY, "linestyle": DASHES[3]}}
_FILLS = {True: "black", False: "white", None: GREY}
_SHAPES = {"transcritical": "o", "fold": "s", "Hopf": "^"}
_MARK: dict[str, Any] = {"linestyle": "", "markeredgecolor": "black", "zorder": 5, "clip_on": False}


def portrait(result: PhasePortrait) -> Figure:
    with panels(height=4.4) as (figure, (axes,)):
        x, y = result.paths
        axes.plot(x.T, y.T, color=COLOURS[0], linewidth=1)
        axes.plot(x[:, 0], y[:, 0], "s", color=COLOURS[0], markersize=3, label="start")
        for each, place in zip(result.equilibria, result.places.T, strict=True):
            if np.isfinite(place).all():
                label = f"{STABILITY[each.stable]}\nequilibrium"
                axes.plot(*place, marker="o", markerfacecolor=_FILLS[each.stable], label=label, **_MARK)
        spans = np.ptp([axes.get_xlim(), axes.get_ylim()], axis=1)[:, None]
        for path in result.paths.swapaxes(0, 1):
            _arrowhead(axes, path, spans)
        if result.field is not None:
            places, rates = result.field.reshape(2, 2, -1)
            arrows = 0.03 * rates / (np.hypot(*(rates / spans)) + 1e-300)  # of one length: direction only
            shape: dict[str, Any] = {
                "angles": "xy",
                "scale_units": "xy",
                "scale": 1,
                "pivot": "mid",
                "width": 0.0025,
            }
            axes.quiver(*places, *arrows, color="#AAAAAA", headwidth=4, **shape)
        axes.set(xlabel=literal(result.names[0]), ylabel=literal(result.names[1]))
        legend(figure)
    return figure


def _arrowhead(axes: Axes, path: np.ndarray, spans: np.ndarray) -> None:
    """A little way along the path, to show the direction of time."""
    travelled = np.cumsum(np.hypot(*(np.diff(path, prepend=path[:, :1]) / spans)))
    if travelled[-1] > 0.05:
        middle = min(0.4 * travelled[-1], 0.25)
        tail, head = zip(*(np.interp([middle, middle + 0.005], travelled, row) for row in path), strict=True)
        axes.annotate(
            "", head, tail, arrowprops={"arrowstyle": "-|>", "color": COLOURS[0], "shrinkA": 0, "shrinkB": 0}
        )


def bifurcation(result: Bifurcation, against: str, names: Sequence[str]) -> Figure:
    with panels(len(names)) as (figure, all_axes):
        for axes, name in zip(all_axes, names, strict=True):
            for branch in sorted(result.branches, key=lambda branch: branch.stable is True):
                x, y = (result.evaluate(each, branch.values, branch.states) for each in (against, name))
                axes.plot(x, y, label=STABILITY[branch.stable], **_LINES[branch.stable])
            for point in result.points:
                x, y = (result.evaluate(each, point.value, point.state) for each in (against, name))
                axes.plot(
                    x, y, marker=_SHAPES[point.kind], markerfacecolor="white", label=point.kind, **_MARK
                )
            axes.set(xlabel=literal(against), ylabel=literal(name), xscale="log" if result.log else "linear")
        legend(figure)
    return figure

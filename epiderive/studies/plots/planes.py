"""Phase portraits and bifurcation diagrams. Stable is solid or filled; unstable is dashed or open."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from epiderive.studies.equilibria import STABILITY
from epiderive.studies.plots.style import COLOURS, DASHES, GREY, arrowhead, legend, line, literal, panels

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
        for path in result.paths.swapaxes(0, 1):
            arrowhead(axes, *path)
        if result.field is not None:
            _directions(axes, *result.field.reshape(2, 2, -1))
        axes.set(xlabel=literal(result.names[0]), ylabel=literal(result.names[1]))
        legend(figure)
    return figure


def _directions(axes: Axes, places: np.ndarray, rates: np.ndarray) -> None:
    """Arrows of one length, which show the direction alone."""
    spans = np.ptp([axes.get_xlim(), axes.get_ylim()], axis=1)[:, None]
    arrows = 0.03 * rates / (np.hypot(*(rates / spans)) + 1e-300)
    in_data: dict[str, Any] = {"angles": "xy", "scale_units": "xy", "scale": 1, "pivot": "mid"}
    axes.quiver(*places, *arrows, color="#AAAAAA", width=0.0025, headwidth=4, **in_data)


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

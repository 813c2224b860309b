"""A study's panels as PDF, for LaTeX, and as SVG, for the web: their curves, bars, areas and scales."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import MaxNLocator

from epiderive.figures import page
from epiderive.figures.arrangement import WIDEST, arrange, columns_for
from epiderive.figures.lettering import Lettering, font, tick_labels, width
from epiderive.studies.plots import style
from symbolic.model import Model
from symbolic.studies.results import Area, Bars, Curve, Panel

_POINT = {
    "linestyle": "none",
    "marker": "o",
    "markersize": 5,
    "color": "black",
    "zorder": 5,
    "clip_on": False,
}
_STYLES: dict[str, dict[str, Any]] = {
    "orbit": {"color": style.COLOURS[0], "linewidth": 0.8},
    "stable": style.line(0),
    "unstable": style.line(1),
    "neutral": style.line(3),
    "sink": _POINT,
    "source": _POINT | {"markerfacecolor": "white"},
    "here": _POINT | {"marker": "D", "markersize": 4},
}
_FILLS: tuple[tuple[str, str], ...] = (
    ("#56B4E9", ""),
    ("#FFFFFF", "///"),
    ("#F5E9A8", ""),
    ("#FFFFFF", "xxx"),
    ("#0060A0", ""),
)
_FILLS += (("#FFFFFF", "..."), ("#F5E9A8", "---"), ("#56B4E9", "|||"))
_STEPS = 1e5  # across a curve, to which it is rounded: the last digits of a solve differ between machines


def draw(panels: Sequence[Panel], model: Model) -> dict[str, bytes]:
    """The files' contents, by suffix."""
    lettering, columns = Lettering(model), columns_for(panels)
    with page.blank() as figure:
        for panel in panels:
            axes = figure.add_axes((0, 0, 1, 1))
            _marks(panel, axes, lettering)
            _scale(axes.xaxis, max(4, 7 - columns), min(WIDEST, page.WIDTH / columns - 0.6))
            if not panel.bars:
                _scale(axes.yaxis, 6 if len(panels) <= 6 else 4)
        arrange(figure, panels, lettering)
        return page.files(figure)


def _rounded(values: Any) -> np.ndarray:
    values = np.array(values, float)
    largest = np.abs(values).max(initial=0, where=np.isfinite(values))
    step = 10 ** np.floor(np.log10(largest / _STEPS) + 1e-3) if largest > 1e-290 else 1
    return np.round(values / step) * step + 0.0


def _marks(panel: Panel, axes: Axes, lettering: Lettering) -> None:
    orbits = [mark for mark in panel.marks if isinstance(mark, Curve) and mark.style == "orbit"]
    axes.set_xmargin(0.05 if orbits or panel.bars else 0)
    if panel.level is not None:
        axes.axhline(panel.level, color=style.GREY, linewidth=0.6)
    for index, mark in enumerate(panel.marks):
        match mark:
            case Curve():
                look = _STYLES.get(mark.style) or style.line(index)
                axes.plot(_rounded(mark.x), _rounded(mark.y), label=lettering(mark.label), **look)
            case Bars():
                _bars(mark, axes, lettering)
            case Area():
                _area(mark, axes, lettering(mark.label), *_FILLS[index % len(_FILLS)])
    for orbit in orbits:
        style.arrowhead(axes, _rounded(orbit.x), _rounded(orbit.y))


def _scale(axis: Axis, most: int, room: float = np.inf) -> None:
    """At most so many intervals, and fewer where their numbers would not fit side by side in `room` inches."""
    low, high = axis.get_view_interval()
    slack = 1e-9 * (high - low)
    for count in range(most, 1, -1):
        ticks = MaxNLocator(count, steps=[1, 2, 5, 10]).tick_values(low, high)
        ticks = [tick for tick in ticks if low - slack <= tick <= high + slack]
        labels = tick_labels(ticks)
        if (max(width(label, page.SMALL) for label in labels) + 0.1) * (high - low) < room * np.ptp(
            ticks[:2]
        ):
            break
    axis.set_ticks(ticks, labels, fontproperties=font("", page.SMALL))


def _bars(bars: Bars, axes: Axes, lettering: Lettering) -> None:
    lengths, places = _rounded(bars.lengths), range(len(bars.names))
    errors = np.abs(_rounded(bars.intervals).T - lengths) if bars.intervals else None
    colours = [style.COLOURS[0] if length < 0 else style.COLOURS[5] for length in lengths]
    axes.barh(places, lengths, 0.7, xerr=errors, color=colours, error_kw={"linewidth": 0.8})
    names = [lettering(name) for name in bars.names]
    axes.set_yticks(places, names, fontproperties=font("".join(names)))
    axes.set_ylim(len(places) - 0.4, -0.6)
    axes.axvline(0, color="black", linewidth=0.6)
    axes.grid(axis="x", color="#DDDDDD", linewidth=0.5)
    axes.set_axisbelow(True)


def _area(area: Area, axes: Axes, label: str, colour: str, hatch: str) -> None:
    margin = _rounded(area.margin)
    if (margin > 0).any():
        axes.contourf(area.x, area.y, margin, [0, np.inf], colors=[colour], hatches=[hatch or None])
        axes.contour(area.x, area.y, margin, [0], colors="black", linewidths=0.6)
        axes.fill([], [], facecolor=colour, edgecolor="black", linewidth=0.6, hatch=hatch, label=label)

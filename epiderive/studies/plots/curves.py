"""Results over time, and over a parameter."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from epiderive.studies.plots.style import COLOURS, GREY, legend, line, literal, panels

if TYPE_CHECKING:
    from epiderive.studies.fit.result import Curve

_MOST_PANELS = 12
_MOST_LINES = 20  # of an ensemble; a larger one is drawn as bands


def trajectories(t: np.ndarray, series: Mapping[str, np.ndarray]) -> Figure:
    """A panel for each series, as compartments differ by orders of magnitude. Many series share panels."""
    names = list(series)
    groups = np.array_split(np.arange(len(names)), min(len(names), _MOST_PANELS))
    columns, height = (2, None) if len(groups) <= 4 else (3, 1.8)
    with panels(len(groups), columns, height) as (figure, all_axes):
        for axes, group in zip(all_axes, groups, strict=True):
            for i, name in enumerate(names[index] for index in group):
                _members(axes, t, np.atleast_2d(series[name]), literal(name), line(i))
            axes.set(
                xlabel="Time", ylabel=literal(names[group[0]]) if len(group) == 1 else "Value", xmargin=0
            )
            if len(group) > 1:
                axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, fontsize=7, borderaxespad=0)
        if any(axes.collections for axes in all_axes):
            figure.suptitle("Median of the members, and their 5th to 95th percentiles", fontsize=9)
    return figure


def _members(axes: Axes, t: np.ndarray, values: np.ndarray, label: str, look: dict[str, Any]) -> None:
    """A line for each member that was solved, or a band if there are many."""
    values = values[~np.isnan(values).all(axis=1)]
    if len(values) > _MOST_LINES:
        low, middle, high = np.nanpercentile(values, [5, 50, 95], axis=0)
        axes.fill_between(t, low, high, color=look["color"], alpha=0.25, linewidth=0)
        values = middle[None]
    for i, member in enumerate(values):
        axes.plot(t, member, linewidth=1.4 if len(values) == 1 else 0.7, label=None if i else label, **look)


def sweep(parameter: str, values: np.ndarray, outputs: Mapping[str, np.ndarray], log: bool) -> Figure:
    with panels(len(outputs)) as (figure, all_axes):
        for axes, (name, column) in zip(all_axes, outputs.items(), strict=True):
            axes.plot(values, column, color=COLOURS[0], marker="o" if len(values) < 25 else "", markersize=3)
            if name == "R0" and (column < 1).any() and (column > 1).any():
                axes.axhline(1, color=GREY, linewidth=0.8, linestyle=":")
            axes.set(xlabel=literal(parameter), ylabel=literal(name), xscale="log" if log else "linear")
    return figure


def sensitivities(t: np.ndarray, series: Mapping[str, np.ndarray], names: Sequence[str]) -> Figure:
    """A panel for each formula, with a line for each name. `series` are by time and name."""
    height = max(3.8 if len(series) == 1 else 2.0, min(len(names), 20) / 4.5 / -(-len(series) // 2))
    with panels(len(series), height=height) as (figure, all_axes):
        for axes, (label, columns) in zip(all_axes, series.items(), strict=True):
            axes.axhline(0, color=GREY, linewidth=0.5)
            for i, name in enumerate(names):
                axes.plot(t, columns[:, i], label=literal(name), **line(i))
            axes.set(xlabel="Time", ylabel=literal(label), xmargin=0)
        legend(figure)
    return figure


def fitted(curve: Curve) -> Figure:
    """A row for each series: the data with the fit, and the residuals."""
    time = literal(f"Days from {curve.dates[0]}") if curve.dates else "Time"
    dots: dict[str, Any] = {"linestyle": "", "marker": "o", "markersize": 2.5, "color": GREY}
    with panels(2 * len(curve.observed), height=2.6) as (figure, axes):
        for (name, data), left, right in zip(curve.observed.items(), axes[::2], axes[1::2], strict=True):
            used, fit = np.isfinite(data), curve.fitted[name]
            left.plot(curve.t, data, label="data", **dots)
            left.plot(curve.t[used], fit[used], label="fit", **line(0))
            left.set(xlabel=time, ylabel=literal(name))
            right.axhline(0, **line(0))
            right.plot(curve.t, data - fit, **dots)
            right.set(xlabel=time, ylabel="data \u2212 fit")
        legend(figure)
    return figure

"""Results over time, and over a parameter."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.figure import Figure

from epiderive.studies.plots.style import COLOURS, GREY, legend, line, literal, panels

MOST_PANELS = 12
MOST_LINES = 20  # of an ensemble; a larger one is drawn as bands


def trajectories(t: np.ndarray, series: Mapping[str, np.ndarray]) -> Figure:
    """A panel for each series, as compartments differ by orders of magnitude. Many series share panels."""
    names = list(series)
    groups = np.array_split(np.arange(len(names)), min(len(names), MOST_PANELS))
    with panels(len(groups), *_layout(len(groups))) as (figure, all_axes):
        for axes, group in zip(all_axes, groups, strict=True):
            for i, name in enumerate(names[index] for index in group):
                values = np.atleast_2d(series[name])
                values = values[~np.isnan(values).all(axis=1)]
                if len(values) > MOST_LINES:
                    low, middle, high = np.nanpercentile(values, [5, 50, 95], axis=0)
                    axes.fill_between(t, low, high, color=line(i)["color"], alpha=0.25, linewidth=0)
                    values = middle[None]
                    figure.suptitle("Median of the members, and their 5th to 95th percentiles", fontsize=9)
                for drawn in axes.plot(t, values.T, linewidth=1.4 if len(values) == 1 else 0.7, **line(i))[
                    :1
                ]:
                    drawn.set_label(literal(name))
            axes.set(xlabel="t", ylabel=literal(names[group[0]]) if len(group) == 1 else "value", xmargin=0)
            if len(group) > 1:
                axes.legend(fontsize=7)
    return figure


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
            axes.set(xlabel="t", ylabel=literal(label), xmargin=0)
        legend(figure)
    return figure


def _layout(count: int) -> tuple[int, float | None]:
    return (2, None) if count <= 4 else (3, 1.8)

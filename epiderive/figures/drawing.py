"""A study's panels as PDF, for LaTeX, and as SVG, for the web, in the notation of the report."""

from __future__ import annotations

import io
import warnings
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.mathtext import MathTextParser
from matplotlib.ticker import MaxNLocator

from codegen.banner import BANNER
from codegen.latex.printer import Printer
from epiderive.studies.plots import style
from symbolic.model import Model
from symbolic.studies.results import Area, Bars, Curve, Label, Panel

_Words = Callable[[Label], str]
_POINT = {"linestyle": "none", "marker": "o", "color": "black", "zorder": 5, "clip_on": False}
_STYLES: dict[str, dict[str, Any]] = {
    "orbit": {"color": style.COLOURS[0], "linewidth": 0.9},
    "stable": style.line(0),
    "unstable": style.line(1),
    "neutral": style.line(3),
    "sink": _POINT,
    "source": _POINT | {"markerfacecolor": "white"},
    "here": _POINT | {"marker": "D", "markersize": 4},
}
_FILLS = (("#56B4E9", ""), ("#FFFFFF", "//"), ("#F5E9A8", ""), ("#FFFFFF", "xx"), ("#0060A0", ""))
_QUICK: dict[Any, Any] = {"pdf.fonttype": 3}  # outlines, as a subset of a TrueType font takes half a second
_STEPS = 1e5  # across a curve, to which it is rounded: the last digits of a solve differ between machines


def draw(panels: Sequence[Panel], model: Model) -> dict[str, bytes]:
    """The files' contents, by suffix."""
    words, count = partial(_words, Printer(model)), len(panels)
    columns = 3 if count % 3 == 0 else 2
    bars = max((len(mark.names) for p in panels for mark in p.marks if isinstance(mark, Bars)), default=0)
    height = 0.65 + 0.15 * bars if bars else 1.6 if count > 6 else 3.0 if count == 1 else 2.4
    with (
        warnings.catch_warnings(),
        style.panels(count, columns, height) as (figure, grid),
        rc_context(_QUICK),
    ):
        warnings.simplefilter("ignore")  # of a name whose letters the font lacks
        figure.set_layout_engine(None)
        for panel, axes in zip(panels, grid, strict=True):
            _panel(panel, axes, words)
        _arrange(figure, panels, min(count, columns))
        return files(figure)


def files(figure: Figure) -> dict[str, bytes]:
    """A figure's contents by suffix, with the banner and no date."""
    svg, pdf = io.BytesIO(), io.BytesIO()
    figure.savefig(svg, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
    figure.savefig(pdf, format="pdf", metadata={"Creator": BANNER, "Producer": None, "CreationDate": None})
    return {"svg": svg.getvalue().replace(b"\n", f"\n<!-- {BANNER} -->\n".encode(), 1), "pdf": pdf.getvalue()}


def _words(printer: Printer, label: Label) -> str:
    def formula(part: Any) -> str:
        tex = f"${printer(part)}$"
        if "\\text" in tex or not str(part).isascii():  # where matplotlib may read less than TeX does
            try:
                MathTextParser("path").parse(tex)
            except ValueError:
                return style.literal(str(part))
        return tex

    return "".join(style.literal(part) if isinstance(part, str) else formula(part) for part in label)


def _rounded(values: Any) -> np.ndarray:
    values = np.array(values, float)
    largest = np.abs(values).max(initial=0, where=np.isfinite(values))
    step = 10 ** np.floor(np.log10(largest / _STEPS) + 1e-3) if largest > 1e-290 else 1
    return np.round(values / step) * step + 0.0


def _panel(panel: Panel, axes: Axes, words: _Words) -> None:
    axes.set(xlabel=words(panel.x), ylabel=words(panel.y))
    axes.set_title(words(panel.title), y=1)
    for axis, most in ((axes.xaxis, 3 if len(axes.figure.axes) % 3 == 0 else 5), (axes.yaxis, 4)):
        axis.set_major_locator(MaxNLocator(most, steps=[1, 2, 2.5, 5, 10]))
    if panel.level is not None:
        axes.axhline(panel.level, color=style.GREY, linewidth=0.6)
    for index, mark in enumerate(panel.marks):
        match mark:
            case Curve():
                look = _STYLES.get(mark.style) or style.line(index)
                x, y = _rounded(mark.x), _rounded(mark.y)
                axes.plot(x, y, label=words(mark.label), **look)
            case Bars():
                _bars(mark, axes, words)
            case Area():
                _area(mark, axes, words, *_FILLS[index % len(_FILLS)])
    for mark in panel.marks:
        if isinstance(mark, Curve) and mark.style == "orbit":
            _arrow(_rounded(mark.x), _rounded(mark.y), axes)


def _arrow(x: np.ndarray, y: np.ndarray, axes: Axes) -> None:
    """A head a third of the way along an orbit."""
    lengths = np.hypot(np.diff(x) / np.ptp(axes.get_xlim()), np.diff(y) / np.ptp(axes.get_ylim())).cumsum()
    i = int(np.searchsorted(lengths, lengths[-1] / 3))
    head = {"arrowstyle": "-|>", "color": style.COLOURS[0], "shrinkA": 0, "shrinkB": 0, "linewidth": 0.5}
    axes.annotate("", (x[i + 1], y[i + 1]), (x[i], y[i]), arrowprops=head).set_in_layout(False)


def _bars(bars: Bars, axes: Axes, words: _Words) -> None:
    lengths, places = _rounded(bars.lengths), range(len(bars.names))
    errors = np.abs(_rounded(bars.intervals).T - lengths) if bars.intervals else None
    colours = [style.COLOURS[0] if length < 0 else style.COLOURS[5] for length in lengths]
    axes.barh(places, lengths, 0.7, xerr=errors, color=colours, error_kw={"linewidth": 0.8})
    axes.set_yticks(places, [words(name) for name in bars.names])
    axes.set_ylim(len(places) - 0.4, -0.6)
    axes.axvline(0, color="black", linewidth=0.6)
    axes.grid(axis="x", color="#DDDDDD", linewidth=0.5)
    axes.set_axisbelow(True)
    axes.ticklabel_format(axis="x", style="plain")
    axes.xaxis.set_major_locator(
        MaxNLocator(6 if len(axes.figure.axes) == 1 else 2, steps=[1, 2, 2.5, 5, 10])
    )


def _area(area: Area, axes: Axes, words: _Words, colour: str, hatch: str) -> None:
    margin = _rounded(area.margin)
    if (margin > 0).any():
        axes.contourf(area.x, area.y, margin, [0, np.inf], colors=[colour], hatches=[hatch or None])
        axes.contour(area.x, area.y, margin, [0], colors="black", linewidths=0.6)
        axes.fill([], [], facecolor=colour, edgecolor="black", hatch=hatch, label=words(area.label))


def _arrange(figure: Figure, panels: Sequence[Panel], columns: int) -> None:
    """Margins in inches, set by rule: an automatic layout costs several times as much as the drawing."""
    names = [name for p in panels for mark in p.marks if isinstance(mark, Bars) for name in mark.names]
    longest = max((len(str(name[0])) for name in names), default=4)
    left = 0.2 + 0.066 * min(longest, 30) + 0.3 * any(p.y for p in panels)
    left += 0.15 * (len(panels) > 6 and not names)  # for long numbers on many scales
    shared, own = _legends(figure, columns)
    above = 0.1 + 0.19 * own + 0.18 * any(p.title for p in panels)
    width, height = figure.get_size_inches()
    rows = -(-len(panels) // columns)
    across, down = width / columns, (height - 0.22 * shared) / rows
    for i, axes in enumerate(figure.axes):
        x, y = i % columns * across + left, (rows - 1 - i // columns) * down + 0.45
        axes.set_position(
            (x / width, y / height, (across - left - 0.16) / width, (down - 0.45 - above) / height)
        )


def _legends(figure: Figure, columns: int) -> tuple[int, int]:
    """One for the figure where panels share their labels, or else one over each. Gives the lines of each kind."""
    found = [axes.get_legend_handles_labels() for axes in figure.axes]
    entries = {label: line for lines, labels in found for line, label in zip(lines, labels, strict=True)}
    look: dict[str, Any] = {"columnspacing": 1, "handletextpad": 0.5, "handlelength": 2.6, "borderaxespad": 0}
    if not entries:
        return 0, 0
    if all(set(labels) in (set(), set(entries)) for _, labels in found) or any(
        a.get_title() for a in figure.axes
    ):
        across = 5 if sum(map(len, entries)) < 60 else 3
        figure.legend(entries.values(), entries, loc="upper center", ncols=across, **look)
        return -(-len(entries) // across), 0
    across = 2 if columns > 2 or any("=" in label for label in entries) else 3
    for axes, (_, labels) in zip(figure.axes, found, strict=True):
        if labels:
            axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=across, fontsize=8, **look)
    return 0, max(-(-len(labels) // across) for _, labels in found)

"""Where a figure's panels, titles, axis labels and legends go. Lengths are in inches.

Margins come from the measured words, as matplotlib's own layout costs several times as much as the drawing.
"""

from __future__ import annotations

from collections.abc import Sequence
from math import ceil
from string import ascii_lowercase
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from epiderive.figures import page
from epiderive.figures.lettering import Lettering, font, width
from symbolic.studies.results import Panel

_LINE = 0.18  # the height of a line of words
WIDEST = 4.2  # of a panel
_KEY = 0.48  # the width of a legend's entry without its words
_LEGEND: dict[str, Any] = {
    "columnspacing": 1,
    "handletextpad": 0.4,
    "handlelength": 2.6,
    "labelspacing": 0.3,
    "borderaxespad": 0,
    "borderpad": 0.2,
}
_Entries = dict[str, Any]
"""A legend's samples, by their words."""


def columns_for(panels: Sequence[Panel]) -> int:
    if len(panels) > 9 and all(panel.title and not panel.bars for panel in panels):
        return 4
    return {1: 1, 2: 2, 4: 2}.get(len(panels), 3)


def arrange(figure: Figure, panels: Sequence[Panel], lettering: Lettering) -> None:
    """A label, a legend or a list of bars that all panels share is given once."""
    columns, all_axes = columns_for(panels), figure.axes
    rows = ceil(len(panels) / columns)
    shared_x, shared_y = (len({getattr(panel, axis) for panel in panels}) == 1 for axis in "xy")
    tall_label = lettering(panels[0].y) if shared_y and rows > 2 else ""
    same_bars = len({panel.bars and panel.bars.names for panel in panels}) == 1
    for i, (panel, axes) in enumerate(zip(panels, all_axes, strict=True)):
        if not shared_x or i + columns >= len(panels):
            axes.set_xlabel(words := lettering(panel.x), fontproperties=font(words), labelpad=2)
        if not shared_y or (i % columns == 0 and not tall_label):
            axes.set_ylabel(words := lettering(panel.y), fontproperties=font(words), labelpad=3)
        if panel.bars and same_bars and i % columns:
            axes.set_yticklabels([])

    lefts = [max(map(_left_margin, all_axes[column::columns])) for column in range(columns)]
    lefts[0] += _LINE * bool(tall_label)
    right = 0.04 + max(width(axes.get_xticklabels()[-1].get_text(), page.SMALL) for axes in all_axes) / 2
    across = min(WIDEST, (page.WIDTH - sum(lefts)) / columns - right)
    start = (page.WIDTH - sum(lefts) - columns * (across + right)) / 2

    top, own = _legends(figure, across)
    above = 0.06 + own + _LINE * _titles(all_axes, panels, lettering, own)
    below, bottom = (0.22, _LINE) if shared_x else (0.24 + _LINE, 0)
    down = _panel_height(panels, rows, columns)
    figure.set_figheight(height := top + rows * (above + down + below) + bottom)
    for i, axes in enumerate(all_axes):
        row, column = divmod(i, columns)
        x = start + sum(lefts[: column + 1]) + column * (across + right)
        y = height - top - row * (above + down + below) - above - down
        axes.set_position((x / page.WIDTH, y / height, across / page.WIDTH, down / height))
    if tall_label:
        figure.text(0.003, 0.5, tall_label, fontproperties=font(tall_label), rotation=90, va="center")


def _left_margin(axes: Axes) -> float:
    ticks = [width(tick.get_text(), float(tick.get_fontsize())) for tick in axes.get_yticklabels()]
    return 0.11 + max(ticks, default=0) + _LINE * bool(axes.get_ylabel())


def _panel_height(panels: Sequence[Panel], rows: int, columns: int) -> float:
    """Many rows are lower, to keep a figure within three fifths of a page."""
    if bars := max(len(panel.bars.names) if panel.bars else 0 for panel in panels):
        return max(0.7, bars * (0.16 if rows == 1 else 0.125))
    return max(0.8, min({1: 2.2, 2: 1.6, 3: 1.45, 4: 0.9}[columns], 3.4 / rows))


def _titles(all_axes: Sequence[Axes], panels: Sequence[Panel], lettering: Lettering, lift: float) -> bool:
    """Several panels are lettered. Tells whether titles need a line."""
    for i, (panel, axes) in enumerate(zip(panels, all_axes, strict=True)):
        letter = f"({ascii_lowercase[i]}) " if 1 < len(panels) <= len(ascii_lowercase) else ""
        title = letter + lettering(panel.title)
        axes.set_title(
            title, fontproperties=font(title), loc="left", y=1, pad=4 + 72 * lift * bool(panel.title)
        )
    return any(axes.get_title("left") for axes in all_axes)


def _legends(figure: Figure, across: float) -> tuple[float, float]:
    """One for the figure if each line means the same in every panel, or else one over each.

    Gives the height that each kind adds: a legend over a panel shares one line with the title.
    """
    found = [dict(zip(*axes.get_legend_handles_labels()[::-1], strict=True)) for axes in figure.axes]
    entries = {label: sample for each in found for label, sample in each.items()}
    if not entries:
        return 0, 0
    alike = all(_look(sample) == _look(entries[label]) for each in found for label, sample in each.items())
    if alike and all(found) and any(len(each) == len(entries) for each in found):
        return _LINE * _legend(figure, entries, page.WIDTH, loc="upper center") + 0.04, 0
    lines = [
        _legend(axes, each, across - 0.2, loc="lower right", bbox_to_anchor=(1, 1))
        for axes, each in zip(figure.axes, found, strict=True)
        if each
    ]
    return 0, 0.16 * (max(lines) - 1)


def _look(sample: Any) -> Any:
    return (sample.get_color(), sample.get_marker()) if isinstance(sample, Line2D) else sample.get_facecolor()


def _legend(owner: Figure | Axes, entries: _Entries, room: float, **place: Any) -> int:
    """Entries read along the lines, in as few lines as `room` allows. Gives that number."""
    labels = list(entries)
    widths = [_KEY + width(label, page.SMALL) for label in labels]
    fitting = (n for n in range(len(labels), 1, -1) if sum(max(widths[i::n]) for i in range(n)) - 0.1 <= room)
    lines = ceil(len(labels) / next(fitting, 1))
    columns = ceil(len(labels) / lines)
    labels = [label for column in range(columns) for label in labels[column::columns]]
    look: dict[str, Any] = _LEGEND | place | {"prop": font("".join(labels), page.SMALL), "ncols": columns}
    owner.legend([entries[label] for label in labels], labels, **look)
    return lines

"""The look of every figure, and its bytes. Series differ by dashes as well as colour, so grey print works."""

from __future__ import annotations

import io
from collections.abc import Iterator
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from codegen.banner import BANNER
from epiderive.files import check_writable, write_file
from symbolic.errors import InputError

# The palette of Okabe and Ito (2008), without its yellow, which is faint on white.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#000000", "#CC79A7", "#E69F00", "#56B4E9")
DASHES = ("-", (0, (5, 2)), (0, (5, 1.5, 1, 1.5)), (0, (1, 1.2)), (0, (8, 1.5, 1, 1.5, 1, 1.5)))
GREY = "#808080"
_MARKERS = "os^Dv"

METADATA: dict[str, dict[str, Any]] = {
    "pdf": {"Creator": BANNER, "Producer": None, "CreationDate": None},
    "svg": {"Creator": BANNER, "Date": None},
    "png": {"Software": BANNER},
}
_SETTINGS: dict[Any, Any] = {
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.limits": (-3, 5),
    "axes.formatter.useoffset": False,
    "legend.frameon": False,
    "legend.handlelength": 3,
    "lines.linewidth": 1.4,
    "pdf.fonttype": 42,
    "svg.hashsalt": "epiderive",
}


@contextmanager
def settings(changes: dict[Any, Any] | None = None) -> Iterator[None]:
    """Ours alone, whatever the user's matplotlibrc says."""
    defaults = {key: value for key, value in matplotlib.rcParamsDefault.items() if "backend" not in key}
    with matplotlib.rc_context(defaults | _SETTINGS | (changes or {})):
        yield


@contextmanager
def panels(
    count: int = 1, columns: int = 2, height: float | None = None
) -> Iterator[tuple[Figure, list[Axes]]]:
    """`with panels(3) as (figure, axes):` draws a figure as wide as a page. `height` is a row's, in inches."""
    columns = min(count, columns)
    rows = -(-count // columns)
    with settings():
        figure = Figure((6.4, rows * (height or (3.8 if count == 1 else 2.3))), layout="constrained")
        yield figure, [figure.add_subplot(rows, columns, i + 1) for i in range(count)]


def line(index: int) -> dict[str, Any]:
    """The look of a series: `axes.plot(x, y, **line(i))`. When the dashes run out, markers are added."""
    turn, dashes = divmod(index, len(DASHES))
    look: dict[str, Any] = {"color": COLOURS[index % len(COLOURS)], "linestyle": DASHES[dashes]}
    marker = {"marker": _MARKERS[(turn - 1) % len(_MARKERS)], "markersize": 3.5, "markevery": 0.15}
    return look | marker if turn else look


def arrowhead(axes: Axes, x: np.ndarray, y: np.ndarray) -> None:
    """A little way along an orbit, to show the direction of time. The axes must have their final limits."""
    steps = np.hypot(np.diff(x) / np.ptp(axes.get_xlim()), np.diff(y) / np.ptp(axes.get_ylim()))
    travelled = np.cumsum([0, *steps])
    if travelled[-1] > 0.05:
        at = min(0.4 * travelled[-1], 0.3)
        tail, head = zip(*(np.interp([at, at + 0.005], travelled, each) for each in (x, y)), strict=True)
        look = {"arrowstyle": "-|>", "color": COLOURS[0], "shrinkA": 0, "shrinkB": 0, "linewidth": 0.5}
        axes.annotate("", head, tail, arrowprops=look).set_in_layout(False)


def literal(text: str) -> str:
    """A label that matplotlib neither reads as mathematics nor, in a legend, hides."""
    return (" " if text.startswith("_") else "") + text.replace("$", r"\$")


def legend(figure: Figure) -> None:
    """One legend for all panels, beside them, where it hides nothing."""
    entries: dict[str, Any] = {}
    for axes in figure.axes:
        handles, labels = axes.get_legend_handles_labels()
        entries |= dict(zip(labels, handles, strict=True))
    if entries:
        columns = -(-len(entries) // int(4.5 * figure.get_figheight()))
        figure.legend(entries.values(), entries.keys(), loc="outside right upper", ncols=columns)


def render(figure: Figure, kind: str = "pdf") -> bytes:
    """The same bytes for the same figure, at any date."""
    content = io.BytesIO()
    with settings():
        figure.savefig(content, format=kind, dpi=150, metadata=METADATA[kind])
    return content.getvalue()


def kind_of(path: str | PathLike[str]) -> str:
    """The format that a path asks for. Call it before long work, to refuse a bad path."""
    kind = check_writable(path).suffix.lower()[1:]
    if kind not in METADATA:
        raise InputError(f"{Path(path)}: a plot's name ends in .pdf, .svg or .png.")
    return kind


def saved(figure: Figure, path: str | PathLike[str] | None) -> Figure:
    """The figure, written to `path` if one is given."""
    if path is not None:
        write_file(path, render(figure, kind_of(path)))
    return figure

"""A model's flow diagram, as PDF and SVG. Words are drawn as outlines, so their sizes are known exactly."""

from __future__ import annotations

import warnings
from functools import cache

import numpy as np
from matplotlib.patches import FancyBboxPatch, PathPatch, Polygon
from matplotlib.path import Path
from matplotlib.textpath import TextPath
from matplotlib.transforms import Affine2D
from sympy import Expr

from codegen.latex.printer import Printer
from epiderive.figures.drawing import files
from epiderive.figures.layout import Layout, Size, lay_out
from epiderive.studies.plots import style
from symbolic.flowchart import Arrow, Flowchart
from symbolic.model import Model

_PLAIN = {"facecolor": "white", "edgecolor": "black", "linewidth": 0.7}
_INFECTED = {"facecolor": "#F3C9A8", "edgecolor": "black", "linewidth": 1.7}
_MARGIN = 4.0  # points above and below


def draw(chart: Flowchart, model: Model) -> dict[str, bytes]:
    """The files' contents, by suffix."""
    with warnings.catch_warnings(), style.panels() as (figure, (axes,)):
        warnings.simplefilter("ignore")  # of a name whose letters the font lacks
        arrows, words, layout = arranged(chart, model)
        scale, (width, height) = layout.scale, layout.size
        axes.remove()
        figure.set_layout_engine(None)
        figure.set_figheight((height * scale + 2 * _MARGIN) / 72)
        page = Affine2D().scale(scale).translate((72 * figure.get_figwidth() - width * scale) / 2, _MARGIN)
        patches: list[FancyBboxPatch | PathPatch | Polygon] = []
        for state, (x, y, w, h) in zip(model.states, layout.boxes, strict=True):
            look = _INFECTED if state in model.infected else _PLAIN
            patches.append(FancyBboxPatch((x - w / 2, y - h / 2), w, h, "round,pad=0,rounding_size=3"))
            patches[-1].set(**look)
        for arrow, line in zip(arrows, layout.lines, strict=True):
            patches += _arrow(line, arrow.sheds)
        for outline, (x, y, _, _) in zip(words, layout.boxes + layout.labels, strict=True):
            patches.append(PathPatch(outline.transformed(Affine2D().translate(x, y)), color="black", lw=0))
        for patch in patches:
            patch.set_transform(page.frozen().scale(1 / 72) + figure.dpi_scale_trans)
            figure.add_artist(patch)
        return files(figure)


def arranged(chart: Flowchart, model: Model) -> tuple[list[Arrow], list[Path], Layout]:
    """The arrows, the outlines of the states' names and then of the arrows' labels, and the places of all."""
    printer, place = Printer(model), {state: i for i, state in enumerate(model.states)}

    def precedence(arrow: Arrow) -> tuple[bool, bool]:
        """Infection points forwards, and then what follows the order of the equations."""
        infects = arrow.target in model.infected and arrow.source not in model.infected
        return not infects, place.get(arrow.source, 0) > place.get(arrow.target, 0)

    arrows = sorted(chart.arrows, key=precedence)
    outline = cache(lambda formula, points: _outline(formula, points, chart, printer))
    names, rates = [outline(x, 11) for x in model.states], [outline(arrow.rate, 9) for arrow in arrows]
    boxes = [(max(28, w + 10), max(24, h + 10)) for w, h in map(_size, names)]
    edges = [(place.get(arrow.source), place.get(arrow.target)) for arrow in arrows]
    return arrows, names + rates, lay_out(boxes, edges, [_size(rate) for rate in rates])


def _outline(formula: Expr, points: float, chart: Flowchart, printer: Printer) -> Path:
    """Centred on the origin."""
    tex = (
        printer(formula).replace(r"\mathopen{}", "").replace(r"\mathclose{}", "").replace(r"\frac", r"\dfrac")
    )
    try:
        path = TextPath((0, 0), chart.key.get(formula) or f"${tex}$", points)
    except ValueError:  # matplotlib reads less than TeX does
        path = TextPath((0, 0), style.literal(str(formula)), points)
    ink = path.vertices[path.codes != Path.CLOSEPOLY]  # type: ignore[index]
    vertices = np.clip(path.vertices, ink.min(0), ink.max(0)) - (ink.min(0) + ink.max(0)) / 2
    return Path(vertices.round(2), path.codes)


def _size(outline: Path) -> Size:
    width, height = np.ptp(np.asarray(outline.vertices), axis=0)
    return float(width), float(height)


def _arrow(line: np.ndarray, dashed: bool) -> tuple[PathPatch, Polygon]:
    tip, way = line[-1], np.sign((line[-1] - line[-4]).round(6))
    base, side = tip - 5.5 * way, 2.1 * way[::-1]
    shaft = np.vstack([line[:-3], [line[-4], tip - 4 * way, tip - 4 * way]])
    path = Path(shaft, [Path.MOVETO] + [Path.CURVE4] * (len(shaft) - 1))
    return (
        PathPatch(path, fill=False, color="#333333", linewidth=0.7, linestyle=style.DASHES[dashed]),
        Polygon([tip, base + side, base - side], color="#333333", linewidth=0),
    )

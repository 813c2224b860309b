"""Places for the boxes, lines and labels of a diagram, in points, such that nothing covers anything else."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from epiderive.figures.diagram import grid, routes
from epiderive.figures.diagram.routes import Box, Point, Route
from epiderive.figures.diagram.sheet import CLASH, Placed, Sheet, Trials
from symbolic.errors import NotDerived, OverBudget

PAGE = (444.0, 600.0)
_SMALLEST = 0.75
"""The least scale at which a diagram is printed."""
_GAP = 36.0  # the least between columns, and between rows
_AROUND_LABEL = 16.0  # by which a gap exceeds a label
_BORDER = 200.0  # of the sheet around the boxes
_LANE = 8.0  # between parallel lines
_SPREADS = (1.0, 1.3, 1.7, 2.2, 0.8)  # of the gaps, tried in turn: the last for what is otherwise too large
_PASSES = 4  # in which each arrow is placed again, given the others
_TRIALS = 60_000  # places for lines and labels; 16 states and 33 arrows take about 5,000
_SHORT = 90.0  # lines up to this length are placed before those to and from the outside, longer ones after


@dataclass(frozen=True)
class Edge:
    """Boxes are numbered from 0, and None is the outside. `label` is a width and a height."""

    tail: int | None
    head: int | None
    label: Point
    main: bool = False


@dataclass(frozen=True)
class Layout:
    """y runs downwards. A line is its corners, from tail to head."""

    boxes: list[Box]
    labels: list[Box]
    lines: list[np.ndarray]

    @property
    def bounds(self) -> Box:
        boxes = np.array(self.boxes + self.labels)
        points = np.vstack([boxes[:, :2] - boxes[:, 2:] / 2, boxes[:, :2] + boxes[:, 2:] / 2, *self.lines])
        return Box(*(points.min(0) + points.max(0)) / 2, *np.ptp(points, axis=0))

    @property
    def scale(self) -> float:
        """At which it fits a page."""
        return min(1.0, PAGE[0] / self.bounds.width, PAGE[1] / self.bounds.height)


def lay_out(sizes: Sequence[Point], edges: Sequence[Edge]) -> Layout:
    """The first layout without a clash that needs little shrinking, or else the largest within the budget."""
    found = []
    with suppress(OverBudget):
        for layout in _layouts(sizes, edges, Trials(_TRIALS)):
            if layout.scale > 0.9:
                return layout
            found.append(layout)
    if not found or (best := max(found, key=lambda layout: layout.scale)).scale < _SMALLEST:
        raise NotDerived("the diagram would not be legible on one page")
    return best


def _layouts(sizes: Sequence[Point], edges: Sequence[Edge], trials: Trials) -> Iterator[Layout]:
    """On ever narrower grids, each with the least spread that gives no clash."""
    count = len(sizes)
    links = [grid.Link(e.tail, e.head, e.main) for e in edges if e.tail is not None and e.head is not None]
    gap = float(np.mean([max(_GAP, edge.label[0] + _AROUND_LABEL) for edge in edges] or _GAP))
    widest = int(np.clip((PAGE[0] + gap) // (max(width for width, _ in sizes) + gap), 1, count))
    for columns in range(widest, max(0, widest - 3), -1):
        cells = grid.cells(count, links, columns)
        for spread in _SPREADS:
            boxes, lanes = _boxes(sizes, cells, edges, spread)
            if Layout(boxes, [], []).scale < _SMALLEST:
                continue
            if layout := _joined(boxes, lanes, edges, trials):
                yield layout
                break


def _boxes(
    sizes: Sequence[Point], cells: Sequence[grid.Cell], edges: Sequence[Edge], spread: float
) -> tuple[list[Box], list[list[float]]]:
    """The boxes, and the x and the y at which a line can pass between columns and between rows."""
    columns, rows = (_spans(axis, sizes, cells, edges, spread) for axis in (0, 1))
    boxes = [
        Box(round(sum(columns[column]) / 2), round(sum(rows[row]) / 2), *size)
        for (column, row), size in zip(cells, sizes, strict=True)
    ]
    return boxes, [_lanes(columns), _lanes(rows)]


def _spans(
    axis: int, sizes: Sequence[Point], cells: Sequence[grid.Cell], edges: Sequence[Edge], spread: float
) -> list[Point]:
    """Where each column (axis 0) or row starts and ends. A gap holds the labels of the edges across it."""
    places = [cell[axis] for cell in cells]
    gaps = [_GAP] * (max(places) + 1)
    for edge in edges:
        if (
            edge.tail is not None
            and edge.head is not None
            and abs(places[edge.tail] - places[edge.head]) == 1
        ):
            first = min(places[edge.tail], places[edge.head])
            gaps[first] = max(gaps[first], edge.label[axis] + _AROUND_LABEL)
    spans, start = [], _BORDER
    for place, gap in enumerate(gaps):
        end = start + max(size[axis] for size, at in zip(sizes, places, strict=True) if at == place)
        spans.append((start, end))
        start = end + gap + _GAP * (spread - 1)
    return spans


def _lanes(spans: Sequence[Point]) -> list[float]:
    outer = [14 + 2 * _LANE * i for i in range(routes.OUTER_LANES)]
    lanes = [spans[0][0] - away for away in outer] + [spans[-1][1] + away for away in outer]
    for (_, end), (start, _) in pairwise(spans):
        shifts = (_LANE * i for i in range(-2, 3))
        lanes += [(end + start) / 2 + shift for shift in shifts if abs(shift) + 9 < (start - end) / 2]
    return [round(lane) for lane in lanes]


def _joined(
    boxes: list[Box], lanes: list[list[float]], edges: Sequence[Edge], trials: Trials
) -> Layout | None:
    """Each arrow in turn takes the best place that the others leave. None if a clash remains."""
    sheet = Sheet((max(lanes[0]) + _BORDER, max(lanes[1]) + _BORDER), boxes, trials)
    options = [_options(edge, boxes, lanes, edges) for edge in edges]
    placed: dict[int, Placed] = {}
    order = sorted(range(len(edges)), key=lambda i: options[i][0].cost or _SHORT)
    for _ in range(_PASSES):
        before = dict(placed)
        for i in order:
            if i in placed:
                sheet.mark(placed[i], -1)
            placed[i] = sheet.best(
                options[i], edges[i].label, (edges[i].tail is not None, edges[i].head is not None)
            )
            sheet.mark(placed[i])
        if placed == before:
            break
    arrows = [placed[i] for i in range(len(edges))]
    if any(arrow.cost >= CLASH for arrow in arrows):
        return None
    return Layout(
        boxes, [arrow.label for arrow in arrows], [np.array(arrow.route.corners) for arrow in arrows]
    )


def _options(edge: Edge, boxes: list[Box], lanes: list[list[float]], edges: Sequence[Edge]) -> list[Route]:
    if edge.tail is None or edge.head is None:
        return routes.outside(boxes[edge.tail or edge.head or 0], edge.tail is None, edge.label)
    paired = any((other.tail, other.head) == (edge.head, edge.tail) for other in edges)
    return routes.between(boxes[edge.tail], boxes[edge.head], lanes, paired)

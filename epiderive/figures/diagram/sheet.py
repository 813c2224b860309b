"""A sheet that records where boxes, lines and labels lie, and finds the best free place for one more arrow."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise, product
from math import dist

import numpy as np

from epiderive.figures.diagram.routes import Box, Point, Route
from symbolic.errors import OverBudget

CLASH = 2000.0
"""The cost of covering something. A drawing with a clash is not used."""
_NEAR = np.array([(x, y) for x, y in product(range(-3, 4), repeat=2) if x * x + y * y <= 10])
_ALONGSIDE = 12  # the cost of each point of a line that is near another; a square crossing has seven
_LONGEST_MEETING = 24  # points, beyond which two lines look like one
_BESIDE = 2.5  # from a line to its label
_SHARES = (0.5, 0.38, 0.62, 0.26, 0.74, 0.14, 0.86)  # of a straight piece, where a label may stand


@dataclass(frozen=True)
class Placed:
    route: Route
    label: Box
    cost: float


@dataclass
class Trials:
    """How many more places may be tried for lines and labels, on all the sheets of one diagram."""

    left: int

    def spend(self) -> None:
        if not self.left:
            raise OverBudget("too many places were tried")
        self.left -= 1


class Sheet:
    """Counts what lies on each square point."""

    def __init__(self, size: Point, boxes: Sequence[Box], trials: Trials) -> None:
        self._trials = trials
        self._boxes, self._labels, self._lines = np.zeros((3, int(size[0]), int(size[1])), np.int8)
        for box in boxes:
            self._boxes[_area(box, 3)] = 1

    def mark(self, arrow: Placed, count: int = 1) -> None:
        """A count of -1 rubs it out."""
        self._lines[self._squares((arrow.route.points[:, None] + _NEAR).reshape(-1, 2))] += count
        self._labels[_area(arrow.label, 3)] += count

    def best(self, routes: Sequence[Route], label: Point, ends: tuple[bool, bool]) -> Placed:
        """`routes` are cheapest first. `ends` says whether the tail and the head are on boxes."""
        best = Placed(routes[0], Box(*routes[0].corners[0], *label), np.inf)
        for route in routes:
            if route.cost >= best.cost:
                break
            cost = route.cost + self._line_cost(route, ends)
            if cost >= best.cost:
                continue
            for box, extra in sorted(_label_places(route, label, ends), key=lambda place: place[1]):
                if cost + extra < best.cost:
                    total = round(cost + extra + self._label_cost(box, route), 3)
                    best = Placed(route, box, total) if total < best.cost else best
        return best

    def _squares(self, points: np.ndarray) -> tuple[np.ndarray, ...]:
        return tuple(np.clip(points + 0.501, 0, np.array(self._lines.shape) - 1).astype(int).T)

    def _line_cost(self, route: Route, ends: tuple[bool, bool]) -> float:
        self._trials.spend()
        squares = self._squares(route.points)
        near = self._lines[squares] > 0
        meetings = np.diff(np.flatnonzero(np.diff(near, prepend=False, append=False)))[::2]
        clashes = (
            3 * self._boxes[squares][8 * ends[0] : len(near) - 8 * ends[1]].any(),
            self._labels[squares].any(),
            near[:2].any() or near[-6:].any() or meetings.max(initial=0) > _LONGEST_MEETING,
        )
        return CLASH * sum(map(int, clashes)) + _ALONGSIDE * int(near.sum())

    def _label_cost(self, box: Box, route: Route) -> float:
        """A label that is nearly as close to another line as to its own could be misread."""
        self._trials.spend()
        area = _area(box, 0)
        clashes = (
            3 * self._boxes[area].any(),
            self._labels[area].any(),
            self._lines[_area(box, 1)].any(),
            3 * (box.distance(route.points).min() < 1 or box.distance(route.points[-5:]).min() < 2.4),
        )
        crowding = 25 * self._lines[_area(box, 3)].any() + 10 * self._lines[_area(box, 7)].any()
        return CLASH * sum(map(int, clashes)) + int(crowding) + 8 * int(self._labels[_area(box, 3)].any())


def _area(box: Box, margin: float) -> tuple[slice, ...]:
    return tuple(
        slice(max(0, int(middle - length / 2 - margin + 0.501)), int(middle + length / 2 + margin + 1.501))
        for middle, length in ((box.x, box.width), (box.y, box.height))
    )


def _label_places(route: Route, size: Point, ends: tuple[bool, bool]) -> Iterator[tuple[Box, float]]:
    """Beside a straight piece: best at the middle of the longest, and above it or on its right."""
    longest = max(dist(*piece) for piece in pairwise(route.corners))
    for (x0, y0), (x1, y1) in pairwise(route.corners):
        length = dist((x0, y0), (x1, y1))
        dx, dy = (x1 - x0) / length, (y1 - y0) / length
        nx, ny = max((dy, -dx), (-dy, dx), key=lambda normal: (-round(normal[1], 6), normal[0]))
        away = (abs(nx) * size[0] + abs(ny) * size[1]) / 2 + (_BESIDE if abs(dx * dy) < 0.1 else 1.7)
        for share, side in product(_SHARES, (1, -1)):
            x, y = x0 + share * (x1 - x0) + side * away * nx, y0 + share * (y1 - y0) + side * away * ny
            hinders = route.keeps_left and side * (nx * dy - ny * dx) < 0
            cost = 20 * abs(share - 0.5) + 2 * (side < 0) + 6 * (length < longest) + 40 * hinders
            yield Box(x, y, *size), round(cost, 3)
    if not all(ends):  # or beyond the free end of a short arrow
        (x0, y0), (x1, y1) = route.corners[:: 1 if ends[0] else -1]
        x, y = Box(x1, y1, size[0] + 6, size[1] + 6).edge((x1, y1), (2 * x1 - x0, 2 * y1 - y0))
        yield Box(x, y, *size), 5

"""The lines that an arrow might take, each with a cost for its length and bends. Points, with y downwards."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise, product
from math import copysign, dist
from typing import NamedTuple

import numpy as np

Point = tuple[float, float]
OUTER_LANES = 3
"""On each side of all the boxes."""
_PORTS = (0, -7, 7)  # from the middle of a side
_BEND = 16  # its cost, in points of length
_STRAIGHT = 9  # the least length before a bend, which holds an arrow's head
_NEAR_LANES = 8  # in which a line may pass beside its own box
_OUTWARDS = ((0, 1), (1, 0), (0, -1), (-1, 0), (0.7, 0.7), (0.7, -0.7), (-0.7, 0.7), (-0.7, -0.7))
_INWARDS = ((-1, 0), (0, -1), (0, 1), (1, 0), (-0.7, -0.7), (-0.7, 0.7), (0.7, -0.7), (0.7, 0.7))


class Box(NamedTuple):
    """By its centre."""

    x: float
    y: float
    width: float
    height: float

    def edge(self, inside: Point, towards: Point) -> Point:
        """Where the ray from a point inside leaves the box."""
        (x, y), (dx, dy) = inside, (towards[0] - inside[0], towards[1] - inside[1])
        reach = min(
            (self.width / 2 + (self.x - x) * copysign(1, dx)) / abs(dx) if dx else np.inf,
            (self.height / 2 + (self.y - y) * copysign(1, dy)) / abs(dy) if dy else np.inf,
        )
        return x + reach * dx, y + reach * dy

    def distance(self, points: np.ndarray) -> np.ndarray:
        """How far outside each point lies, along the axis on which that is farther."""
        return (np.abs(points - self[:2]) - (self.width / 2, self.height / 2)).max(axis=-1)


@dataclass(frozen=True)
class Route:
    """One that `keeps_left` leaves its right side to the arrow that comes back."""

    corners: tuple[Point, ...]
    cost: float
    keeps_left: bool = False

    @cached_property
    def points(self) -> np.ndarray:
        """About a point apart, from tail to head."""
        along = np.cumsum([0, *(dist(*piece) for piece in pairwise(self.corners))]).round(6)
        steps = np.linspace(0, along[-1], int(along[-1]) + 2)
        return np.column_stack([np.interp(steps, along, each) for each in zip(*self.corners, strict=True)])


def between(tail: Box, head: Box, lanes: Sequence[Sequence[float]], paired: bool) -> list[Route]:
    """Cheapest first. `lanes` has the free x and the free y. Two `paired` arrows each keep to their left."""
    routes = []
    for corners, extra in (*_direct(tail, head, paired), *_square(tail, head, lanes)):
        first, last = tail.edge(corners[0], corners[1]), head.edge(corners[-1], corners[-2])
        line = (first, *corners[1:-1], last)
        pieces = [dist(*piece) for piece in pairwise(line)]
        outside = dist(*corners[:2]) > dist(corners[0], first) and dist(*corners[-2:]) > dist(
            corners[-1], last
        )
        if outside and min(pieces) >= _STRAIGHT:
            routes.append(
                Route(
                    line,
                    round(sum(pieces) + _BEND * (len(pieces) - 1) + extra, 3),
                    paired and len(pieces) == 1,
                )
            )
    return sorted(routes, key=lambda route: route.cost)


def outside(box: Box, inwards: bool, label: Point) -> list[Route]:
    """Short arrows from nowhere, best from the left, or to nowhere, best downwards."""
    routes = []
    for (rank, (dx, dy)), port in product(enumerate(_INWARDS if inwards else _OUTWARDS), _PORTS):
        start = box.x + port * dy, box.y - port * dx
        x, y = box.edge(start, (start[0] + dx, start[1] + dy))
        for length in (20,) if dy else (max(20, label[0] + 10), 20):
            line = ((x, y), (x + length * dx, y + length * dy))
            routes.append(Route(line[::-1] if inwards else line, 3 * rank + 3 * abs(port)))
    return sorted(routes, key=lambda route: route.cost)


def _direct(tail: Box, head: Box, paired: bool) -> Iterator[tuple[list[Point], float]]:
    """Straight, through the centres or beside them."""
    length = dist(tail[:2], head[:2])
    for shift in (0, 4, -4, 8, -8):
        dx, dy = shift * (head.y - tail.y) / length, shift * (tail.x - head.x) / length
        yield [(tail.x + dx, tail.y + dy), (head.x + dx, head.y + dy)], 5 * abs(shift - 4 * paired)


def _square(tail: Box, head: Box, lanes: Sequence[Sequence[float]]) -> Iterator[tuple[list[Point], float]]:
    """Along the axes: one bend, two with a lane between them, or three to reach a lane outside all boxes."""
    for a, b in product(_PORTS, repeat=2):
        extra = (abs(a) + abs(b)) * 1.2
        yield [(tail.x + a, tail.y), (tail.x + a, head.y + b), (head.x, head.y + b)], extra
        yield [(tail.x, tail.y + a), (head.x + b, tail.y + a), (head.x + b, head.y)], extra
        for y in lanes[1]:
            yield [(tail.x + a, tail.y), (tail.x + a, y), (head.x + b, y), (head.x + b, head.y)], extra
        for x in lanes[0]:
            yield [(tail.x, tail.y + a), (x, tail.y + a), (x, head.y + b), (head.x, head.y + b)], extra
    for y, port in product(sorted(lanes[1])[:OUTER_LANES] + sorted(lanes[1])[-OUTER_LANES:], _PORTS):
        for x in sorted(lanes[0], key=lambda x: abs(x - tail.x))[:_NEAR_LANES]:
            yield [tail[:2], (x, tail.y), (x, y), (head.x + port, y), (head.x + port, head.y)], abs(port)
        for x in sorted(lanes[0], key=lambda x: abs(x - head.x))[:_NEAR_LANES]:
            yield [(tail.x + port, tail.y), (tail.x + port, y), (x, y), (x, head.y), head[:2]], abs(port)

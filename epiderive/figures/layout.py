"""Places for the boxes, lines and labels of a layered graph, in points.

A label has room of its own in a layer, and lines bend only between layers, so nothing can cover anything else.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.optimize import linprog

from epiderive.figures.layers import Edge, layered
from symbolic.errors import NotDerived

Size = tuple[float, float]
Box = tuple[float, float, float, float]
"""The centre, the width and the height."""
PAGE = (456.0, 530.0)
_PORT, _APART, _BESIDE = 8.0, 8.0, 2.5  # between ends on a box, between slots, and from a line to its label
_HEAD = 5.0  # the length that an arrow's head needs
_STUB = 16.0  # the least length of a line beside its label
_SMALLEST = 0.55  # scale that can still be read


@dataclass(frozen=True)
class Layout:
    """A line is a start and then three points for each cubic piece. At `scale` the whole fits on a page."""

    boxes: list[Box]
    labels: list[Box]
    lines: list[np.ndarray]
    size: Size

    @property
    def scale(self) -> float:
        return min(1.15, PAGE[0] / self.size[0], PAGE[1] / self.size[1])


def lay_out(boxes: Sequence[Size], edges: Sequence[Edge], labels: Sequence[Size]) -> Layout:
    """From left to right, unless that must be small and from top to bottom is larger."""
    layers, routes = layered(len(boxes), edges)
    layout = _placed(layers, routes, boxes, labels, down=False)
    if layout.scale < 0.8:
        layout = max(layout, _placed(layers, routes, boxes, labels, down=True), key=lambda each: each.scale)
    if layout.scale < _SMALLEST:
        raise NotDerived("the diagram would not be legible on one page")
    return layout


def _placed(
    layers: list[list[int]],
    routes: list[list[int]],
    boxes: Sequence[Size],
    labels: Sequence[Size],
    down: bool,
) -> Layout:
    """Works along the layers and across them, and turns these into x and y at the end."""
    turn, nodes = -1 if down else 1, range(len(boxes))
    depth = {slot: d for d, layer in enumerate(layers) for slot in layer}
    ports = _ports(layers, routes, depth, nodes)
    sizes = dict.fromkeys(depth, (0.0, 0.0))
    for node in nodes:
        along, across = boxes[node][::turn]
        sizes[node] = (
            along,
            max([across, *(2 * abs(at) + _PORT for (n, _), at in ports.items() if n == node)]),
        )
    hosts = [next(slot for slot in route if slot not in nodes) for route in routes]
    for host, label, route in zip(hosts, labels, routes, strict=True):
        along, across = label[::turn]
        sizes[host] = along + 2 * _HEAD * (host == route[-1]), across
    room = {s: (h / 2, h / 2) if s in nodes else (h and h + _BESIDE, 0.0) for s, (_, h) in sizes.items()}
    links = [(a, b, ports.get((a, b), 0) - ports.get((b, a), 0)) for r in routes for a, b in pairwise(r)]
    level = _levels(layers, links, room, _APART * (2 if down else 1))

    spans, end = [], 0.0
    for d, layer in enumerate(layers):
        spans.append((end, end := end + max(_STUB, *(sizes[slot][0] for slot in layer))))
        rises = [abs(level[a] + shift - level[b]) for a, b, shift in links if min(depth[a], depth[b]) == d]
        end += min(42, 9 + 0.3 * max(rises, default=0))
    breadth = max(level[slot] + room[slot][1] for slot in depth)

    def point(along: float, across: float) -> Size:
        return (breadth - across, spans[-1][1] - along) if down else (along, breadth - across)

    def box(slot: int, shift: float = 0) -> Box:
        along, across = sizes[slot]
        centre = point(sum(spans[depth[slot]]) / 2, level[slot] - shift)
        return (*centre, across, along) if down else (*centre, along, across)

    def line(route: list[int]) -> np.ndarray:
        way = 1 if depth[route[-1]] > depth[route[0]] else -1
        corners: list[Size] = []
        for i, slot in enumerate(route):
            first, last = spans[depth[slot]][::way]
            at = level[slot] + ports.get((slot, route[i - 1 if i else 1]), 0)
            if slot in nodes:
                side = (first + last) / 2 + way * sizes[slot][0] / (-2 if i else 2)
                first, last = (first - _HEAD * way, side) if i else (side, last)
            corners += [(first, at), (last, at)]
        points = corners[:1]
        for (u, v), (x, y) in pairwise(corners):
            points += [((u + x) / 2, v), ((u + x) / 2, y), (x, y)]
        return np.array([point(*each) for each in points])

    return Layout(
        [box(node) for node in nodes],
        [box(host, _BESIDE + sizes[host][1] / 2) for host in hosts],
        [line(route) for route in routes],
        (breadth, spans[-1][1]) if down else (spans[-1][1], breadth),
    )


def _ports(
    layers: list[list[int]], routes: list[list[int]], depth: dict[int, int], nodes: range
) -> dict[tuple[int, int], float]:
    """How far from the middle of a node's side the line to each neighbouring slot ends."""
    linked = {pair for route in routes for a, b in pairwise(route) for pair in ((a, b), (b, a))}
    ports: dict[tuple[int, int], float] = {}
    for node in nodes:
        for layer in layers[max(0, depth[node] - 1) : depth[node] + 2]:
            near = [slot for slot in layer if (node, slot) in linked]
            ports |= {(node, slot): _PORT * (i - (len(near) - 1) / 2) for i, slot in enumerate(near)}
    return ports


def _levels(
    layers: list[list[int]], links: list[tuple[int, int, float]], room: dict[int, Size], apart: float
) -> list[float]:
    """Each slot's place across its layer, by the linear programme that makes lines straightest."""
    count = len(room)
    unit, rows, limits = np.eye(count + len(links)), [], []
    for layer in layers:
        rows.append(-unit[layer[0]])
        limits.append(-room[layer[0]][0])
        for a, b in pairwise(layer):
            rows.append(unit[a] - unit[b])
            limits.append(-room[a][1] - apart - room[b][0])
    for bend, (a, b, shift) in enumerate(links, count):
        rows += [unit[a] - unit[b] - unit[bend], unit[b] - unit[a] - unit[bend]]
        limits += [-shift, shift]
    costs = [0.01] * count + [1 + 0.01 * np.cos(i) for i in range(len(links))]  # unequal, to break ties
    return linprog(costs, np.array(rows), limits, method="highs-ds").x[:count].round(2).tolist()

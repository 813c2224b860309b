"""A directed graph in layers with few crossings, after Sugiyama, Tagawa and Toda (1981).

Nodes lie in the odd layers. An edge takes a slot of its own in each layer that it passes.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations, pairwise
from random import Random

Edge = tuple[int | None, int | None]
"""Nodes are numbered from 0. None is the outside."""
_STARTS, _SWEEPS = 12, 6


def layered(count: int, edges: Sequence[Edge]) -> tuple[list[list[int]], list[list[int]]]:
    """The slots of each layer in order, and those of each edge from tail to head. A node's slot is its number.

    Earlier edges have the first claim to point forwards.
    """
    depth = {node: 2 * rank + 1 for node, rank in enumerate(_ranks(count, edges))}
    routes = []
    for tail, head in edges:
        start = depth[tail] if tail is not None else depth[head or 0] - 2
        end = depth[head] if head is not None else start + 2
        step = 1 if end > start else -1
        passed = dict(enumerate(range(start + step, end, step), len(depth)))
        depth |= passed
        routes.append([slot for slot in (tail, *passed, head) if slot is not None])
    layers = [[slot for slot in depth if depth[slot] == d] for d in range(max(depth.values()) + 1)]
    return _untangled([layer for layer in layers if layer], routes, depth), routes


def _ranks(count: int, edges: Sequence[Edge]) -> list[int]:
    """Longest paths, once each edge that would close a cycle is turned round."""
    reach, forward = [{node} for node in range(count)], []
    for tail, head in edges:
        if tail is not None and head is not None:
            forward.append((head, tail) if tail in reach[head] else (tail, head))
            first, second = forward[-1]
            reach = [nodes | reach[second] if first in nodes else nodes for nodes in reach]
    ranks, order = [0] * count, sorted(range(count), key=lambda node: -len(reach[node]))
    for node in order:
        ranks[node] = max((ranks[a] + 1 for a, b in forward if b == node), default=0)
    for node in reversed(order):  # a node moves on where that shortens more edges than it stretches
        later = [ranks[b] for a, b in forward if a == node]
        if len(later) > sum(b == node for _, b in forward):
            ranks[node] = min(later) - 1
    return ranks


def _untangled(layers: list[list[int]], routes: list[list[int]], depth: dict[int, int]) -> list[list[int]]:
    """Sweeps that put each slot at the mean of its neighbours, from several seeded starts."""
    before, after = defaultdict(list), defaultdict(list)
    for route in routes:
        for pair in pairwise(route):
            first, second = sorted(pair, key=depth.__getitem__)
            after[first].append(second)
            before[second].append(first)
    place = {slot: float(i) for layer in layers for i, slot in enumerate(layer)}
    best, fewest, random = layers, float("inf"), Random(0)
    for _ in range(_STARTS):
        for sweep in range(_SWEEPS):
            near = after if sweep % 2 else before
            for layer in layers[:: -1 if sweep % 2 else 1]:
                means = {s: sum(place[n] for n in near[s]) / len(near[s]) for s in layer if near[s]}
                layer.sort(key=place.__getitem__)
                moving = iter(sorted((s for s in layer if s in means), key=means.__getitem__))
                layer[:] = [next(moving) if slot in means else slot for slot in layer]
                place |= {slot: i for i, slot in enumerate(layer)}
            links = ([(place[s], place[n]) for s in layer for n in after[s]] for layer in layers)
            crossings = sum((a - c) * (b - d) < 0 for gap in links for (a, b), (c, d) in combinations(gap, 2))
            if crossings < fewest:
                best, fewest = [list(layer) for layer in layers], crossings
            if not fewest:
                return best
        place = {slot: random.random() for slot in place}
    return best

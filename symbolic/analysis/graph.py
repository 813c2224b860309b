"""Directed graphs, given as the nodes to which each node points."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from typing import TypeVar

Node = TypeVar("Node")


def blocks(uses: Mapping[Node, Collection[Node]]) -> list[tuple[Node, ...]]:
    """Strongly connected components, each after those that it uses (Tarjan), in the order of the keys."""
    order = {node: i for i, node in enumerate(uses)}
    number: dict[Node, int] = {}
    low: dict[Node, int] = {}
    pending: list[Node] = []
    found: list[tuple[Node, ...]] = []

    def enter(node: Node) -> tuple[Node, Iterator[Node]]:
        number[node] = low[node] = len(number)
        pending.append(node)
        return node, iter(sorted((other for other in uses[node] if other in order), key=order.__getitem__))

    for root in uses:
        path = [] if root in number else [enter(root)]
        while path:
            node, others = path[-1]
            if (other := next(others, None)) is None:
                path.pop()
                if low[node] == number[node]:
                    start = pending.index(node)
                    found.append(tuple(sorted(pending[start:], key=order.__getitem__)))
                    low |= dict.fromkeys(pending[start:], len(order))
                    del pending[start:]
                if path:
                    low[path[-1][0]] = min(low[path[-1][0]], low[node])
            elif other in number:
                low[node] = min(low[node], low[other])
            else:
                path.append(enter(other))
    return found


def reachable(edges: Mapping[Node, Collection[Node]], start: Collection[Node]) -> set[Node]:
    found, stack = set(start), list(start)
    while stack:
        new = set(edges.get(stack.pop(), ())) - found
        found |= new
        stack.extend(new)
    return found

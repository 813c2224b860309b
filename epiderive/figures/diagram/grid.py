"""A cell of a grid for each node of a graph, so that edges are short, point to the right and seldom cross.

The cells are found by simulated annealing. Costs are whole numbers and the noise is seeded, so runs agree.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil

import numpy as np

Cell = tuple[int, int]
"""A column and a row."""
_MOST_CELLS = 64  # as a table of crossings has their fourth power
_TALL = 6  # rows, beyond which unconnected parts are also set side by side
_RUNS = 24  # annealed side by side
_SWEEPS = 4  # over all nodes, for each node
_HOT, _COLD = 14.0, 1.0
_CROSSING, _SHARED_CELL = 22, 70  # costs, where an edge to the next cell on the right costs 10


@dataclass(frozen=True)
class Link:
    """Nodes are numbered from 0. A `main` link has the first claim to point to the right."""

    tail: int
    head: int
    main: bool = False


def cells(count: int, links: Sequence[Link], columns: int) -> list[Cell]:
    """The cell of each node. Earlier links point forwards first. Unconnected parts lie one below another."""
    found: dict[int, Cell] = {}
    left = top = 0
    for part in _parts(count, links):
        inner = [Link(part.index(x.tail), part.index(x.head), x.main) for x in links if x.tail in part]
        own = _winding(len(part), inner, columns) or _annealed(len(part), inner, columns)
        width, height = (max(each) + 1 for each in zip(*own, strict=True))
        right = max((column + 1 for column, _ in found.values()), default=0)
        if top + height > _TALL and right + width <= columns:
            left, top = right, 0
        found |= {node: (left + column, top + row) for node, (column, row) in zip(part, own, strict=True)}
        top += height
    return [found[node] for node in range(count)]


def _parts(count: int, links: Sequence[Link]) -> list[list[int]]:
    """The nodes of each connected part, in order."""
    first = list(range(count))  # of the part that each node is in
    for link in links:
        low, high = sorted((first[link.tail], first[link.head]))
        first = [low if each == high else each for each in first]
    return [[node for node in range(count) if first[node] == each] for each in sorted(set(first))]


def _winding(count: int, links: Sequence[Link], columns: int) -> list[Cell] | None:
    """A plain chain runs along a row, and back along the next. None for any other graph."""
    onward = {
        (x.tail, x.head) for x, returns in zip(links, _returning(count, links), strict=True) if not returns
    }
    following = dict(onward)
    if not len(onward) == len(following) == len(set(following.values())) == count - 1:
        return None
    chain = [min(set(range(count)) - set(following.values()))]
    while chain[-1] in following:
        chain.append(following[chain[-1]])
    across = ceil(count / ceil(count / columns))
    places = (divmod(chain.index(node), across) for node in range(count))
    return [(across - 1 - step if row % 2 else step, row) for row, step in places]


def _annealed(count: int, links: Sequence[Link], columns: int) -> list[Cell]:
    """With no column or row left empty, and the earlier nodes towards the top."""
    columns = min(columns, count)
    rows = max(ceil(count / columns), min(ceil(2 * count / columns) + 1, _MOST_CELLS // columns))
    places = np.array([(column, row) for column in range(columns) for row in range(rows)])
    costs, noise = _Costs(count, links, places), np.random.RandomState(0)
    at = noise.randint(len(places), size=(_RUNS, count))
    for heat in (*np.geomspace(_HOT, _COLD, 10 + _SWEEPS * count), 0, 0):
        for node in range(count):
            cost = costs.of_moving(node, at, _SHARED_CELL if heat else 10**6)
            at[:, node] = (cost - (heat * noise.gumbel(size=cost.shape)).round()).argmin(axis=1)
    best = places[at[costs.total(at).argmin()]]
    if np.arange(1 - count, count, 2) @ best[:, 1] < 0:
        best[:, 1] *= -1
    across, down = (np.unique(each, return_inverse=True)[1].tolist() for each in best.T)
    return list(zip(across, down, strict=True))


def _returning(count: int, links: Sequence[Link]) -> list[bool]:
    """Whether each link closes a cycle of earlier ones, as the loss of immunity does."""
    reach, closes = [{node} for node in range(count)], []
    for link in links:
        closes.append(link.tail in reach[link.head])
        if not closes[-1]:
            reach = [nodes | reach[link.head] if link.tail in nodes else nodes for nodes in reach]
    return closes


def _length_costs(places: np.ndarray, link: Link, returns: bool) -> np.ndarray:
    """By the cells of the tail and of the head."""
    right, down = np.moveaxis(places[None] - places[:, None], -1, 0)
    length = np.sqrt(right**2 + down**2)
    if returns:
        return (3 * length).astype(int)
    astray = 12 * (right < 0) + 4 * (right == 0) + (down != 0) * (3 if link.main else 2) + (right * down != 0)
    return (10 * length).astype(int) + astray * (3 if link.main else 1)


class _Costs:
    """Tables by cell. `at` has the cell of each node, in a row for each run."""

    def __init__(self, count: int, links: Sequence[Link], places: np.ndarray) -> None:
        pairs: dict[frozenset[int], tuple[Link, bool]] = {}
        for link, returns in zip(links, _returning(count, links), strict=True):
            pairs.setdefault(frozenset((link.tail, link.head)), (link, returns))
        self.ends = np.array([(link.tail, link.head) for link, _ in pairs.values()], int).reshape(-1, 2)
        self.lengths = [_length_costs(places, *each) for each in pairs.values()]
        self.detours = np.array([3 if returns else 16 for _, returns in pairs.values()], int)
        self.cells = np.arange(len(places))

        # From the cell a, the steps to b and to c: their cross product says on which side of ab c lies.
        steps = places[None] - places[:, None]
        cross = steps[:, :, None, 0] * steps[:, None, :, 1] - steps[:, :, None, 1] * steps[:, None, :, 0]
        along, square = np.einsum("abi,aci->abc", steps, steps), (steps**2).sum(-1)[..., None]
        self.touches = (along > 0) & (along < square) & (7 * cross**2 < square)
        side = np.sign(cross).astype(np.int8)
        parts = side[..., None] * side[:, :, None] < 0
        self.crosses = parts & parts.transpose(2, 3, 0, 1)

    def of_moving(self, node: int, at: np.ndarray, shared: int) -> np.ndarray:
        """All costs that involve `node`, by run and by the cell that it takes."""
        own = (self.ends == node).any(axis=1)
        others, (tails, heads) = np.delete(at, node, axis=1), at.T[self.ends[~own].T]
        cost = shared * (others[..., None] == self.cells).sum(axis=1)
        cost += np.einsum("e,erc->rc", self.detours[~own], self.touches[tails, heads])
        for edge in np.flatnonzero(own):
            tail, head = self.ends[edge]
            far = at[:, tail + head - node]
            cost += self.lengths[edge][far] if head == node else self.lengths[edge].T[far]
            cost += self.detours[edge] * self.touches[far[:, None], :, others].sum(axis=1)
            cost += _CROSSING * self.crosses[tails, heads, far].sum(axis=0)
        return cost

    def total(self, at: np.ndarray) -> np.ndarray:
        tails, heads = at.T[self.ends.T]
        cost = _CROSSING // 2 * self.crosses[tails, heads, tails[:, None], heads[:, None]].sum(axis=(0, 1))
        for length, detour, tail, head in zip(self.lengths, self.detours, tails, heads, strict=True):
            cost += length[tail, head] + detour * self.touches[tail, head, at.T].sum(axis=0)
        return cost

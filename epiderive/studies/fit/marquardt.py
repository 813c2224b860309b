"""The Levenberg-Marquardt method within bounds and constraints, from several starts side by side.

All starts share each call of the solver and of numpy, whose overheads would otherwise outweigh the solves.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from epiderive.studies.fit.space import Space

_LONGEST_STEP = 2.0  # in coordinates: a factor of 7 in a value
_PATIENCE = 10  # steps between looks at whether a start can still catch up with the best

Objective = Callable[[np.ndarray], tuple[np.ndarray, np.ndarray, np.ndarray]]
"""From points to their costs (infinite where there is none), gradients and Gauss-Newton matrices."""


class Minima(NamedTuple):
    x: np.ndarray
    cost: np.ndarray
    converged: np.ndarray


def minimise(
    objective: Objective,
    space: Space,
    x: np.ndarray,
    tolerance: float,
    steps: int,
    tick: Callable[[], None],
    damping: float = 1e-3,
) -> Minima:
    """Descend from each row of `x` until the cost can fall by less than `tolerance` of itself."""
    x = x.copy()
    cost, gradient, matrix = objective(x)
    dampings, growth = np.full(len(x), damping), np.full(len(x), 2.0)
    live, earlier = np.flatnonzero(np.isfinite(cost)), cost.copy()
    for count in range(1, steps + 1):
        projector = space.projectors(x[live], gradient[live])
        curvatures, axes = np.linalg.eigh(projector @ matrix[live] @ projector)
        pull = (gradient[live, None] @ projector @ axes)[:, 0]
        largest = curvatures[:, -1:] + 1e-300
        curvatures = np.maximum(curvatures, 0) + 1e-14 * largest
        least = np.sqrt(((pull / largest) ** 2).sum(axis=1)) / _LONGEST_STEP
        while True:
            move = -pull / (curvatures + dampings[live, None] * largest)
            too_long = ((move**2).sum(axis=1) > _LONGEST_STEP**2) & (dampings[live] < least)
            if not too_long.any():
                break
            dampings[live[too_long]] *= 4
        promised = -(move * (pull + 0.5 * curvatures * move)).sum(axis=1)
        going = (0.5 * pull**2 / curvatures).sum(axis=1) > tolerance * cost[live]
        going &= np.abs(move).max(axis=1) > 0.1 * tolerance
        live, promised, step = live[going], promised[going], (projector @ axes @ move[..., None])[going, :, 0]
        if not live.size:
            break

        trial = space.admitted(x[live] + step)
        found = objective(trial)
        gain = (cost[live] - found[0]) / promised
        better = gain > 0
        for kept, new in zip((x, cost, gradient, matrix), (trial, *found), strict=True):
            kept[live[better]] = new[better]
        change = np.where(better, np.maximum(0.1, 1 - (2 * gain - 1) ** 3), growth[live])  # after Nielsen
        dampings[live] = np.maximum(dampings[live] * change, 1e-16)
        growth[live] = np.where(better, 2.0, 2 * growth[live])
        live = live[better | (promised > tolerance * cost[live])]
        if count % _PATIENCE == 0:
            needed = np.maximum(0.03 * (cost - cost.min()), _PATIENCE * tolerance * cost)
            live, earlier = live[(earlier - cost > needed)[live]], cost.copy()
        tick()
        if not live.size:
            break
    converged = np.isfinite(cost)
    converged[live] = False
    return Minima(x, cost, converged)

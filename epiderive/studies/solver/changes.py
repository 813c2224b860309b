"""Parameters that change at given times: the solve stops at each, and starts again from where it was."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from math import isfinite
from typing import Any

import numpy as np

from epiderive.studies.solver.problem import NUMBER, Problem, Solved, bad_input, deepened, rows_of

Schedule = dict[float, np.ndarray]  # every member's parameters from each time on, in order of time


def schedule(module: Any, problem: Problem, changes: Any) -> tuple[Problem, Schedule]:
    """Check `changes`. An array in it makes an ensemble of a single problem, as one in `parameters` does."""
    if not isinstance(changes, Mapping) or not all(
        isinstance(time, NUMBER) and isfinite(time) and isinstance(values, Mapping)
        for time, values in changes.items()
    ):
        raise bad_input('changes must give new values at finite times: changes={30: {"beta": 0.1}}, say.')
    start, end = problem.times[[0, -1]].tolist()
    current = problem.parameters if problem.ensemble else problem.parameters[0]
    periods = {start: current}
    for time in sorted(changes):
        columns = list(current.T)
        current = rows_of(changes[time], module.PARAMETERS, columns, f"changes[{time}]", module._ALIASES)
        if time < end:
            periods[max(float(time), start)] = current
    if current.ndim == 2 and not problem.ensemble:
        problem = problem.members(np.zeros(len(current), int))._replace(ensemble=True)
    return problem, {time: np.broadcast_to(p, problem.parameters.shape) for time, p in periods.items()}


def in_periods(problem: Problem, periods: Schedule, solve: Callable[[Problem], Solved]) -> Solved:
    times, state, atol = problem.times, problem.initial, problem.atol.copy()
    y = np.empty((len(state), len(times), state.shape[1]))
    y[:, 0] = state
    failed: dict[int, str] = {}
    by_lsoda: set[int] = set()

    def run(period: Problem, members: np.ndarray) -> np.ndarray:
        path, reasons, slow = solve(period.members(members))
        failed.update({int(members[i]): reason for i, reason in reasons.items()})
        by_lsoda.update(members[slow].tolist())
        return path

    alive = np.arange(len(state))
    for (start, p), end in zip(periods.items(), [*list(periods)[1:], times[-1]], strict=True):
        first, last = np.searchsorted(times, [start, end], side="right")
        stops = np.unique([start, *times[first:last], end])
        period = problem._replace(times=stops, parameters=p, initial=state, atol=atol)
        path = run(period, alive)
        if problem.automatic_atol and end < times[-1]:  # the next period may revive what this one let sink
            low = 0.1 * atol[alive, None] / problem.rtol
            sank = (path.max(axis=1) >= low) & (path[:, -1] < low)
            again = sank.any(axis=1) & (atol == problem.atol)[alive]
            atol[alive[again]] = deepened(atol[alive[again]])
            path[again] = run(period, alive[again])
        y[alive, first:last] = path[:, 1 : 1 + last - first]
        state = state.copy()
        state[alive] = path[:, -1]
        alive = alive[~np.isin(alive, list(failed))]
    y[list(failed)] = np.nan
    return y, dict(sorted(failed.items())), sorted(by_lsoda)

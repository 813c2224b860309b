"""Give each member of a problem the method that solves it: Tsit5, then Rodas5P if it is stiff, then LSODA."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from epiderive.studies.solver.cluster import on_cluster
from epiderive.studies.solver.native.kernel import Kernel, kernel_of
from epiderive.studies.solver.pool import is_client, width
from epiderive.studies.solver.problem import Problem, Solved, SolveError, Status, deepened


def solver(module: Any, workers: Any) -> Callable[[Problem], Solved]:
    """`solve` for this module, on a number of threads or on a Dask client."""
    if workers is None:
        return partial(solve, module)
    if is_client(workers):
        return partial(on_cluster, solve, module, workers)
    return partial(solve, module, threads=width(workers))


def solve(module: Any, problem: Problem, threads: int = 1) -> Solved:
    """Solve a problem that is already posed, with no checks and no warning of failures."""
    y = np.empty((len(problem.initial), len(problem.times), len(module.STATES)))
    kernel = kernel_of(module)
    unsolved = _compiled(kernel, problem, y, threads) if kernel else list(range(len(y)))
    failed = {}
    for member in unsolved:
        from epiderive.studies.solver import (
            lsoda,  # here, as SciPy takes longer to load than most solves take
        )

        try:
            y[member] = lsoda.solve(module, problem, member)
        except SolveError as error:
            y[member], failed[member] = np.nan, str(error)
    return y, failed, unsolved


def _compiled(kernel: Kernel, problem: Problem, y: np.ndarray, threads: int) -> list[int]:
    """Fill `y` by the compiled methods, and list the members that they did not solve."""
    status = kernel.solve(problem, y, threads)
    if not np.count_nonzero(status):
        return []

    def again(method: Kernel, problem: Problem, which: np.ndarray) -> None:
        if which.all():
            status[:] = method.solve(problem, y, threads)
        elif which.any():
            redone = np.empty((np.count_nonzero(which), *y.shape[1:]))
            status[which] = method.solve(problem.members(which), redone, threads)
            y[which] = redone

    closer = problem._replace(atol=deepened(problem.atol), automatic_atol=False)
    regrew = status == Status.REGREW
    again(kernel, closer, regrew)
    stiff = (status == Status.STIFF) | (status == Status.TOO_MANY_STEPS)
    if stiff.any() and kernel.stiff:
        again(kernel.stiff, problem, stiff & ~regrew)
        again(kernel.stiff, closer, stiff & regrew | (status == Status.REGREW))
    return np.flatnonzero(status).tolist()

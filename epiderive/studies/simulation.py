"""Solve a generated model, for one parameter set or an ensemble."""

from __future__ import annotations

import warnings
from functools import partial
from typing import Any

import numpy as np

from epiderive.studies.changes import in_periods, schedule
from epiderive.studies.cluster import on_cluster
from epiderive.studies.native.kernel import Kernel, kernel_of
from epiderive.studies.pool import is_client, width
from epiderive.studies.problem import Problem, Solved, Status, deepened, pose
from epiderive.studies.solution import Solution, SolveError, SolveWarning


def simulate(
    module: Any,
    times: Any,
    parameters: Any = None,
    initial: Any = None,
    rtol: float = 1e-6,
    atol: float | None = None,
    workers: Any = None,
    *,
    changes: Any = None,
) -> Solution:
    """Solve the model of a generated module from `times[0]`, and give its states at `times`.

    `parameters` is one set, a (k, m) array, a dict of changes to the defaults (numbers, or arrays of length
    k) or the name of a parameter set. `initial` is one state, a (k, n) array or a dict of changes. `atol` is
    chosen from the initial state unless given. `workers` is the number of threads, by default 1, or a Dask client.
    `changes={time: {parameter: value}}` gives parameters new values from those times on.

    A single solve that fails raises SolveError. In an ensemble a failed member is NaN and is listed in
    `failed`, with a SolveWarning.
    """
    if not hasattr(module, "_C_DIGEST"):
        from epiderive.studies.loading import load  # here, as it loads sympy

        module = load(module)
    problem = pose(module, times, parameters, initial, rtol, atol)
    if workers is None:
        run = partial(solve, module)
    elif is_client(workers):
        run = partial(on_cluster, solve, module, workers)
    else:
        run = partial(solve, module, threads=width(workers))
    if changes is None:
        y, failed, by_lsoda = run(problem)
    else:
        problem, later = schedule(module, problem, changes)
        y, failed, by_lsoda = in_periods(problem, later, run)
    if failed and not problem.ensemble:
        raise SolveError(f"the solve failed: {failed[0]}.")
    if failed:
        listed = "; ".join(f"{member}: {reason}" for member, reason in list(failed.items())[:3])
        message = f"{len(failed)} of {len(y)} members failed and are NaN (see `.failed`). Member {listed}."
        warnings.warn(message, SolveWarning, stacklevel=2)
    origin = (getattr(module, "_MODEL", ""), problem, {} if changes is None else later)
    y = y if problem.ensemble else y[0]
    return Solution(problem.times, y, module.STATES, failed, tuple(by_lsoda), origin)


def solve(module: Any, problem: Problem, threads: int = 1) -> Solved:
    """Solve a problem that is already posed, with no checks and no warning of failures."""
    y = np.empty((len(problem.initial), len(problem.times), len(module.STATES)))
    kernel = kernel_of(module)
    unsolved = _compiled(kernel, problem, y, threads) if kernel else list(range(len(y)))
    failed = {}
    for member in unsolved:
        from epiderive.studies import lsoda  # here, as SciPy takes longer to load than most solves take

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

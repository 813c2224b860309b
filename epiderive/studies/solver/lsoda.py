"""One member by SciPy's LSODA, on the generated Python functions: for stiffness, or with no compiler."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy.integrate import LSODA, DenseOutput

from epiderive.studies.solver.problem import Problem, SolveError

_MOST_STEPS = 300_000
_MOST_QUICK_SWITCHES = 200  # in a row, each straight after the last


def solve(module: Any, problem: Problem, member: int) -> np.ndarray:
    """The member's states at the problem's times. Raises SolveError."""
    # Nothing watches for deep troughs here, so an automatic atol is made small enough for them.
    atol = problem.atol[member] * (1e-20 if problem.automatic_atol else 1)
    with np.errstate(all="ignore"), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "lsoda:")  # it comes again as the step's message
        try:
            return _march(module, problem, member, max(atol, 1e-100))
        except SolveError:
            if not problem.automatic_atol:
                raise
            return _march(module, problem, member, problem.atol[member])


def _march(module: Any, problem: Problem, member: int, atol: float) -> np.ndarray:
    times, p, initial = problem.times, tuple(problem.parameters[member].tolist()), problem.initial[member]
    regimes = partial(module._regimes, p=p) if hasattr(module, "_regimes") else lambda t, y: None
    try:
        differentiable = np.isfinite(module.jacobian(times[0], initial, p)).all()
    except NotImplementedError:
        differentiable = False

    def start(t: float, y: np.ndarray) -> LSODA:
        if not (np.isfinite(y).all() and np.isfinite(module.rhs(t, y, p)).all()):
            raise SolveError(f"a state or a rate is not finite at t = {t:g}")
        return LSODA(
            lambda t, y: module.rhs(t, y, p),
            t,
            y.copy(),
            times[-1],
            first_step=1e-12 * (times[-1] - t) or None,
            max_step=problem.max_step or np.inf,
            rtol=max(problem.rtol, 1e-13),
            atol=atol,
            jac=(lambda t, y: module.jacobian(t, y, p)) if differentiable else None,
        )

    out = np.empty((len(times), len(initial)))
    out[0], written, quick_switches, stalled = initial, 1, 0, 0
    solver, began = start(times[0], initial), times[0]
    for _ in range(_MOST_STEPS):
        if written == len(times):
            return out
        before = regimes(solver.t, solver.y)
        message = solver.step()
        stalled = stalled + 1 if solver.t == solver.t_old else 0
        if solver.status == "failed" or stalled > 500 or not np.isfinite(solver.y).all():
            detail = f" (LSODA: {message})" if message else ""
            raise SolveError(
                f"the solution grows without bound or is undefined near t = {solver.t:g}{detail}"
            )
        reached = solver.t
        switched = regimes(reached, solver.y) != before
        if switched:
            path = solver.dense_output()
            reached = _first_change(regimes, path, before)
        if times[written] <= reached:
            upto = int(np.searchsorted(times, reached, side="right"))
            out[written:upto], written = solver.dense_output()(times[written:upto]).T, upto
        if switched and written < len(times):
            quick_switches = quick_switches + 1 if reached - began < 1e-6 * (times[-1] - times[0]) else 0
            if quick_switches > _MOST_QUICK_SWITCHES:
                raise SolveError(f"a rate switches back and forth without end near t = {reached:g}")
            solver, began = start(reached, path(reached)), reached
    raise SolveError(f"{_MOST_STEPS:,} steps reached only t = {solver.t:g}")


def _first_change(regimes: Callable[..., Any], path: DenseOutput, before: Any) -> float:
    """A time just past the one at which the regimes stop being `before`, by bisection."""
    early, late = path.t_old, path.t
    for _ in range(60):
        middle = (early + late) / 2
        early, late = (middle, late) if regimes(middle, path(middle)) == before else (early, middle)
    return late

"""2,000 compiled solves, beside heyoka's batch mode, each at the loosest tolerance that reaches the error."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial

import heyoka
import numpy as np

import epiderive
from benchmarks.measure import MODELS, Comparison, best_times, generated
from symbolic.model import TIME
from symbolic.papers import load_model

MEMBERS, SPREAD, ERROR = 2000, 0.2, 1e-6
TIMES = np.arange(201.0)

Job = Callable[[], np.ndarray]


def compare() -> Iterator[Comparison]:
    for name in MODELS:
        module = generated(name)
        factors = np.random.default_rng(0).uniform(1 - SPREAD, 1 + SPREAD, (MEMBERS, len(module.DEFAULTS)))
        parameters = factors * module.DEFAULTS
        truth = _heyoka(name, parameters, 4, 1e-16)()
        ours, our_note = _loosest(partial(_ours, name, parameters), truth, 10 ** -np.arange(5, 11, 0.125))
        # heyoka's order, and so its cost, changes about once in each factor of e**2 in the tolerance.
        peers = [
            _loosest(partial(_heyoka, name, parameters, lanes), truth, 10 ** -np.arange(5, 16, 0.5))
            for lanes in (4, 8)
        ]
        our_time, *times = best_times(ours, *(job for job, _ in peers), rounds=9)
        their_time, their_note = min(zip(times, (note for _, note in peers), strict=True))
        note = f"{our_note}; peer {their_note}"
        yield Comparison(f"{MEMBERS:,} solves, {name}", "heyoka", our_time, their_time, 1.0, note)


def _loosest(make: Callable[[float], Job], truth: np.ndarray, tolerances: np.ndarray) -> tuple[Job, str]:
    for tolerance in tolerances:
        job = make(tolerance)
        error = np.max(np.abs(job() - truth) / np.maximum(np.abs(truth), 1))
        if error <= ERROR:
            return job, f"error {error:.1e} at tolerance {tolerance:.1e}"
    raise ArithmeticError(f"no tolerance reached an error of {ERROR}")


def _ours(name: str, parameters: np.ndarray, rtol: float) -> Job:
    module = generated(name)
    return lambda: epiderive.simulate(module, TIMES, parameters, module.INITIAL, rtol=rtol).y


def _heyoka(name: str, parameters: np.ndarray, lanes: int, tolerance: float) -> Job:
    model = load_model(name)
    names = {p: heyoka.par[i] for i, p in enumerate(model.parameters)} | {TIME: heyoka.time}
    system = [
        (heyoka.expression(x.name), heyoka.from_sympy(rate, s_dict=names))
        for x, rate in model.equations.items()
    ]
    initial = np.repeat(np.array(generated(name).INITIAL)[:, None], lanes, axis=1)
    solver = heyoka.taylor_adaptive_batch(system, initial, tol=tolerance)
    grid = np.repeat(TIMES[:, None], lanes, axis=1)

    def job() -> np.ndarray:
        out = np.empty((MEMBERS, len(TIMES), len(initial)))
        for first in range(0, MEMBERS, lanes):
            solver.set_time(0.0)
            solver.state[:] = initial
            solver.pars[:] = parameters[first : first + lanes, : len(solver.pars)].T
            out[first : first + lanes] = solver.propagate_grid(grid)[-1].transpose(2, 0, 1)
        return out

    return job

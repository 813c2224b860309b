"""2,000 compiled solves, beside heyoka's batch mode, each at the loosest tolerance that reaches the error."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import heyoka
import numpy as np

from benchmarks.accuracy import MEMBERS, TIMES, Job, loosest, members, ours, race
from benchmarks.measure import MODELS, Comparison, generated
from symbolic.model import TIME
from symbolic.papers import load_model

TARGETS = {"sliar_symptoms": 3, "africa": 2}


def compare() -> Iterator[Comparison]:
    for name in MODELS:
        parameters = members(name)
        truth = _heyoka(name, parameters, 4, 1e-16)()
        # heyoka's order, and so its cost, changes about once in each factor of e**2 in the tolerance.
        peers = [
            loosest("heyoka", partial(_heyoka, name, parameters, lanes), truth, 10 ** -np.arange(5, 16, 0.5))
            for lanes in (4, 8)
        ]
        yield race(
            f"{MEMBERS:,} solves, {name}", ours(name, parameters, truth), peers, TARGETS[name], rounds=15
        )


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

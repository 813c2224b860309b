"""One solve through `epiderive.simulate`, beside `solve_ivp` with `lambdify`."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from scipy.integrate import solve_ivp
from sympy import lambdify

from benchmarks.accuracy import TIMES, Entrant, Job, loosest, ours, race
from benchmarks.measure import MODELS, Comparison, generated
from symbolic.model import TIME
from symbolic.papers import load_model

CALLS = 100
TARGETS = {"RK45": 200, "LSODA": 1}  # the default method, and the quickest on these models


def compare() -> Iterator[Comparison]:
    for name in MODELS:
        model, p = load_model(name), np.array(generated(name).DEFAULTS)
        arguments = (TIME, model.states, tuple(model.parameters))
        peer = partial(_solve_ivp, name, lambdify(arguments, list(model.equations.values()), cse=True), p)
        truth = peer("DOP853", 1e-13)()
        own = _repeated(ours(name, p, truth))
        for method, target in TARGETS.items():
            peers = [loosest(method, partial(peer, method), truth)]
            yield race(f"One solve, {name}", own, peers, target, rounds=30)


def _repeated(entrant: Entrant) -> Entrant:
    """One solve is too short to time."""

    def job() -> np.ndarray:
        for _ in range(CALLS):
            y = entrant.job()
        return y

    return entrant._replace(job=job, share=CALLS)


def _solve_ivp(name: str, rates: Callable[..., list], p: np.ndarray, method: str, tolerance: float) -> Job:
    initial, options = generated(name).INITIAL, {"rtol": tolerance, "atol": tolerance, "args": (p,)}
    return lambda: solve_ivp(rates, TIMES[[0, -1]], initial, method, TIMES, **options).y.T

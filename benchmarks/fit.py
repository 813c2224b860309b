"""A complete fit, beside `least_squares` over `odeint` with `lambdify`, from the same starts on the same data."""

from __future__ import annotations

import warnings
from collections.abc import Iterator

import numpy as np
from scipy.integrate import odeint
from scipy.optimize import least_squares
from sympy import lambdify

import epiderive
from benchmarks.measure import MODELS, Comparison, best_times, generated
from symbolic.model import TIME
from symbolic.papers import load_model

STARTS, SPREAD, NOISE = 8, 3.0, 0.02
TIMES = np.arange(201.0)
WORK = {  # what is observed, and what is free
    "sliar_symptoms": (("I_1", "I_2"), ("beta", "eta", "gamma", "kappa")),
    "africa": (("C_u", "D_u"), ("b_uu", "alpha_e", "q_s1", "gamma_c1", "delta_s1")),
}


def compare() -> Iterator[Comparison]:
    return (_compare(name, *WORK[name]) for name in MODELS)


def _compare(name: str, observed: tuple[str, ...], free: tuple[str, ...]) -> Comparison:
    model, module, random = load_model(name), generated(name), np.random.default_rng(0)
    rates = lambdify([model.states, TIME, list(model.parameters)], list(model.equations.values()), cse=True)
    columns = [module.STATES.index(state) for state in observed]

    def curves(values: np.ndarray, tolerance: float | None = None) -> np.ndarray:
        p = module.parameters(**dict(zip(free, map(float, values), strict=True)))
        return odeint(rates, module.INITIAL, TIMES, (p,), rtol=tolerance, atol=tolerance)[:, columns]

    truth = np.array([module.DEFAULTS[module.PARAMETERS.index(x)] for x in free])
    exact = curves(truth, 1e-12)
    data = exact + NOISE * exact.max(axis=0).min() * random.standard_normal(exact.shape)
    domains = {x.name: parameter.domain or (0, np.inf) for x, parameter in model.parameters.items()}
    low, high = np.array([domains[x] for x in free], float).T
    starts = np.minimum(truth * SPREAD ** random.uniform(-1, 1, (STARTS, len(free))), 0.99 * high)
    best = {}

    def ours() -> None:
        with warnings.catch_warnings(action="ignore", category=epiderive.FitWarning):
            fit = epiderive.fit(
                module,
                {"t": TIMES} | dict(zip(observed, data.T, strict=True)),
                {state: state for state in observed},
                free,
                starts=[dict(zip(free, start, strict=True)) for start in starts],
            )
        best["ours"] = [estimate.value for estimate in fit.estimates.values()]

    def theirs() -> None:
        fits = (
            least_squares(lambda x: (curves(x) - data).ravel(), x, bounds=(low, high), x_scale="jac")
            for x in starts
        )
        best["theirs"] = min(fits, key=lambda fit: fit.cost).x

    ours()  # compiles, as the peer's lambdify is also done beforehand
    our_time, their_time = best_times(ours, theirs, rounds=2)
    error, rival = (np.sqrt(np.mean((curves(best[who], 1e-12) - data) ** 2)) for who in ("ours", "theirs"))
    if error > rival * (1 + 1e-9):
        raise ArithmeticError(f"the fit of {name} has an RMSE of {error}, and the peer's has {rival}")
    note = f"RMSE {error:.8g}; peer {rival:.8g}"
    return Comparison(f"A complete fit, {name}", "least_squares", our_time, their_time, 30, note)

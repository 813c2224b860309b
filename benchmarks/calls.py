"""One call of the generated rhs and jacobian, beside sympy's lambdify."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np
from sympy import Matrix, lambdify

from benchmarks.measure import MODELS, Comparison, best_times, generated
from symbolic.model import TIME
from symbolic.papers import load_model

CALLS = 500


def compare() -> Iterator[Comparison]:
    """Both get the same arguments, and end with an array, as a solver needs."""
    for name in MODELS:
        model, module = load_model(name), generated(name)
        arguments = (TIME, model.states, tuple(model.parameters))
        rates = list(model.equations.values())
        y, p = np.array(module.INITIAL) + 1.0, np.array(module.DEFAULTS)
        peers = {
            "rhs": (rates, 3.0),
            "jacobian": (Matrix(rates).jacobian(model.states), 2.5),
        }
        for function, (formulas, target) in peers.items():
            ours, theirs = getattr(module, function), lambdify(arguments, formulas, cse=True)
            np.testing.assert_allclose(ours(0.0, y, p), theirs(0.0, y, p), rtol=1e-9, atol=1e-12)
            for kind, values in (("array", p), ("tuple", module.DEFAULTS)):
                times = best_times(_calls(ours, y, values), _calls(theirs, y, values), rounds=60)
                yield Comparison(
                    f"{function}, {name}", "lambdify", *(t / CALLS for t in times), target, f"p {kind}"
                )


def _calls(function: Callable[..., object], y: np.ndarray, p: object) -> Callable[[], None]:
    def job() -> None:
        for _ in range(CALLS):
            function(0.0, y, p)

    def converting_job() -> None:
        for _ in range(CALLS):
            np.array(function(0.0, y, p))

    return job if isinstance(function(0.0, y, p), np.ndarray) else converting_job

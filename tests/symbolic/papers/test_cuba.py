"""The two models against scipy, and the loading of papers by name."""

import pytest
from scipy.integrate import solve_ivp
from sympy import lambdify

from symbolic.claims import quantity
from symbolic.errors import InputError
from symbolic.exact.point import Point
from symbolic.papers import load_model, load_paper
from symbolic.papers.cuba.model import MODELS


def test_a_model_loads_without_its_claims():
    assert [load_model(model.name) for model in MODELS] == list(MODELS)
    assert [model.changed(claims=()) for model in load_paper("cuba").models] == list(MODELS)


def test_an_unknown_name_gets_the_choices():
    with pytest.raises(InputError, match="cuba_linear, cuba_nonlinear"):
        load_model("cuba")
    with pytest.raises(InputError, match="africa, cuba"):
        load_paper("cuba_linear")


@pytest.mark.parametrize("model", MODELS, ids=lambda model: model.name)
def test_solutions_settle_at_the_derived_endemic_state(model, derivation_of):
    rhs = lambdify([model.states], [rate.xreplace(model.defaults) for rate in model.equations.values()])
    start = [float(value) for value in model.initial.values()]
    end = solve_ivp(lambda t, y: rhs(y), (0, 5000), start, "LSODA", rtol=1e-12, atol=1e-12).y[:, -1]
    for name, settled in zip("SI", end, strict=False):
        (formula,) = quantity(derivation_of(model.name), f"endemic.{name}").values()
        assert Point(model.defaults).float(formula) == pytest.approx(settled, rel=1e-9)

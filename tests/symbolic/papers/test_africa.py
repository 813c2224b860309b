"""The model against numpy, and a failing component and a repair by the same route."""

import numpy as np
import pytest
from sympy import Matrix, Symbol, lambdify

from symbolic.claims import judge
from symbolic.exact.point import Point
from symbolic.papers import load_paper
from symbolic.papers.africa.model import MODEL, Lambda, S_u, S_v, b_vu, mu, nu, omega, psi_u, psi_v

CLAIMS = {claim.id: claim for claim in load_paper("africa").models[0].claims}


@pytest.fixture(scope="module")
def f_and_v():
    """F and V in floats. V is what is left of the infected states' Jacobian when nobody is infectious."""
    empty = {state: 0 for state in MODEL.states if state not in (S_u, S_v)}
    rates = Matrix([MODEL.equations[state] for state in MODEL.infected])
    names = [*MODEL.parameters, S_u, S_v]
    jacobian = lambdify(names, rates.jacobian(MODEL.infected).xreplace(empty))

    def at(values):
        p = {name: float(value) for name, value in values.items()}
        flows = [[p[mu] + p[nu], -p[omega]], [-p[nu], p[mu] + p[omega]]]
        p[S_u], p[S_v] = np.linalg.solve(flows, [p[Lambda], 0])
        v = -jacobian(*(0 if name.name.startswith("b_") else p[name] for name in names))
        return jacobian(*(p[name] for name in names)) + v, v

    return at


def radius(f, v):
    return max(abs(np.linalg.eigvals(f @ np.linalg.inv(v))))


def test_size_and_countries():
    assert (len(MODEL.states), len(MODEL.defaults), len(MODEL.parameter_sets)) == (16, 40, 10)
    assert MODEL.values("Namibia") == MODEL.defaults
    assert MODEL.initial[S_u] == MODEL.parameter_sets["Namibia"][S_u] == 1_663_400
    assert float(MODEL.values("Benin")[mu]) == 3e-9


def test_people_are_conserved():
    living = MODEL.definitions[Symbol("N")].definition
    assert (sum(MODEL.written.values()) - (Lambda - mu * living)).expand() == 0


def test_reference_values(f_and_v):
    no_control = MODEL.defaults | dict.fromkeys((nu, omega, psi_u, psi_v), 0)
    assert radius(*f_and_v(MODEL.defaults)) == pytest.approx(1.55764137881, rel=1e-9)
    assert radius(*f_and_v(no_control)) == pytest.approx(2.33950088422, rel=1e-9)


@pytest.mark.parametrize("country", MODEL.parameter_sets)
def test_derived_number_in_each_country(country, f_and_v, derivation_of):
    values = MODEL.values(country)
    derived = Point(values).float(derivation_of("africa").next_generation.r0)
    assert derived == pytest.approx(radius(*f_and_v(values)), rel=1e-9)


def test_rc2sv_lacks_a_half(f_and_v, derivation_of):
    verdict = judge(CLAIMS["Rc2Sv"], derivation_of("africa"))
    f, v = f_and_v(MODEL.values() | verdict.counterexample.point)
    exposed, symptomatic = (MODEL.infected.index(Symbol(name)) for name in ("E_v", "I_Sv"))
    route = f[exposed, symptomatic] * np.linalg.inv(v)[symptomatic, exposed]
    assert float(verdict.counterexample.printed) == pytest.approx(route, rel=1e-9)
    assert float(verdict.counterexample.derived) == pytest.approx(route / 2, rel=1e-9)


def test_the_repaired_share_of_rc3_is_the_whole_elasticity_in_b_vu(f_and_v, derivation_of):
    values, step = MODEL.defaults, 1e-5
    above, below = (radius(*f_and_v(values | {b_vu: values[b_vu] * (1 + h)})) for h in (step, -step))
    repaired = judge(CLAIMS["E-bvu-Rc3"], derivation_of("africa")).repair.formula
    assert Point(values).float(repaired) == pytest.approx(
        (above - below) / (step * (above + below)), rel=1e-6
    )

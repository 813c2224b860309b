"""The model against numpy, and the verdict on every identity."""

import numpy as np
import pytest
from sympy import Matrix, Symbol, lambdify

from symbolic.claims import Equilibrium, Identity, judge
from symbolic.exact.point import Point
from symbolic.papers import load_paper
from symbolic.papers.africa.model import AFRICA, Lambda, S_u, S_v, mu, nu, omega, psi_u, psi_v

CLAIMS = {claim.id: claim for claim in load_paper("africa").models[0].claims}

UNREADABLE = "calF-calV F11-F12 F21 V B-matrix E-nu-Rc1 dF-dP J11-J14 Su-Sv-solution"
FAILS = """
    eq-4-Rv eq-8 N-prime F22 Rc2Sv Rc1Pv Rc1Av Rc-assembled R0c1Cu R0-assembled
    p2-vector P-eigenvectors D-eigenvalues sigma43 dp2-dt B2-expanded
    dRc1Pu-dnu dRc1Cu-dnu dRc1Av-dnu dRc1Pv-dnu dRc1Sv-dnu dRc1Cv-dnu dRc3-dnu dRc1-dpsiu dRc3-dpsiu
    dRc1Av-dpsiv dRc1Pv-dpsiv dRc1Sv-dpsiv dRc1Cv-dpsiv dRc3-dpsiv
    dRc1V-dthetapv dRc3-dthetapv dRc1V-dthetaav dRc3-dthetaav
    dRc1V-dthetasv dRc3-dthetasv dRc1V-dthetacv dRc3-dthetacv
    E-nu-Rc3 E-psiu-Rc1 E-psiu-Rc3 E-psiv-Rc2 E-psiv-Rc3 eq-28 E-thetapv-Rc2 E-thetapv-Rc3
    E-thetaav-Rc2 E-thetaav-Rc3 E-thetasv-Rc2 E-thetasv-Rc3 E-thetacv-Rc2 E-thetacv-Rc3
    E-bvu-Rc3 E-bvv-Rc2 E-bvv-Rc3 derivative-radical dF-dP-unvaccinated
"""
EXPECTED = (
    {label: "holds" for label, claim in CLAIMS.items() if isinstance(claim, Identity | Equilibrium)}
    | dict.fromkeys(FAILS.split(), "fails")
    | dict.fromkeys(UNREADABLE.split(), "unreadable")
)


@pytest.fixture(scope="module")
def f_and_v():
    """F and V in floats. V is what is left of the infected states' Jacobian when nobody is infectious."""
    empty = {state: 0 for state in AFRICA.states if state not in (S_u, S_v)}
    rates = Matrix([AFRICA.equations[state] for state in AFRICA.infected])
    names = [*AFRICA.parameters, S_u, S_v]
    jacobian = lambdify(names, rates.jacobian(AFRICA.infected).xreplace(empty))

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
    assert (len(AFRICA.states), len(AFRICA.defaults), len(AFRICA.parameter_sets)) == (16, 40, 10)
    assert AFRICA.values("Namibia") == AFRICA.defaults
    assert AFRICA.initial[S_u] == AFRICA.parameter_sets["Namibia"][S_u] == 1_663_400
    assert float(AFRICA.values("Benin")[mu]) == 3e-9


def test_people_are_conserved():
    living = AFRICA.definitions[Symbol("N")].definition
    assert (sum(AFRICA.written.values()) - (Lambda - mu * living)).expand() == 0


def test_reference_values(f_and_v):
    no_control = AFRICA.defaults | dict.fromkeys((nu, omega, psi_u, psi_v), 0)
    assert radius(*f_and_v(AFRICA.defaults)) == pytest.approx(1.55764137881, rel=1e-9)
    assert radius(*f_and_v(no_control)) == pytest.approx(2.33950088422, rel=1e-9)


@pytest.mark.parametrize("country", AFRICA.parameter_sets)
def test_derived_number_in_each_country(country, f_and_v, derivation_of):
    values = AFRICA.values(country)
    derived = Point(values).float(derivation_of("africa").next_generation.r0)
    assert derived == pytest.approx(radius(*f_and_v(values)), rel=1e-9)


@pytest.mark.parametrize("label", EXPECTED)
def test_verdict(label, derivation_of):
    verdict = judge(CLAIMS[label], derivation_of("africa"))
    assert verdict.outcome == EXPECTED[label]
    assert verdict.outcome != "holds" or verdict.basis == "proved"


def test_rc2sv_lacks_a_half(f_and_v, derivation_of):
    verdict = judge(CLAIMS["Rc2Sv"], derivation_of("africa"))
    f, v = f_and_v(AFRICA.values() | verdict.counterexample.point)
    exposed, symptomatic = (AFRICA.infected.index(Symbol(name)) for name in ("E_v", "I_Sv"))
    route = f[exposed, symptomatic] * np.linalg.inv(v)[symptomatic, exposed]
    assert float(verdict.counterexample.printed) == pytest.approx(route, rel=1e-9)
    assert float(verdict.counterexample.derived) == pytest.approx(route / 2, rel=1e-9)

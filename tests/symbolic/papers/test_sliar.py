"""Reference values of the two SLIAR models, and formulas that fail once a symbol is changed."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from sympy import lambdify

from symbolic.claims import judge, quantity
from symbolic.papers import load_paper
from symbolic.papers.sliar.model import SYMPTOMS, p_1, p_2

CLAIMS = {claim.id: (model.name, claim) for model in load_paper("sliar").models for claim in model.claims}


def test_r0_at_table_4_1(derivation_of):
    basic = derivation_of("sliar_basic")
    assert basic.point.float(basic.r0) == pytest.approx(6.79097540984, rel=1e-9)


def test_the_illustrative_point_is_within_table_4_2_and_endemic(derivation_of):
    assert all(p.range[0] <= p.value <= p.range[1] for p in SYMPTOMS.parameters.values())
    symptoms = derivation_of("sliar_symptoms")
    assert symptoms.point.float(symptoms.r0) > 1


def test_solutions_settle_at_the_derived_endemic_state(derivation_of):
    rhs = lambdify([SYMPTOMS.states], [f.xreplace(SYMPTOMS.defaults) for f in SYMPTOMS.equations.values()])
    start = np.array(list(SYMPTOMS.initial.values()), float)
    end = solve_ivp(lambda t, y: rhs(y), (0, 1e6), start, "LSODA", rtol=1e-12, atol=1e-12).y[:, -1]
    symptoms = derivation_of("sliar_symptoms")
    derived = [symptoms.point.float(value) for value in quantity(symptoms, "endemic").values()]
    assert derived == pytest.approx(end, rel=1e-9)


@pytest.mark.parametrize("label", ["eq-3.2", "eq-3.5", "a0", "b1"])
def test_one_changed_symbol_fails(label, derivation_of):
    name, claim = CLAIMS[label]
    changed = replace(claim, printed=claim.printed.xreplace({p_1: p_2}))
    assert judge(changed, derivation_of(name)).outcome == "fails"

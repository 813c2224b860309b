"""Each derivation, on every model that we have, against an independent route in plain sympy and numpy."""

from contextlib import suppress
from functools import cache
from pathlib import Path

import numpy as np
import pytest
import sympy

from symbolic.errors import NotDerived
from symbolic.exact.point import Point
from symbolic.papers import MODELS

FILES = sorted(path.stem for path in (Path(__file__).parents[2] / "models").rglob("*.toml"))
NAMES = [name for name in (*MODELS, *FILES) if name != "no_values"]
WITH_R0 = [name for name in NAMES if name != "cuba_linear"]
NO_THRESHOLD = {"dominican", "cuba_linear", "cuba_nonlinear", "relapse_unmarked"}


@cache
def plain(derivation):
    """The right-hand side and its Jacobian at the default values, by sympy alone."""
    model = derivation.autonomous
    rates = sympy.Matrix([rate.xreplace(model.defaults) for rate in model.equations.values()])
    return tuple(sympy.lambdify([model.states], f) for f in (rates, rates.jacobian(model.states)))


def vector(derivation, state):
    return [state.get(x, 0.0) for x in derivation.model.states]


def numbers(derivation, matrix):
    return np.array([[derivation.point.float(entry) for entry in row] for row in matrix.tolist()])


def disease_free(derivation):
    return vector(
        derivation, {x: derivation.point.float(v) for x, v in derivation.disease_free.state.items()}
    )


@pytest.mark.parametrize("name", WITH_R0)
def test_r0_is_the_radius_of_a_split_of_the_jacobian(name, derivation_of):
    derivation = derivation_of(name)
    generation = derivation.next_generation
    rows = [derivation.model.states.index(x) for x in generation.infected]
    F, V, K, inverse = (numbers(derivation, getattr(generation, m)) for m in ("F", "V", "K", "V_inverse"))
    assert (
        pytest.approx(plain(derivation)[1](disease_free(derivation))[np.ix_(rows, rows)], abs=1e-12) == F - V
    )
    assert inverse == pytest.approx(np.linalg.inv(V), abs=1e-9)
    assert pytest.approx(F @ inverse, abs=1e-9) == K
    assert derivation.point.float(generation.r0) == pytest.approx(max(abs(np.linalg.eigvals(K))), rel=1e-9)


@pytest.mark.parametrize("name", [name for name in NAMES if name not in NO_THRESHOLD])
def test_r0_decides_the_stability_of_the_disease_free_state(name, derivation_of):
    derivation = derivation_of(name)
    assert derivation.disease_free.exists
    assert np.abs(plain(derivation)[0](disease_free(derivation))).max() < 1e-8
    assert derivation.spectrum_dfe.stable == (derivation.point.float(derivation.r0) < 1)


@pytest.mark.parametrize("name", NAMES)
def test_the_equations_vanish_at_endemic_states_and_at_their_closed_forms(name, derivation_of):
    derivation = derivation_of(name)
    for equilibrium, _ in derivation.equilibria.found:
        rates = dict(
            zip(
                derivation.model.states,
                plain(derivation)[0](vector(derivation, equilibrium.floats)),
                strict=True,
            )
        )
        assert max(abs(rates[x][0]) for x in equilibrium.state) < 1e-9 * max(equilibrium.floats.values())
        if derivation.endemic.closed and name != "zero_rates":
            branches = [[derivation.point.float(v) for v in b.values()] for b in derivation.endemic.branches]
            assert pytest.approx(list(equilibrium.floats.values())) in branches


@pytest.mark.parametrize("name", NAMES)
def test_characteristic_factors_and_hurwitz_conditions_agree_with_eigenvalues(name, derivation_of):
    derivation, cases = derivation_of(name), []
    with suppress(NotDerived):
        cases.append(
            (derivation.stability_dfe, derivation.point, disease_free(derivation), derivation.spectrum_dfe)
        )
    if len(derivation.endemic.families) == 1 and name != "zero_rates":
        for equilibrium, spectrum in derivation.equilibria.found:
            at = Point(derivation.point.values | equilibrium.unknowns)
            cases.append(
                (derivation.stability_endemic[0], at, vector(derivation, equilibrium.floats), spectrum)
            )
    for linear, at, state, spectrum in cases:
        whole = np.linalg.eigvals(plain(derivation)[1](state))
        for factor in linear.factors:
            coefficients = [at.float(c) for c in factor.coefficients[::-1]]
            near = [
                abs(np.polyval(coefficients, z)) <= 1e-7 * np.polyval(np.abs(coefficients), abs(z)) + 1e-12
                for z in whole
            ]
            assert sum(near) >= factor.degree
        assert sum(factor.degree for factor in linear.factors) == len(linear.states)
        assert all(at(condition) > 0 for condition in linear.conditions) == spectrum.stable
        assert spectrum.stable == (max(z.real for z in whole if abs(z) > 1e-11) < 0)


@pytest.mark.parametrize("name", WITH_R0)
def test_elasticities_match_a_high_precision_difference(name, derivation_of):
    derivation, step = derivation_of(name), sympy.Rational(1, 10**20)
    values, r0 = derivation.model.defaults, derivation.r0
    for p, elasticity in derivation.sensitivity.elasticities.items():
        moved = Point(values | {p: values[p] * (1 + step)})(r0)
        expected = float((moved / derivation.point(r0) - 1) * 10**20)
        assert derivation.point.float(elasticity) == pytest.approx(expected, abs=1e-12), p


@pytest.mark.parametrize("name", WITH_R0)
def test_thresholds_give_r0_of_one_and_no_crossing_is_missed(name, derivation_of):
    derivation = derivation_of(name)
    model = derivation.model
    for p in list(model.parameters)[:: 1 + len(model.parameters) // 12]:
        threshold = derivation.threshold(p)

        def r0(value, p=p):
            return Point(model.defaults | {p: sympy.Rational(value)}).float(derivation.r0)

        for value in threshold.values:
            assert r0(value) == pytest.approx(1, abs=1e-9), p
            if threshold.complete:
                assert pytest.approx(value) in [derivation.point.float(f) for f in threshold.formulas], p
        if model.parameters[p].domain is None and not any(p in c.free_symbols for c in model.constraints):
            ends = [r0(model.defaults[p] * factor) for factor in (sympy.Rational(1, 5), 1, 5)]
            assert threshold.values or None in ends or min(ends) > 1 or max(ends) < 1, p


def test_the_textbook_models_match_their_independent_results(textbook, expected_of, derivation_of):
    derivation, expected = derivation_of(textbook), expected_of(textbook)
    assert derivation.point.float(derivation.r0) == pytest.approx(expected["R0"], rel=1e-9)
    assert disease_free(derivation) == pytest.approx(list(expected["disease_free"].values()))
    found = [(list(e.floats.values()), spectrum.stable) for e, spectrum in derivation.equilibria.found]
    assert found == [(pytest.approx(list(e["state"].values())), e["stable"]) for e in expected["endemic"]]


@pytest.mark.parametrize(
    ("name", "blocked"), [("dominican", {"E": "P_a*n", "I_S": "P_a*l"}), ("cuba_nonlinear", {"I": "P_f*c"})]
)
def test_the_terms_that_prevent_a_disease_free_state_are_named(name, blocked, derivation_of):
    derivation = derivation_of(name)
    assert {str(x): str(rate) for x, rate in derivation.disease_free.obstacles.items()} == blocked
    assert derivation.next_generation.formal


@pytest.mark.parametrize(
    ("name", "entries", "r0"),
    [
        ("cholera_siwr", "I", None),  # shedding is a transfer
        ("africa", "E_u E_v", None),  # so is vaccinating the infected
        ("ross_macdonald", "x y", 3.0),
        ("within_host", "I", 12.5),
        ("closed_sir", "I", 3.0),
        ("reinfection", "E", None),
    ],
)
def test_new_infections_are_told_from_transfers(name, entries, r0, derivation_of):
    derivation = derivation_of(name)
    assert " ".join(map(str, derivation.next_generation.entries)) == entries
    assert r0 is None or derivation.point.float(derivation.r0) == pytest.approx(r0)


def test_a_model_without_values_gets_its_formulas(derivation_of):
    derivation = derivation_of("no_values")
    assert derivation.point.float(derivation.r0) is None
    assert len(derivation.endemic.branches) == 1
    with pytest.raises(NotDerived, match="no value is given for Lambda"):
        _ = derivation.equilibria

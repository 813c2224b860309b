"""A claim is judged where its conditions hold, and only with the meanings that its symbols can have."""

import pytest
from sympy import And, Eq, Le, Max, exp, symbols

from symbolic import Model
from symbolic.claims import (
    Identity,
    Inequality,
    Invariant,
    LongRunBound,
    Number,
    Ordering,
    Solution,
    Value,
    initial,
    judge,
    true,
)
from symbolic.derivation import Derivation
from symbolic.errors import InputError

S, I, R, N, Q, Lambda, beta, gamma, mu, w = symbols("S I R N Q Lambda beta gamma mu w")
RATES = {S: Lambda - beta * S * I - mu * S, I: beta * S * I - (gamma + mu) * I, R: gamma * I - mu * R}
VALUES = {Lambda: 2, beta: 0.5, gamma: 0.25, mu: 0.1}
SIR = Derivation(Model("sir", RATES, [I], definitions={N: S + I + R}, parameters=VALUES))
WANING = {S: w * R - beta * S * I, I: beta * S * I - gamma * I, R: gamma * I - w * R}
J0, S_STAR = true.at_dfe(true.jacobian()), true.endemic(S)
r0 = beta * Lambda / (mu * (gamma + mu))


@pytest.mark.parametrize(
    ("quantity", "printed", "condition"),
    [
        (true.determinant(J0), 0, Eq(true.R0, 1)),
        (true.total(true.rhs()), 0, Eq(N, Lambda / mu)),
        (true.R0, beta * Lambda / (2 * mu**2), And(Eq(gamma, mu), beta > 1)),
        (Max(S_STAR, 1), (gamma + mu) / beta, S_STAR > 1),
        (Max(true.threshold(beta), 1), beta / r0, true.threshold(beta) > 1),
    ],
)
def test_a_formula_that_needs_its_condition(quantity, printed, condition):
    assert judge(Identity("c", quantity, printed, given=[condition]), SIR).outcome == "holds"
    assert judge(Identity("c", quantity, printed), SIR).outcome == "fails"


def test_a_counterexample_meets_an_equation_on_r0():
    example = judge(Identity("c", true.trace(J0), -mu, given=[Eq(true.R0, 1)]), SIR).counterexample
    assert r0.subs(example.point) == 1
    assert example.derived == -2 * example.point[mu]


@pytest.mark.parametrize(
    "claim",
    [
        Identity("c", true.rhs(I), 7 * beta * I * (S - S_STAR)),
        Identity("c", "endemic.I", (Lambda - mu) / (gamma + mu), given=[Eq(S, 1)]),
        Identity("c", "R0", 1, given=[Eq(exp(beta) + beta, 2)]),
        Inequality("c", (S - S_STAR) ** 2 <= 0),
        Solution("c", S, "<=", S_STAR),
        Invariant("c", [Le(S + I, S_STAR)]),
        Ordering("c", [[Value("R0")]]),
    ],
)
def test_what_cannot_be_given_its_meaning_is_undecided(claim):
    assert judge(claim, SIR).outcome == "undecided"


def test_an_endemic_state_with_an_empty_compartment_makes_no_bound_true():
    emptying = Derivation(Model("emptying", RATES | {Q: -mu * Q}, [I]))
    assert judge(Inequality("c", true.endemic(I) < 0), emptying).outcome == "undecided"


def test_an_endemic_number_needs_the_conserved_total():
    claim = Number("c", "endemic.I", "49.75")  # (100 - gamma/beta) w/(w + gamma)
    model = Model("sirs", WANING, [I], parameters={beta: 2, gamma: 1, w: 1})
    models = [model, *(model.changed(initial={S: total - 1, I: 1}) for total in (100, 200))]
    assert [judge(claim, Derivation(m)).outcome for m in models] == ["undecided", "holds", "fails"]


def test_a_long_run_bound_is_not_refuted_by_a_start_that_it_excludes():
    closed = Derivation(Model("sirs", WANING, [I], initial={S: 990, I: 10}))
    claim = LongRunBound("c", S + I + R, 5, given=(initial(S + I + R) <= 5,))
    assert judge(claim, closed).outcome != "fails"


def test_a_value_for_an_unknown_name_is_refused():
    with pytest.raises(InputError, match="bta"):
        judge(Number("c", Value("R0", values={"bta": 1}), "57.1"), SIR)


@pytest.mark.parametrize("printed", [r0 + Max(0, mu - 10**15), 1 + (r0 - 1) * (1 - mu / 10**9)])
def test_a_threshold_that_differs_only_far_away_is_not_the_same(printed):
    assert judge(Identity("c", "R0", printed), SIR).outcome == "fails"

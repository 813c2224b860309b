"""Reference values of the Philippine model, and the verdict on every identity."""

import pytest

from symbolic.claims import Equilibrium, Identity, judge, quantity
from symbolic.papers import load_paper

PHILIPPINES = {
    claim.id: claim
    for claim in load_paper("philippines").models[0].claims
    if isinstance(claim, Identity | Equilibrium)
}
FAILING = {
    "N-constant",
    "matrix-V",
    "endemic-E",
    "eigenvalue-dfe-last",
    "jacobian-endemic",
    "jacobian-endemic-1",
    "eigenvalues-endemic",
    "eigenvalue-endemic-last",
    "dR0-dnu",
    "pole-beta-c",
    "dR0-dbeta-c",
}


@pytest.mark.parametrize(
    ("name", "value"),
    [("R0", 2.04190354207), ("endemic.E", 39797.7623417), ("threshold.beta_c", 0.0887245166058)],
)
def test_value_at_table_2(name, value, derivation_of):
    derivation = derivation_of("philippines")
    (formula,) = quantity(derivation, name).values()
    assert derivation.point.float(formula) == pytest.approx(value, rel=1e-9)


@pytest.mark.parametrize("label", sorted(PHILIPPINES.keys() - FAILING))
def test_proved(label, derivation_of):
    verdict = judge(PHILIPPINES[label], derivation_of("philippines"))
    assert (verdict.outcome, verdict.basis) == ("holds", "proved")


@pytest.mark.parametrize("label", sorted(FAILING))
def test_refuted(label, derivation_of):
    verdict = judge(PHILIPPINES[label], derivation_of("philippines"))
    assert verdict.outcome == "fails"
    assert verdict.counterexample.printed != verdict.counterexample.derived


@pytest.mark.parametrize(
    ("label", "entries"), [("matrix-V", [(6, 6)]), ("jacobian-endemic", [(1, 1), (2, 1), (2, 9), (9, 9)])]
)
def test_wrong_entries(label, entries, derivation_of):
    differences = judge(PHILIPPINES[label], derivation_of("philippines")).differences
    assert [(wrong.row, wrong.column) for wrong in differences] == entries

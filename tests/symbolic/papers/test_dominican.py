"""Reference values of the Dominican model, and the verdict on every identity under each reading."""

from dataclasses import replace

import pytest

from symbolic.claims import Equilibrium, Identity, judge
from symbolic.formula import substitute
from symbolic.papers import load_paper
from symbolic.papers.dominican.rates import PERMUTED

CLAIMS = {
    claim.id: claim
    for claim in load_paper("dominican").models[0].claims
    if isinstance(claim, Identity | Equilibrium)
}
HOLD_ON_SECOND_READING = [
    *("eq-4.15", "eq-4.16", "eq-4.18", "eq-4.19", "free-E", "free-alpha-1", "free-alpha-0"),
    *("matrix-lambda", "rc-three-terms", "upsilon", "eq-4.29", "thm-3-constants"),
]
FAIL_ON_SECOND_READING = ["eq-4.31-second-reading", "table-3-e-formula-second-reading"]
FAIL_ON_BOTH = [
    *("eq-4.5-T", "dN-dt", "eq-4.20", "eq-4.21", "eq-4.22", "eq-4.24", "eq-4.25", "cs-plus-qv", "eq-4.28"),
    *("free-N", "rc-alpha-kappa-1"),
    *(f"table-3-{name}-formula" for name in ("alpha", "kappa", "r", "varpi", "theta")),
]
FAILING = [*HOLD_ON_SECOND_READING, *FAIL_ON_SECOND_READING, *FAIL_ON_BOTH]


@pytest.fixture
def dominican(derivation_of):
    return derivation_of("dominican")


def test_the_control_number_is_only_formal(dominican):
    assert not dominican.disease_free.exists
    assert dominican.next_generation.formal
    assert dominican.point.float(dominican.r0) == pytest.approx(0.403778351888, rel=1e-9)


def test_the_control_number_with_the_papers_population(dominican):
    derived = judge(CLAIMS["eq-4.29-second-reading"], dominican).derived
    assert dominican.point.float(derived) == pytest.approx(0.097628798194, rel=1e-9)


@pytest.mark.parametrize("label", dict.fromkeys([*CLAIMS, *FAILING]))
def test_verdict_on(label, dominican):
    verdict = judge(CLAIMS[label], dominican)
    if label in FAILING:
        assert verdict.outcome == "fails"
        assert verdict.counterexample.printed != verdict.counterexample.derived
    else:
        assert (verdict.outcome, verdict.basis) == ("holds", "proved")


@pytest.mark.parametrize("label", ["eq-4.24", "eq-4.28"])
def test_permuting_the_rates_does_not_mend(label, dominican):
    permuted = replace(CLAIMS[label], printed=substitute(CLAIMS[label].printed, PERMUTED))
    assert judge(permuted, dominican).outcome == "fails"

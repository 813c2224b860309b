"""Reference values of the Philippine model, and where its failing formulas differ."""

import pytest

from symbolic.claims import judge, quantity
from symbolic.papers import load_paper

CLAIMS = {claim.id: claim for claim in load_paper("philippines").models[0].claims}


@pytest.mark.parametrize(
    ("name", "value"),
    [("R0", 2.04190354207), ("endemic.E", 39797.7623417), ("threshold.beta_c", 0.0887245166058)],
)
def test_value_at_table_2(name, value, derivation_of):
    derivation = derivation_of("philippines")
    (formula,) = quantity(derivation, name).values()
    assert derivation.point.float(formula) == pytest.approx(value, rel=1e-9)


def test_the_mended_endemic_value_at_table_2(derivation_of):
    derivation = derivation_of("philippines")
    repair = judge(CLAIMS["endemic-E"], derivation).repair
    assert derivation.point.float(repair.formula) == pytest.approx(39797.7623417, rel=1e-9)


@pytest.mark.parametrize(
    ("label", "entries"), [("matrix-V", [(6, 6)]), ("jacobian-endemic", [(1, 1), (2, 1), (2, 9), (9, 9)])]
)
def test_wrong_entries(label, entries, derivation_of):
    differences = judge(CLAIMS[label], derivation_of("philippines")).differences
    assert [(wrong.row, wrong.column) for wrong in differences] == entries

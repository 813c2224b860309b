"""The verdicts on the papers' numbers that need no study."""

import pytest

from symbolic.claims import judge
from symbolic.papers.africa import countries
from symbolic.papers.dominican import estimates, indices, simulation
from symbolic.papers.philippines import figures


def _with(outcome, claims, derivation):
    verdicts = [judge(claim, derivation) for claim in claims]
    assert "undecided" not in {verdict.outcome for verdict in verdicts}
    return {verdict.id: verdict for verdict in verdicts if verdict.outcome == outcome}


def test_philippines(derivation_of):
    failing = _with("fails", figures.CLAIMS, derivation_of("philippines"))
    assert set(failing) == {"num-E", "num-a22", "num-R0-sec-5", "num-beta-c", "num-R0-conclusion"}
    assert float(failing["num-R0-conclusion"].derived) == pytest.approx(2.04190354207)
    assert float(failing["num-beta-c"].derived) == pytest.approx(0.0887245166058)
    assert "could explain" in failing["num-R0-sec-5"].reason


def test_dominican(derivation_of):
    failing = _with(
        "fails", (*estimates.CLAIMS, *indices.CLAIMS, *simulation.CLAIMS), derivation_of("dominican")
    )
    listed = {f"sim-{name}" for name in "drvl"}
    assert set(failing) == {"num-j-g", "table-2-y", "table-3-alpha", "table-3-qT", "table-3-theta", *listed}


def test_africa_table_6(derivation_of):
    holding = _with("holds", countries.TABLE_6, derivation_of("africa"))
    assert set(holding) == {f"table-6-{cell}" for cell in ("R0-libya", "R0-drc", "Rc-drc", "Rc-gabon")}

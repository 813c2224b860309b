"""Each finding that the README states is borne out by the committed result files."""

import json
import re
from fractions import Fraction

from symbolic.papers import PAPERS, load_model
from tests.verdict_table import README, ROOT, claims_of

SECTION = README.read_text(encoding="utf-8").partition("## Findings in the five papers")[2]
FINDINGS = {
    paper: " ".join(words.split())
    for paper, words in re.findall(r"^- \*\*(\w+)\*\* \(.*?\)\. (.*(?:\n  .*)*)", SECTION, re.MULTILINE)
}


def verdicts(paper):
    return {claim["id"]: claim for claim in claims_of(paper)}


def results(paper, model):
    file = ROOT / "reports" / paper / f"{paper}.json"
    return json.loads(file.read_text(encoding="utf-8"))["models"][model]


def infection_rests_below_the_threshold(claim, model):
    """The claim fails at an equilibrium with every infected state positive and R0 < 1."""
    model, example = load_model(model), claim["counterexample"]
    point = {x: Fraction(example["point"].get(x.name, 0)) for x in (*model.states, *model.parameters)}
    moving = [x for x in model.states if x.name in example["point"]]
    return (
        claim["verdict"] == "fails"
        and example["shows"]["R0"] < 1
        and all(point[x] > 0 for x in model.infected)
        and all(abs(model.equations[x].xreplace(point)) < 1e-5 * point[x] for x in moving)
    )


def test_every_paper_has_a_finding():
    assert set(FINDINGS) == set(PAPERS)


def test_sliar():
    assert {claim["verdict"] for claim in claims_of("sliar")} == {"holds", "uncheckable"}
    assert FINDINGS["sliar"] == "Every claim that can be checked holds."


def test_philippines():
    found = verdicts("philippines")
    number = found["num-R0-conclusion"]
    assert [found[id]["verdict"] for id in ("R0", "num-R0-conclusion", "endemic-E")] == [
        "holds",
        "fails",
        "fails",
    ]
    assert FINDINGS["philippines"] == (
        f"The formula for R0 holds. It gives {float(number['derived']):.2f} at the values of Table 2, where the "
        f"conclusion has {float(number['printed']):g}. The closed form of the endemic state does not hold as "
        "printed."
    )


def test_cuba():
    found = verdicts("cuba")
    for point in (found["dfe"], found["endemic"]):
        assert point["verdict"] == "fails"
        assert "c = 0" in " ".join([point["reason"], *point["holds_if"]])
    assert "no disease-free equilibrium" in results("cuba", "cuba_nonlinear")["not_derived"]["disease_free"]
    assert FINDINGS["cuba"] == (
        "The two equilibria of the nonlinear model hold if no cases are imported, but not in general. With "
        "imports there is no disease-free equilibrium."
    )


def test_africa():
    found, model = verdicts("africa"), load_model("africa")
    stability = found["global-stability"]
    assert infection_rests_below_the_threshold(stability, "africa")
    assert "locally stable endemic equilibrium" in stability["reason"]
    example = {x: Fraction(stability["counterexample"]["point"][x.name]) for x in model.parameters}
    assert all(example != model.values(country) for country in model.parameter_sets)
    table = [claim["verdict"] for id, claim in found.items() if re.match("table-6-R[0c]-", id)]
    assert FINDINGS["africa"] == (
        "Rc < 1 does not make the disease-free state globally stable for all parameter values: a stable endemic "
        "state can exist beside it. The counterexample is not one of the fitted countries. "
        f"Of {len(table)} reproduction numbers in Table 6, {table.count('fails')} differ when recomputed from "
        "the printed inputs."
    )


def test_dominican():
    found = verdicts("dominican")
    assert found["eq-4.20"]["verdict"] == "fails"
    assert infection_rests_below_the_threshold(found["rc-threshold"], "dominican")
    assert FINDINGS["dominican"] == (
        "The printed disease-free point is not an equilibrium, and infection can persist with Rc < 1."
    )

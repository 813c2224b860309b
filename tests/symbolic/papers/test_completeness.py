"""Every printed item has one claim and one verdict, and the README counts them truly."""

import csv

import pytest

from symbolic.papers import PAPERS, load_paper
from tests.verdict_table import README, ROOT, TABLE, claims_of, table

CHECKLISTS = ROOT.parent / "shared" / "papers"


def claims(paper):
    return [claim for model in load_paper(paper).models for claim in model.claims]


@pytest.mark.skipif(not CHECKLISTS.is_dir(), reason="the checklists are in ../shared, which is absent")
@pytest.mark.parametrize("paper", PAPERS)
def test_every_item_of_the_checklist_is_a_claim(paper):
    with (CHECKLISTS / f"{paper}.checklist.tsv").open(encoding="utf-8") as file:
        listed = {row["id"] for row in csv.DictReader(file, delimiter="\t")}
    assert listed
    assert listed - {claim.id for claim in claims(paper)} == set()


@pytest.mark.parametrize("paper", PAPERS)
def test_claims_are_distinct_and_use_known_ones(paper):
    ids = [claim.id for claim in claims(paper)]
    assert len(ids) == len(set(ids))
    assert {used for claim in claims(paper) for used in claim.uses} - set(ids) == set()


@pytest.mark.parametrize("paper", PAPERS)
def test_the_result_file_has_every_claim_and_the_evidence(paper):
    results = claims_of(paper)
    assert sorted(result["id"] for result in results) == sorted(claim.id for claim in claims(paper))
    assert [r["id"] for r in results if r["verdict"] == "fails" and not r["counterexample"]] == []
    assert [
        r["id"] for r in results if r["verdict"] == "holds" and r["basis"] not in ("proved", "computed")
    ] == []


def test_the_readme_counts_the_verdicts():
    assert TABLE.findall(README.read_text(encoding="utf-8")) == [table()], "run python -m tests.verdict_table"

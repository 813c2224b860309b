"""The README's count of verdicts, from the committed result files. Run this file to rewrite the table."""

import json
import re
from collections import Counter
from pathlib import Path
from typing import get_args

from symbolic.claims.verdict import Outcome
from symbolic.papers import PAPERS

ROOT = Path(__file__).parents[1]
README = ROOT / "README.md"
TABLE = re.compile(r"^\| Paper \| Claims \|.*\n(?:\|.*\n)*", re.MULTILINE)


def claims_of(paper):
    return json.loads((ROOT / "reports" / paper / f"{paper}.json").read_text(encoding="utf-8"))["claims"]


def table():
    outcomes = get_args(Outcome)
    rows = [
        ["Paper", "Claims", *(f"`{outcome}`" for outcome in outcomes)],
        ["---", *["---:"] * (1 + len(outcomes))],
    ]
    for paper in PAPERS:
        tally = Counter(claim["verdict"] for claim in claims_of(paper) if not claim.get("reading_of"))
        rows.append([f"[{paper}](reports/{paper}/{paper}.pdf)", tally.total(), *(tally[o] for o in outcomes)])
    return "".join(f"| {' | '.join(map(str, row))} |\n" for row in rows)


if __name__ == "__main__":
    README.write_text(TABLE.sub(table(), README.read_text(encoding="utf-8")), encoding="utf-8")

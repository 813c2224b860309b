"""Sections 3.1.1 and 3.1.2: the solutions of the system (3)-(4)."""

from symbolic.claims import All
from symbolic.claims.theorems import Bounded, Invariant, NonNegative
from symbolic.papers.africa.model import Lambda, N, mu

SECTION = (3, 1, 2, 1)

CLAIMS = (
    NonNegative("positivity", where="Section 3.1.1", what="Solutions that start positive stay positive",
                conclusion=True),
    All("region-Omega",
        (Bounded("region-Omega-attracts", N, Lambda / mu, what="The upper limit of N is at most Lambda/mu"),
         Invariant("region-Omega-invariant", [Lambda / mu >= N], what="No solution leaves the region")),
        where="Section 3.1.2", conclusion=True,
        what="The living population is bounded, and solutions enter the region N <= Lambda/mu",
        note="To enter is read as to enter or approach, since without infection N tends to Lambda/mu from "
             "above if it starts there."),
)  # fmt: skip

"""Theorems 1, 2 and 4: the solutions of system (3.4)."""

from symbolic.claims.theorems import Invariant, NonNegative, UniqueSolution
from symbolic.papers.dominican.model import D, N, a, alpha, b, h

SECTION = (4,)

NON_NEGATIVE = "The region is read as holding non-negative states only."
UNMATCHED = "In (3.4), h I_S enters T without leaving I_S, so it adds to the population."

CLAIMS = (
    NonNegative("thm-1", where="Theorem 1", conclusion=True,
                what="Solutions stay non-negative, and S stays positive",
                note="The fixed points of the statement are read as solutions, as in its proof, and positive "
                     "as lying in the set (4.1)."),
    Invariant("region-psi", [D / a >= N], holds_if=(h <= b,), where="Proof of Theorem 2", uses=("dN-dt",),
              what="The region N <= D/a is positively invariant", note=f"{NON_NEGATIVE} {UNMATCHED}"),
    Invariant("thm-2", [D / alpha >= N], holds_if=(h <= b, alpha <= a), where="Theorem 2", uses=("dN-dt",),
              what="The region N <= D/alpha is positively invariant", conclusion=True,
              note=f"{NON_NEGATIVE} The proof has a for alpha, and damage in extraction may explain the "
                   "difference: region-psi is that reading."),
    UniqueSolution("thm-4", where="Theorem 4", what="The system has a unique solution", conclusion=True,
                   note="The theorem is judged apart from its proof, which rests on Theorem 3."),
)  # fmt: skip

"""Section 2.2: the solutions of system (2.1)."""

from sympy import Symbol

from symbolic.claims.theorems import Invariant, NonNegative
from symbolic.papers.sliar.model import A, I, L, R, S

SECTION = (2, 2)
ABOUT = "sliar_basic"

CLAIMS = (
    NonNegative("lemma-2.1", where="Lemma 2.1", what="Solutions of system (2.1) stay non-negative", conclusion=True),
    Invariant("lemma-2.2", [Symbol("N_initial") >= S + L + I + A + R],
              where="Lemma 2.2", what="The region N <= N(0) is positively invariant", conclusion=True),
)  # fmt: skip

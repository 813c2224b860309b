"""Section 3.2: the solutions of system (3.1)."""

from symbolic.claims.theorems import Invariant, NonNegative
from symbolic.papers.sliar.model import I_1, I_2, A, L, Lambda, R, S, mu

SECTION = (3, 2)
ABOUT = "sliar_symptoms"

CLAIMS = (
    NonNegative("lemma-3.1", where="Lemma 3.1", what="Solutions of system (3.1) stay non-negative", conclusion=True),
    Invariant("lemma-3.2", [Lambda / mu >= S + L + I_1 + I_2 + A + R],
              where="Lemma 3.2", what="The region N <= Lambda/mu is positively invariant", conclusion=True),
)  # fmt: skip

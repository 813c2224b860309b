"""Section 3.1: the solutions of system (1)."""

from sympy import Eq

from symbolic.claims.theorems import Bounded, Invariant, NonNegative
from symbolic.papers.philippines.model import MODEL, I_c, N, delta, mu, theta

SECTION = (3, 2, 1)  # after the formulas of these proofs

CLAIMS = (
    NonNegative("thm-1", where="Theorem 1", what="Solutions stay non-negative", conclusion=True),
    Bounded("thm-2", where="Theorem 2", what="Solutions stay bounded", conclusion=True,
            note="N is the constant of Table 2. The theorem is judged apart from its proof, which takes the "
                 "total to be constant: see N-constant."),
    Invariant("region-omega", [Eq(sum(MODEL.states), N)], where="Section 3.1", uses=("N-constant",),
              what="Solutions stay in the feasible region, in which the compartments add up to N",
              note="The birth rate theta is a constant here, as in Table 2. If it varies so that births equal "
                   "deaths, the total is constant: see region-omega-second-reading."),
    Invariant("region-omega-second-reading", [Eq(sum(MODEL.states), N)], given=[Eq(theta, mu + delta * I_c / N)],
              where="Section 3.1", what="Solutions stay in the feasible region, second reading",
              note="Here theta varies so that births equal deaths, as the first assumption of the paper says."),
)  # fmt: skip

"""Theorems 7 to 10: vaccination and contact tracing as means of ending the epidemic."""

from sympy import Basic, Expr, Symbol

from symbolic.claims import All
from symbolic.claims.theorems import DiesOut, Exists, Monotone, Unstable
from symbolic.papers.philippines.model import N, alpha_s, alpha_v, beta_c, beta_d, mu, nu, theta

SECTION = (5, 3)

nu_0 = (theta * N * mu * alpha_s - mu**2 * (beta_d + beta_c + mu)) / (
    mu * (beta_d + beta_c + mu) - theta * N * alpha_v
)
beta_c0 = theta * N * (mu * alpha_s + nu * alpha_v) / (mu * (mu + nu)) - (beta_d + mu)

PROTECTS = alpha_v < alpha_s
READING = (
    "The vaccine is taken to protect, alpha_v < alpha_s, as in Table 2. The theorem does not state this."
)
LITERAL = "Here alpha_s and alpha_v are any positive rates, as the theorem is worded."
PERSISTS = (
    "To persist is read as: below the threshold, the disease-free equilibrium is unstable and an endemic one "
    "exists."
)


def _either_side(id: str, rate: Symbol, threshold: Expr, *given: Basic) -> tuple[DiesOut, Unstable, Exists]:
    above, below = (rate > threshold, threshold > 0, *given), (rate < threshold, threshold > 0, *given)
    return (
        DiesOut(f"{id}-above", given=above, what="Above the threshold, infection dies out"),
        Unstable(f"{id}-invades", "disease-free", given=below, what="Below it, infection invades"),
        Exists(f"{id}-endemic", "endemic", given=below, what="Below it, an endemic equilibrium exists"),
    )


CLAIMS = (
    Monotone("thm-7", nu, "falls", given=(nu <= 1, PROTECTS), where="Theorem 7", conclusion=True,
             what="R0 falls as the vaccination rate rises from 0 to 1",
             note=f"{READING} Its proof prints the reverse inequality. See also thm-7-second-reading."),
    Monotone("thm-7-second-reading", nu, "falls", given=(nu <= 1,), holds_if=(PROTECTS,), where="Theorem 7",
             what="R0 falls as the vaccination rate rises, second reading", note=LITERAL),
    All("thm-8", _either_side("thm-8", nu, nu_0, PROTECTS), where="Theorem 8", conclusion=True,
        what="If the threshold of vaccination is positive, infection dies out above it and persists below it",
        note=f"{READING} {PERSISTS} For what vaccination can achieve at the values of Table 2, see thm-7. See "
             "also thm-8-second-reading."),
    DiesOut("thm-8-second-reading", given=(nu > nu_0, nu_0 > 0), holds_if=(PROTECTS,), where="Theorem 8",
            what="Infection dies out above a positive threshold of vaccination, second reading", note=LITERAL),
    Monotone("thm-9", beta_c, "falls", given=(beta_c <= 1,), where="Theorem 9", conclusion=True,
             what="R0 falls as the contact tracing rate rises from 0 to 1"),
    All("thm-10", _either_side("thm-10", beta_c, beta_c0), where="Theorem 10", conclusion=True, note=PERSISTS,
        what="If the threshold of contact tracing is positive, infection dies out above it and persists below it"),
)  # fmt: skip

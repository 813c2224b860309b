"""The proof of Theorem 7: the reason given for the sign of the derivative of R0."""

from symbolic.claims import Implication, true
from symbolic.formula import Term
from symbolic.papers.philippines.model import alpha_s, alpha_v, nu

SECTION = (5, 2, 1)

slope = Term("dR0_dnu", true.sensitivity(nu), notation=(r"R_0^{\prime}",))

CLAIMS = (
    Implication("dR0-dnu-sign", alpha_s < alpha_v, slope < 0,
                where="Proof of Theorem 7", what="The derivative of R0 in nu is negative since alpha_s < alpha_v",
                note="The inequality is the wrong way round: the values of Table 2 have alpha_v < alpha_s."),
    Implication("dR0-dnu-sign-second-reading", alpha_v < alpha_s, slope < 0,
                where="Proof of Theorem 7",
                what="The derivative of R0 in nu is negative if alpha_v < alpha_s, second reading"),
)  # fmt: skip

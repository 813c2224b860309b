"""Sections 2.4 and 2.5, and Table 1: the types of the two equilibria of the nonlinear model."""

from sympy import Basic, Eq, Not

from symbolic.claims import All, Equilibrium, Equivalence, Implication, Inequality, roots, true
from symbolic.formula import Term
from symbolic.papers.cuba.model import H, c, m, p_i, p_v
from symbolic.papers.cuba.nonlinear import (
    AT_PRINTED,
    E_1,
    E_2,
    J_1,
    J_2,
    STABILITY,
    THRESHOLD,
    eta,
    eta_1,
    eta_2,
    p,
    x,
)  # fmt: skip

SECTION = (2, 5)
ABOUT = "cuba_nonlinear"

TABLE = "Table 1"
R_0 = true.R0
printed_split, split = m + p_i + p_v, m + p_i - p_v
low, high = eta_2, eta_1

SPLIT = "Judged with the true case condition, on m + p_i - p_v (see table-1-cases)."
ORDER = "The table is read with eta_1 as the smaller root, although its formula gives it the plus sign."
SIGN = "The roots depend on the sign of m + p_i - p_v. The extraction may have changed a minus into a plus."


def _saddle_or_node(row: str, case: Basic, what: str, note: str) -> All:
    return All(
        f"table-1-{row}",
        (Implication("saddle", case & (R_0 < 1), roots.saddle(J_2), what="A saddle if R0 < 1"),
         Implication("node", case & (R_0 > 1), roots.node(J_2) & roots.stable(J_2),
                     what="A stable node if R0 > 1")),
        where=TABLE, what=f"{what}, E_2 is a saddle if R0 < 1 and a stable node if R0 > 1",
        note=f"{note} {AT_PRINTED}", uses=("table-1-cases",),
    )  # fmt: skip


EQUILIBRIA = (
    Inequality("nonlinear-H", Eq(Term("H_dot", true.rhs(H), notation=(r"\dot{H}",)), 0),
               states="endemic", where=STABILITY,
               what="H does not change where S and I do not",
               note="H only gains, by vaccination and recovery, so the total population is not constant."),
    All("nonlinear-equilibria",
        (Equilibrium("E_1", E_1, holds_if=(Eq(c, 0),), what="The disease-free point E_1"),
         Equilibrium("E_2", E_2, holds_if=(Eq(c, 0),), what="The endemic point E_2")),
        where=STABILITY, uses=("dfe", "endemic"), conclusion=True,
        what="The nonlinear model has two equilibria, one free of disease and one endemic"),
    Implication("R0-lambda-2", R_0 < 1, true.entry(J_1, 1, 1) < 0, where=THRESHOLD, note=AT_PRINTED,
                what="The eigenvalue lambda_2 at E_1 is negative if R0 < 1", uses=("dfe-lambda-2", "R0")),
    All("dfe-stability",
        (Implication("node", R_0 < 1, roots.node(J_1) & roots.stable(J_1), what="A stable node if R0 < 1"),
         Implication("saddle", R_0 > 1, roots.saddle(J_1), what="A saddle if R0 > 1")),
        where=THRESHOLD, note=AT_PRINTED, uses=("dfe",), conclusion=True,
        what="E_1 is a stable node if R0 < 1, and a saddle if R0 > 1"),
)  # fmt: skip

CASES = (
    Implication("eta-case-1", printed_split >= 0, roots.positive(p, x), holds_if=(split >= 0,),
                where=THRESHOLD, note=SIGN, what="eta_1 and eta_2 are real and positive if m + p_i + p_v >= 0"),
    Implication("eta-case-2", printed_split < 0, Not(roots.real(p, x)), where=THRESHOLD, uses=("eta-case-1",),
                note=SIGN, what="eta_1 and eta_2 are complex conjugates if m + p_i + p_v < 0"),
    Implication("eta-case-2-second-reading", split < 0, Not(roots.real(p, x)), where=THRESHOLD,
                what="eta_1 and eta_2 are complex conjugates if m + p_i - p_v < 0, second reading"),
    Equivalence("table-1-cases", printed_split > 0, roots.real(p, x) & roots.distinct(p, x),
                where=TABLE, note=SIGN, uses=("eta-case-1",),
                what="The sign of m + p_i + p_v tells whether eta_1 and eta_2 are real and distinct"),
    Equivalence("table-1-cases-second-reading", split > 0, roots.real(p, x) & roots.distinct(p, x), where=TABLE,
                what="The sign of m + p_i - p_v tells whether the roots are real and distinct, second reading"),
    Implication("table-1-A", (split > 0) & (low < eta) & (eta < high), roots.focus(J_2) & roots.stable(J_2),
                where=TABLE, note=f"{SPLIT} {ORDER} {AT_PRINTED}", uses=("table-1-cases",),
                what="For eta between the two roots, E_2 is a stable focus"),
    _saddle_or_node("B", (split > 0) & ((eta > high) | (eta < low)), "For eta outside the two roots",
                    f"{SPLIT} {ORDER}"),
    _saddle_or_node("C", split < 0, "Where the two roots are complex", SPLIT),
    Implication("table-1-D", Eq(split, 0) & (Eq(eta, low) | Eq(eta, high)), roots.focus(J_2) & roots.stable(J_2),
                where=TABLE, what="For eta at the double root, E_2 is a stable focus",
                note=f"The eigenvalues there are real and equal, as at a degenerate node. {SPLIT} The "
                     f"condition as printed is never met. {AT_PRINTED}"),
    Implication("endemic-stability", R_0 > 1, roots.stable(J_2), where="Section 3", note=AT_PRINTED,
                what="E_2 is stable if R0 > 1", uses=("endemic",), conclusion=True),
)  # fmt: skip

CLAIMS = (*EQUILIBRIA, *CASES)

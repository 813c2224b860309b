"""Theorem 3: each right-hand side, as a function of its own state, is Lipschitz and may be a contraction."""

from sympy import And, Expr, Symbol

from symbolic.claims import All, Implication, Inequality, true
from symbolic.formula import Term
from symbolic.papers.dominican.model import MODEL, c_S, n_tilde, q_V
from symbolic.papers.dominican.rates import k_1, k_2, k_3, k_4, k_5, k_6, k_7, k_8

SECTION = (3, 9, 1)

RATES = (k_1, k_2, k_3, k_4, k_5, k_6, k_7, k_8)
CONSTANT = true.at(sum(RATES), {c_S: n_tilde})  # free of the states


def _theorem(id: str, holding: tuple[Symbol, ...], note: str) -> All:
    slopes = [Term(f"slope_{x}", true.derivative(true.rhs(x), x, holding)) for x in MODEL.states]

    def below(bound: Expr | int) -> And:
        return And(*((slope < bound) & (-slope < bound) for slope in slopes))

    return All(
        id,
        (Inequality("lipschitz", below(CONSTANT), what="The slopes are bounded"),
         Implication("contraction", And(*(k < 1 for k in RATES)), below(1), what="The slopes lie in (-1, 1)")),
        where="Theorem 3", note=note,
        what="Each equation is Lipschitz in its own state, and a contraction if every k_i < 1",
    )  # fmt: skip


CLAIMS = (
    _theorem("thm-3", (c_S, q_V), "The forces of infection are held fixed, as in the proof."),
    _theorem(
        "thm-3-second-reading", (), "Here c_S and q_V vary with the state, as (3.1) and (3.2) define them."
    ),
)

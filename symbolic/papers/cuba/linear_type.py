"""Section 2.4: the type of the equilibrium of the linear model."""

from sympy import Not

from symbolic.claims import All, Implication, Inequality, roots
from symbolic.formula import Term
from symbolic.papers.cuba import linear
from symbolic.papers.cuba.linear import STABILITY, J, phi, psi

SECTION = (2, 3, 1)
ABOUT = "cuba_linear"

Q = Term("Q", linear.Q)
WIDER = "The paper takes the rates between 0 and 1. The claim is judged for all positive rates."

CLAIMS = (
    Inequality("linear-signs", (psi > 0) & (phi < 0), where=STABILITY, uses=("linear-trace", "linear-det"),
               what="The determinant at E_0 is positive and the trace is negative"),
    All("linear-Q-cases",
        (Implication("node", Q >= 0, roots.node(J) & roots.stable(J), what="A stable node if Q >= 0"),
         Implication("focus", Q < 0, roots.focus(J) & Not(roots.real(J)), what="A focus if Q < 0")),
        where=STABILITY, what="E_0 is a stable node if Q >= 0, and a focus if Q < 0", uses=("linear-Q",)),
    Inequality("linear-Q-sign", Q > 0, where=STABILITY, note=WIDER, uses=("linear-Q",),
               what="The discriminant Q is always positive"),
    Inequality("linear-node", roots.node(J) & roots.distinct(J) & roots.stable(J),
               where=STABILITY, note=WIDER, uses=("linear-Q-sign",), conclusion=True,
               what="E_0 is an asymptotically stable node, with distinct eigenvalues"),
)  # fmt: skip

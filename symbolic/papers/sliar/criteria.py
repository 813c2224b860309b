"""Sections 3.3.4 and 3.3.5: the Routh-Hurwitz conditions, and what the constant coefficients say of R0."""

from sympy import And, symbols

from symbolic.claims import Implication, roots, true
from symbolic.formula import Term
from symbolic.papers.sliar.model import mu
from symbolic.papers.sliar.stability import A, lam

SECTION = (3, 3, 4, 1)
ABOUT = "sliar_symptoms"

DISEASE_FREE, ENDEMIC = "Section 3.3.4", "Section 3.3.5"
GENERAL = "Judged for any real coefficients, and so for those of the model."

a = a_0, a_1, a_2, a_3, a_4 = symbols("a_:5")
b = b_0, b_1, b_2, b_3, b_4 = symbols("b_:5")
quartic = sum(a[k] * lam**k for k in range(5))
quintic = lam**5 + sum(b[k] * lam**k for k in range(5))

# The determinant is the constant term of the whole polynomial, with its factors lambda + A and lambda + mu.
true_a_0 = Term("a_0", true.determinant(true.at_dfe(true.jacobian())) / (A * mu))
true_b_0 = Term("b_0", true.determinant(true.at_endemic(true.jacobian())) / mu)

CLAIMS = (
    Implication("m2-routh-hurwitz-quartic",
                And(*(a_i > 0 for a_i in a), a_3 * a_2 > a_4 * a_1,
                    a_3 * a_2 * a_1 > a_4 * a_1**2 + a_3**2 * a_0),
                roots.stable(quartic, lam), where=DISEASE_FREE, note=GENERAL,
                what="The printed conditions give the quartic's roots negative real parts"),
    Implication("m2-a0-threshold", true_a_0 > 0, true.R0 < 1, where=DISEASE_FREE, uses=("a0",),
                what="From a_0 > 0 it follows that R0 < 1"),
    Implication("m2-routh-hurwitz-quintic",
                And(*(b_i > 0 for b_i in b), b_3 * b_4 > b_2,
                    b_2 * b_3 * b_4 + b_0 * b_4 > b_2**2 + b_1 * b_4**2,
                    (b_1 * b_4 - b_0) * (b_2 * b_3 * b_4 + b_0 * b_4 - b_2**2 - b_1 * b_4**2)
                    > b_0 * (b_3 * b_4 - b_2) ** 2),
                roots.stable(quintic, lam), where=ENDEMIC, note=GENERAL,
                what="The printed conditions give the quintic's roots negative real parts"),
    Implication("m2-b0-threshold", true_b_0 > 0, true.R0 > 1, where=ENDEMIC, uses=("b0",),
                what="From b_0 > 0 it follows that R0 > 1"),
)  # fmt: skip

"""Section 2.3.3: the Routh-Hurwitz conditions for the cubic factor."""

from symbolic.claims import Implication, roots, true
from symbolic.papers.sliar.basic import c_0, c_1, c_2, lam

SECTION = (2, 3, 3)
ABOUT = "sliar_basic"

WHERE = "Section 2.3.3"

CLAIMS = (
    Implication("m1-routh-hurwitz", roots.stable(lam**3 + c_2 * lam**2 + c_1 * lam + c_0, lam),
                (c_2 > 0) & (c_1 > 0) & (c_0 > 0) & (c_1 * c_2 > c_0), where=WHERE, uses=("c0", "c1", "c2"),
                what="The cubic's roots have negative real parts only if all c_i > 0 and c_1 c_2 > c_0"),
    Implication("m1-c0-threshold", c_0 > 0, true.R0 < 1, where=WHERE, uses=("c0", "eq-2.3"),
                what="From c_0 > 0 it follows that R0 < 1"),
)  # fmt: skip

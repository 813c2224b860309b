"""Theorems 4 to 6: existence and local stability of the equilibria."""

from symbolic.claims import All, true
from symbolic.claims.theorems import Exists, Stable, Unstable
from symbolic.papers.philippines.model import N, alpha_s, alpha_v, mu, theta

SECTION = (4, 9)

BELOW, ABOVE = (true.R0 < 1,), (true.R0 > 1,)
LARGE = (
    6 * (alpha_s + 1) / (alpha_s * theta) <= N,
    12 * (alpha_s + alpha_v) / (alpha_s * theta) <= N,
    3 / mu <= N,
)

CLAIMS = (
    Exists("thm-4", "endemic", given=(*ABOVE, *LARGE), where="Theorem 4", conclusion=True,
           what="An endemic equilibrium exists if R0 > 1 and N is above three given bounds",
           note="Existence is judged here, and the printed formula under endemic-E."),
    All("thm-5",
        (Stable("thm-5-below", "disease-free", given=BELOW, what="It is stable if R0 < 1"),
         Unstable("thm-5-above", "disease-free", given=ABOVE, what="It is unstable if R0 > 1")),
        where="Theorem 5", conclusion=True,
        what="The disease-free equilibrium is locally asymptotically stable if R0 < 1 and unstable if R0 > 1"),
    Stable("thm-6", "endemic", given=ABOVE, where="Theorem 6", conclusion=True,
           what="The endemic equilibrium is locally asymptotically stable if R0 > 1",
           note="The theorem is judged apart from its proof, whose Jacobian lacks the terms in E."),
)  # fmt: skip

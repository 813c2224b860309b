"""Section 3.2: global stability of the disease-free equilibrium."""

from symbolic.claims import true
from symbolic.claims.theorems import Stable, StableByComparison, StableWithoutInfection

SECTION = (3, 2, 1, 0)

BELOW = (true.R0 < 1,)

CLAIMS = (
    StableWithoutInfection("cc-condition-1", where="Section 3.2",
                           what="Without infection, the uninfected states tend to their disease-free values",
                           note="The limits are judged apart from the printed solutions that lead to them."),
    StableByComparison("theorem-1", given=BELOW, where="Theorem 1", conclusion=True,
                       what="The disease-free equilibrium is globally stable if R_c < 1 and conditions 1 and 2 hold",
                       note="The conditional alone is judged. See cc-condition-2 and global-stability."),
    Stable("global-stability", "disease-free", globally=True, given=BELOW, uses=("cc-condition-2",),
           where="Section 3.2, Discussion and Conclusion", conclusion=True,
           what="The disease-free equilibrium is globally asymptotically stable whenever R_c < 1",
           note="The statement is made for all parameter values. The counterexample lies within the "
                "parameters' ranges, and is not one of the fitted countries. Dividing every rate and every "
                "theta by one number keeps R_c and the equilibria, so the size of the thetas does not matter."),
)  # fmt: skip

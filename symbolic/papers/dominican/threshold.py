"""Section 4.1: what the control reproduction number is said to decide."""

from symbolic.claims import true
from symbolic.claims.theorems import DiesOut

SECTION = (4, 1, 2)

CLAIMS = (
    DiesOut("rc-threshold", given=(true.R0 < 1,), where="Section 4.1", uses=("eq-4.20",), conclusion=True,
            what="Infection disappears if R_c < 1",
            note="In (3.4), people pass from isolation to E and I_S without any contact. That infection could "
                 "remain if R_c > 1 asserts only a possibility, and is not judged."),
)  # fmt: skip

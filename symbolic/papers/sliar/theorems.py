"""Theorems 3.1 to 3.4 and the conclusions: existence and local stability of the equilibria of system (3.1)."""

from symbolic.claims import All, true
from symbolic.claims.theorems import Exists, Stable, Unstable

SECTION = (3, 3, 6)
ABOUT = "sliar_symptoms"

BELOW, ABOVE = (true.R0 < 1,), (true.R0 > 1,)
LINEAR = "Stability is read as that of the linearisation, so R0 = 1 is left out."

CLAIMS = (
    Exists("theorem-3.1", "disease-free",
           where="Theorem 3.1", what="The disease-free equilibrium always exists", conclusion=True),
    Exists("theorem-3.2", "endemic", count=0, given=(true.R0 <= 1,),
           where="Theorem 3.2", what="An endemic equilibrium exists only if R0 > 1", conclusion=True),
    All("theorem-3.3",
        (Unstable("theorem-3.3-above", "disease-free", given=ABOVE, what="It is unstable if R0 > 1"),
         Stable("theorem-3.3-below", "disease-free", given=BELOW, what="Its eigenvalues are stable if R0 < 1")),
        where="Theorem 3.3", conclusion=True, uses=("m2-routh-hurwitz-quartic",),
        what="The disease-free equilibrium is locally stable only if R0 < 1 and the Routh-Hurwitz conditions hold",
        note=f"{LINEAR} The printed conditions are judged under m2-routh-hurwitz-quartic."),
    All("theorem-3.4",
        (Exists("theorem-3.4-exists", "endemic", count=1, given=ABOVE, what="It exists if R0 > 1"),
         Stable("theorem-3.4-stable", "endemic", given=ABOVE, what="Its eigenvalues are then stable")),
        where="Theorem 3.4", conclusion=True, uses=("m2-routh-hurwitz-quintic",),
        what="The endemic equilibrium exists if R0 > 1, and is locally stable only if the Routh-Hurwitz "
             "conditions hold",
        note="The printed conditions are judged under m2-routh-hurwitz-quintic."),
    Stable("conclusion-E0-stability", "disease-free", given=BELOW, where="Section 5", conclusion=True,
           what="The disease-free equilibrium exists and is locally asymptotically stable if R0 < 1"),
    Stable("conclusion-E1-stability", "endemic", given=ABOVE, where="Section 5", conclusion=True,
           what="The endemic equilibrium exists and is locally asymptotically stable if R0 > 1"),
)  # fmt: skip

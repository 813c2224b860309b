"""Figures 3 to 7: the Monte Carlo plots and the phase portraits."""

from symbolic.claims import Uncheckable

SECTION = (2, 3, 9)
ABOUT = "cuba_linear"

CLAIMS = (
    Uncheckable(
        "figures-3-7",
        "The paper prints neither the sampled points nor the parameter values and initial states.",
        where="Figures 3 to 7",
        what="Monte Carlo plots of the quadratic form Q, and phase portraits of both models",
        note="The studies draw the phase portraits at illustrative values.",
    ),
)

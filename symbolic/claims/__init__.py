"""Claims about a model, and verdicts on them."""

from symbolic.claims import true
from symbolic.claims.judge import judge
from symbolic.claims.kinds import Claim, Equilibrium, Identity, Uncheckable, Unreadable
from symbolic.claims.logic import All, Equivalence, Implication, Inequality
from symbolic.claims.verdict import Counterexample, Difference, Verdict
from symbolic.claims.vocabulary import quantity, reference

__all__ = [
    "All",
    "Claim",
    "Counterexample",
    "Difference",
    "Equilibrium",
    "Equivalence",
    "Identity",
    "Implication",
    "Inequality",
    "Uncheckable",
    "Unreadable",
    "Verdict",
    "judge",
    "quantity",
    "reference",
    "true",
]

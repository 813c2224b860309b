"""Claims about a model, and verdicts on them."""

from symbolic.claims import true
from symbolic.claims.kinds import Claim, Equilibrium, Identity, Uncheckable, Unreadable
from symbolic.claims.verdict import Counterexample, Difference, Verdict

__all__ = [
    "Claim",
    "Counterexample",
    "Difference",
    "Equilibrium",
    "Identity",
    "Uncheckable",
    "Unreadable",
    "Verdict",
    "true",
]

"""Claims about a model, and verdicts on them."""

from symbolic.claims import true
from symbolic.claims.judge import judge
from symbolic.claims.kinds import Claim, Equilibrium, Identity, Uncheckable, Unreadable
from symbolic.claims.logic import All, Equivalence, Implication, Inequality, roots
from symbolic.claims.numeric import Number, Numbers, Ordering, Span, Studied, Value
from symbolic.claims.odes import LongRunBound, Solution, initial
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
    "LongRunBound",
    "Number",
    "Numbers",
    "Ordering",
    "Solution",
    "Span",
    "Studied",
    "Uncheckable",
    "Unreadable",
    "Value",
    "Verdict",
    "initial",
    "judge",
    "quantity",
    "reference",
    "roots",
    "true",
]

"""Claims about a model, and verdicts on them."""

from symbolic.claims import true
from symbolic.claims.identity import equilibrium, judges  # noqa: F401 (they register judges)
from symbolic.claims.judge import judge
from symbolic.claims.kinds import Claim, Equilibrium, Identity, Uncheckable, Unreadable
from symbolic.claims.logic import All, Equivalence, Implication, Inequality, roots
from symbolic.claims.numeric import Number, Numbers, Ordering, Span, Studied, Value
from symbolic.claims.odes import LongRunBound, Solution, initial
from symbolic.claims.theorems import (
    Bounded,
    DiesOut,
    Exists,
    Invariant,
    Monotone,
    NonNegative,
    Stable,
    StableByComparison,
    StableWithoutInfection,
    UniqueSolution,
    Unstable,
)
from symbolic.claims.verdict import Counterexample, Difference, Verdict
from symbolic.claims.vocabulary import quantity, reference

__all__ = [
    "All",
    "Bounded",
    "Claim",
    "Counterexample",
    "DiesOut",
    "Difference",
    "Equilibrium",
    "Equivalence",
    "Exists",
    "Identity",
    "Implication",
    "Inequality",
    "Invariant",
    "LongRunBound",
    "Monotone",
    "NonNegative",
    "Number",
    "Numbers",
    "Ordering",
    "Solution",
    "Span",
    "Stable",
    "StableByComparison",
    "StableWithoutInfection",
    "Studied",
    "Uncheckable",
    "UniqueSolution",
    "Unreadable",
    "Unstable",
    "Value",
    "Verdict",
    "initial",
    "judge",
    "quantity",
    "reference",
    "roots",
    "true",
]

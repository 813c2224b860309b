"""Theorems about solutions and equilibria, as claims. The proofs are those of `symbolic.theory`."""

from symbolic.claims.theorems import equilibria, solutions, stability, trend  # noqa: F401 (register judges)
from symbolic.claims.theorems.kinds import (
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

__all__ = [
    "Bounded",
    "DiesOut",
    "Exists",
    "Invariant",
    "Monotone",
    "NonNegative",
    "Stable",
    "StableByComparison",
    "StableWithoutInfection",
    "UniqueSolution",
    "Unstable",
]

"""Theorems about solutions and equilibria, as claims. The proofs are those of `symbolic.theory`."""

from symbolic.claims.theorems import equilibria, solutions, stability, trend  # noqa: F401 (they register judges)

"""What the judge found about a claim."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from sympy import Expr, Symbol

from symbolic.claims.kinds import Claim

Outcome = Literal["holds", "fails", "same-threshold", "undecided", "unreadable", "uncheckable"]
Basis = Literal["proved", "sampled", "computed"]


@dataclass(frozen=True)
class Counterexample:
    """Exact values of the symbols, and the two sides there: rationals, or floats where irrational.

    For a matrix the two values are those of its first wrong entry, and for a list of roots `derived` is the
    nearest true root, which may be complex. `derived` is None where the quantity does not exist. `state` is
    the endemic equilibrium at the point, if the claim concerns one.
    """

    point: Mapping[Symbol, Expr]
    printed: Expr
    derived: Expr | None
    at_defaults: bool = False
    state: Mapping[Symbol, Expr] = field(default_factory=dict)


@dataclass(frozen=True)
class Difference:
    """A wrong entry of a vector or matrix. Rows and columns count from 1."""

    row: int
    column: int
    printed: Expr
    derived: Expr


@dataclass(frozen=True)
class Verdict:
    """`reason` is plain text: how the claim was proved, what is wrong, what was tried or what is missing.

    `printed` and `derived` are the two sides, as formulas with named terms or matrices of them, free of
    references; None where there is none to show. `relation` gives the printed formula in terms of the
    symbol `derived` (or `R0`), where that was proved: `2*derived`, `R0**2`.
    """

    claim: Claim
    outcome: Outcome
    basis: Basis | None = None
    reason: str = ""
    printed: Any = None
    derived: Any = None
    counterexample: Counterexample | None = None
    differences: tuple[Difference, ...] = ()
    relation: Expr | None = None
    model: str = ""

    @property
    def id(self) -> str:
        return self.claim.id

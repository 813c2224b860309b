"""The derived side of a statement, in the form that a verdict shows."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

from sympy import Basic, Expr, ImmutableMatrix, Symbol

from symbolic.analysis.polynomial import radicals
from symbolic.claims.matrices import Table, factors, polynomial
from symbolic.claims.solutions import GENERAL, Branch
from symbolic.claims.statement import Statement
from symbolic.errors import NotDerived
from symbolic.exact.rational import Field, every_term

MONOMIALS = 300  # in a polynomial that is factored further


def answer(statement: Statement, branch: Branch = GENERAL) -> Any:
    """With formulas for bare implicit symbols, and with roots where radicals give them."""
    derived = statement.derived
    if statement.variable is not None:
        return _roots(derived, statement.variable)
    if not branch.values and any(entry.is_Symbol for entry in Table.of(derived).matrix):
        with suppress(NotDerived):
            branch = next(iter(statement.solutions.branches), GENERAL)
    return (
        derived.applyfunc(branch.explicit)
        if isinstance(derived, ImmutableMatrix)
        else branch.explicit(derived)
    )


def _roots(whole: Expr, x: Symbol) -> Basic:
    """A column of the roots if no factor has a degree above 2, and otherwise the polynomial."""
    roots = root_formulas(whole, x)
    return ImmutableMatrix(roots) if len(roots) == sum(len(part) - 1 for part in factors(whole, x)) else whole


def root_formulas(whole: Expr, x: Symbol) -> list[Expr]:
    """The roots of the factors of degree 1 and 2."""
    parts = [piece for part in factors(whole, x) for piece in _irreducible(part, x)]
    return [root for part in parts if 1 < len(part) <= 3 for root in radicals(part)]


def _irreducible(coefficients: list[Expr], x: Symbol) -> list[list[Expr]]:
    with suppress(NotDerived):
        if len(coefficients) > 2:
            field = Field([whole := polynomial(coefficients, x)], every_term, MONOMIALS)
            found = [
                field.coefficients(f, x) for f, power in field(whole).top.factor()[1] for _ in range(power)
            ]
            if sum(len(part) > 1 for part in found) > 1:
                return [[field.nested(c) for c in part] for part in found]
    return [coefficients]

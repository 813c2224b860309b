"""Conditions on the eigenvalues of a matrix, or on the roots of a real polynomial in `x`.

    roots.stable(true.at_dfe(true.jacobian()))
    roots.real(x**2 + b * x + c, x)

`stable` takes any degree; the others take a 2 by 2 matrix or a quadratic. They speak of the roots alone, so for
an equilibrium they describe its linearisation.
"""

from __future__ import annotations

from typing import Any

from sympy import Symbol
from sympy.core.symbol import Str
from sympy.logic.boolalg import Boolean

from symbolic.claims.true import as_sympy


class Predicate(Boolean):
    """A property by name, then a matrix, or a polynomial and its variable."""

    def _sympystr(self, printer: Any) -> str:
        return f"{self.args[0].name}({printer.doprint(self.args[1])})"


def _said(name: str, value: Any, x: Symbol | None) -> Predicate:
    return Predicate(Str(name), as_sympy(value), *([] if x is None else [x]))


def stable(value: Any, x: Symbol | None = None) -> Predicate:
    """Every root has a negative real part."""
    return _said("stable", value, x)


def unstable(value: Any, x: Symbol | None = None) -> Predicate:
    """Some root has a positive real part."""
    return _said("unstable", value, x)


def real(value: Any, x: Symbol | None = None) -> Predicate:
    """Both roots are real. `Not(real(...))` says that they are complex conjugates."""
    return _said("real", value, x)


def distinct(value: Any, x: Symbol | None = None) -> Predicate:
    return _said("distinct", value, x)


def positive(value: Any, x: Symbol | None = None) -> Predicate:
    """Both roots are real and positive."""
    return _said("positive", value, x)


def node(value: Any, x: Symbol | None = None) -> Predicate:
    """Real roots of one sign, which may be equal."""
    return _said("node", value, x)


def saddle(value: Any, x: Symbol | None = None) -> Predicate:
    """Real roots of opposite signs."""
    return _said("saddle", value, x)


def focus(value: Any, x: Symbol | None = None) -> Predicate:
    """Complex roots off the imaginary axis."""
    return _said("focus", value, x)


def centre(value: Any, x: Symbol | None = None) -> Predicate:
    """Roots on the imaginary axis, other than 0."""
    return _said("centre", value, x)

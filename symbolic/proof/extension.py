"""Rational functions with square roots and other functions adjoined."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from flint import fmpq_mpoly
from sympy import Expr, Piecewise, Pow, Rational, S
from sympy.core.relational import Relational

from symbolic.exact.rational import Field, Opens, Ratio


def _root_beneath(expr: Expr) -> Expr | None:
    """x**(1/q), for x**(p/q)."""
    is_root = expr.is_Pow and expr.exp.is_Rational
    return Pow(expr.base, Rational(1, expr.exp.q), evaluate=False) if is_root else None


def long_division(dividend: list[Ratio], divisor: list[Ratio]) -> tuple[list[Ratio], list[Ratio]]:
    """The quotient and remainder of two polynomials, each given by its coefficients with the constant first."""
    left, (*lower, lead), quotient = list(dividend), divisor, []
    while len(left) > len(lower):
        quotient.append(left.pop() / lead)
        for k, coefficient in enumerate(lower, len(left) - len(lower)):
            left[k] -= quotient[-1] * coefficient
    return quotient[::-1], left


class Extension(Field):
    """A field that also holds the arguments of its functions, and knows the squares of its roots."""

    def __init__(self, formulas: Iterable[Expr], opens: Opens, budget: int) -> None:
        formulas, examined = list(formulas), set()
        while True:
            super().__init__(formulas, opens, budget)
            if not (new := [x for x in self.variables if x.args and x not in examined]):
                break
            examined.update(new)
            formulas += [part for x in new for part in self.parts(x)]
        for function in examined:
            del self._known[function]
        self.radicands: dict[Expr, Ratio] = {}  # by root; each after the roots that it contains

    def parts(self, function: Expr) -> list[Expr]:
        """What the field must hold in order to express a function."""
        if (root := _root_beneath(function)) is not None:
            return [function.base, root]
        if isinstance(function, Piecewise):
            sides = [side for relation in function.atoms(Relational) for side in relation.args]
            return [*sides, *(value for value, _ in function.args)]
        return [argument for argument in function.args if isinstance(argument, Expr)]

    def variable(self, expr: Expr) -> Ratio:
        return self.ratio(self.context.gen(self._index[expr]))

    def _convert(self, expr: Any) -> Ratio:
        if expr not in self._known and expr in self._index:
            if (root := _root_beneath(expr)) not in (None, expr):
                self._known[expr] = self._convert(root) ** expr.exp.p
            else:
                self._known[expr] = (
                    self.root(expr) if expr.is_Pow and expr.exp == S.Half else self.function(expr)
                )
        return super()._convert(expr)

    def function(self, expr: Expr) -> Ratio:
        return self.variable(expr)

    def root(self, expr: Expr) -> Ratio:
        radicand = self._convert(expr.base)
        self.radicands[expr] = radicand
        return self.variable(expr)

    def outer_root(self, polynomial: fmpq_mpoly) -> Expr | None:
        """A root in the polynomial that none of its other roots contains."""
        degrees = polynomial.degrees()
        return next((root for root in reversed(self.radicands) if degrees[self._index[root]] > 0), None)

    def split(self, polynomial: fmpq_mpoly, root: Expr) -> tuple[Ratio, Ratio]:
        """A and B, free of the root, such that the polynomial is A + B*root."""
        parts = [self.ratio(0 * self.one)] * 2
        for k, coefficient in enumerate(self.coefficients(polynomial, root)):
            parts[k % 2] += self.ratio(coefficient) * self.radicands[root] ** (k // 2)
        return parts[0], parts[1]

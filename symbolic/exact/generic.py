"""A point with no coincidences, to find structure cheaply: ranks, zero pivots, proportional rows.

A formula that is not zero there is not identically zero. The converse is only very likely, so callers
that build a result on a zero confirm it with `rational.vanishes`.
"""

from __future__ import annotations

import hashlib
from collections.abc import Mapping

from flint import fmpq
from sympy import Expr, Symbol

from symbolic.exact.point import Number, Point, Undefined, rational, sign
from symbolic.exact.rational import vanishes


class Generic(Point):
    """Gives each symbol a fraction in (0, 1/4) that depends on its name alone, so that 1 - p is positive."""

    def __init__(self) -> None:
        super().__init__({})

    def _compute(self, expr: Expr) -> Number:
        if type(expr) is Symbol:
            digest = hashlib.blake2b(expr.name.encode(), digest_size=4).digest()
            return fmpq(int.from_bytes(digest) + 2**30, 5 * 2**32)
        return super()._compute(expr)

    def number(self, formula: Expr) -> fmpq:
        return rational(self(formula))

    def looks_zero(self, formula: Expr) -> bool:
        try:
            return not sign(self(formula))
        except Undefined:
            return False

    def is_zero(self, formula: Expr) -> bool:
        """Proved identically zero. Far quicker than `vanishes` on formulas that are not."""
        return self.looks_zero(formula) and vanishes(formula)

    def ratio(self, vector: Mapping[Expr, Expr], unit: Mapping[Expr, Expr]) -> Expr | None:
        """The factor by which one sparse vector is a multiple of another, if it is."""
        if vector.keys() != unit.keys():
            return None
        first, *rest = unit
        factor = vector[first] / unit[first]
        return factor if all(self.is_zero(vector[key] - factor * unit[key]) for key in rest) else None

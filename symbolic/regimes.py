"""Where a model's rates jump or bend, so that a solver can stop there."""

from __future__ import annotations

from itertools import combinations

from sympy import Abs, Expr, Heaviside, Max, Min, Mod, Piecewise, ceiling, floor, preorder_traversal, sign
from sympy.core.relational import Relational

from symbolic.formula import inputs, terms
from symbolic.model import TIME, Model


def regimes(model: Model) -> list[Expr]:
    """Integer-valued formulas, one of which changes wherever a rate jumps, or bends at a moment in time.

    A bend in the states alone is left out: it cannot hide a pulse, and error control copes with it.
    """
    rates = list(model.written.values())
    found: dict[Expr, None] = {}
    for formula in [*(term.definition for term in terms(*rates)), *rates]:
        for part in preorder_traversal(formula):
            if isinstance(part, Relational):
                found[_positive(part.lhs - part.rhs)] = None
            elif isinstance(part, sign | Heaviside):
                found[_positive(part.args[0])] = None
            elif isinstance(part, floor | ceiling):
                found[part] = None
            elif isinstance(part, Mod):
                found[floor(part.args[0] / part.args[1])] = None
            elif isinstance(part, Abs | Max | Min):
                gaps = [a - b for a, b in combinations(part.args, 2)] or part.args
                found |= {_positive(gap): None for gap in gaps if TIME in inputs(gap)}
    return [regime for regime in found if inputs(regime) & {TIME, *model.states}]


def _positive(value: Expr) -> Expr:
    return Piecewise((1, value > 0), (0, True))

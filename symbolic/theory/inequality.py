"""Inequalities in states and parameters as conclusions: proved, refuted at an exact point, or neither."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import replace

from flint import fmpq
from sympy import Expr, S, Symbol

from symbolic.domain import Domain, Interval, Sample
from symbolic.exact.point import Point, Undefined, sign, to_sympy
from symbolic.formula import inputs
from symbolic.proof.conclusion import Conclusion, Witness
from symbolic.proof.sign import prove_nonnegative, prove_sign

SAMPLES = 48  # points tried for a counterexample


def orthant(domain: Domain, states: Iterable[Symbol]) -> Domain:
    """The domain in which these states may be zero as well as positive."""
    closed = dict.fromkeys(states, Interval(fmpq(0), None, True))
    return replace(domain, intervals={**closed, **domain.intervals})


def points(domain: Domain, count: int = SAMPLES) -> Iterator[Sample]:
    """The default values, and then seeded points."""
    if domain.default_sample is not None:
        yield domain.default_sample
    yield from domain.samples(count)


def sign_at(point: Point, formula: Expr) -> int | None:
    try:
        return sign(point(formula))
    except Undefined:
        return None


def witness(
    point: Sample,
    shows: Mapping[str, Expr],
    states: Collection[Symbol] = (),
    fixed: Mapping[Symbol, Expr] | None = None,
) -> Witness:
    """The values on which the formulas in `shows` depend. `fixed` has the states that were substituted."""
    fixed = fixed or {}
    used = frozenset().union(*map(inputs, (*shows.values(), *fixed.values())))
    used = used.union(*(condition.inputs for condition in point.domain.conditions_on(used)))
    return Witness(
        {p: to_sympy(point(p)) for p in sorted(used.difference(states), key=str)},
        {x: to_sympy(point(fixed.get(x, x))) for x in states if x in used or x in fixed},
        {name: to_sympy(point(formula)) for name, formula in shows.items()},
    )


def holds(
    formula: Expr,
    domain: Domain,
    name: str,
    states: Collection[Symbol] = (),
    fixed: Mapping[Symbol, Expr] | None = None,
    strictly: bool = False,
) -> Conclusion:
    """Whether the formula, called `name`, is at least 0; or `strictly`, positive inside the domain."""
    if formula.has(S.NaN, S.ComplexInfinity):
        return Conclusion("undecided", f"{name} is not defined")
    if prove_sign(formula, domain) == 1 if strictly else prove_nonnegative(formula, domain):
        return Conclusion("proved", f"{name} is {'positive' if strictly else 'never negative'}")
    condition = (formula > 0 if strictly else formula >= 0,)
    for point in points(domain):
        if (side := sign_at(point, formula)) == -1 or (strictly and side == 0):
            found = witness(point, {name: formula}, states, fixed)
            return Conclusion("refuted", f"{name} can be {'negative' if side else 'zero'}", found, condition)
    reason = f"the sign of {name} was not proved, and {SAMPLES} points gave no counterexample"
    return Conclusion("undecided", reason, conditions=condition)


def together(parts: Iterable[Conclusion], reason: str) -> Conclusion:
    """The conjunction: proved for `reason`, or as its worst part, with the conditions of all."""
    left = [part for part in parts if not part.proved]
    if not left:
        return Conclusion("proved", reason)
    worst = next((part for part in left if part.status == "refuted"), left[0])
    conditions = tuple(dict.fromkeys(c for part in left for c in part.conditions))
    mendable = all(part.conditions for part in left) and S.false not in conditions
    return replace(worst, conditions=conditions if mendable else ())

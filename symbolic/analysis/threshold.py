"""The value of one parameter at which R0 = 1, with the others held fixed."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

from flint import arb, fmpq_mpoly
from sympy import Add, Expr, S, Symbol

from symbolic.analysis.crossing import crossings_of_one
from symbolic.analysis.names import Names, lettered
from symbolic.analysis.next_generation import NextGeneration
from symbolic.analysis.polynomial import radicals, real_roots
from symbolic.domain import Domain
from symbolic.errors import NotDerived, OverBudget
from symbolic.exact.generic import Generic
from symbolic.exact.point import Number, Point, Undefined, is_tiny, rational, to_float, to_sympy
from symbolic.exact.rational import Field, Opens, all_but_sums, no_term
from symbolic.exact.shorten import direct, gathered, size
from symbolic.formula import inputs, named, terms
from symbolic.model import Model
from symbolic.proof.sign import prove_sign

MAX_TERMS = 400
MAX_NAMED = 90  # terms in an R0 whose thresholds are sought in closed form


@dataclass(frozen=True)
class Threshold:
    """Where R0 = 1 in one parameter.

    `formulas` are closed forms. Each is a threshold wherever it lies in the domain and gives R0 = 1; they
    are `complete` if there can be no other, so that a complete and empty list means there is none.
    `values` are the thresholds at the default values (None without defaults), and are `exhaustive` unless
    they come from a scan. `note` says the outcome in words.
    """

    parameter: Symbol
    formulas: tuple[Expr, ...]
    complete: bool
    values: tuple[float, ...] | None
    exhaustive: bool
    note: str


class Thresholds:
    """Solves det(I - K) = 0 on each block that depends on a parameter, and keeps the roots where R0 is 1."""

    def __init__(self, generation: NextGeneration, domain: Domain, at: Point) -> None:
        self.generation, self.domain, self.at = generation, domain, at
        self.model, self.r0 = generation.names.model, generation.r0
        self._large = len(terms(self.r0)) > MAX_NAMED or any(block.gap is None for block in generation.blocks)

    def of(self, p: Symbol) -> Threshold:
        if p not in self.r0.inputs:
            return Threshold(p, (), True, (), True, f"R0 does not depend on {p}")
        closed = (
            [None] if self._large else [_closed_forms(gap, p, self.generation.names) for gap in self._gaps(p)]
        )
        roots = [root for found in closed for root in found or ()]
        formulas = tuple(root for root in roots if not _outside(root, p, self.model, self.domain))
        complete = None not in closed
        if complete and not formulas:
            return Threshold(p, (), True, (), True, f"no value of {p} in its domain gives R0 = 1")
        note = "" if complete else f"{p} solves R0 = 1 implicitly"
        try:
            values, exhaustive = self.values(p)
        except Undefined:
            return Threshold(p, formulas, complete, None, False, note)
        if not values:
            searched = "in its domain" if exhaustive else "in the range scanned"
            note = f"at the default values no {p} {searched} gives R0 = 1"
        return Threshold(p, formulas, complete, tuple(map(to_float, values)), exhaustive, note)

    def _gaps(self, p: Symbol) -> list[Expr]:
        return [block.gap for block in self.generation.blocks if p in inputs(block.radius)]

    def values(self, p: Symbol) -> tuple[list[Number], bool]:
        """The thresholds at the point, and whether they are certain to be all."""
        factors = None
        if not self._large:
            with suppress(_NotRational, OverBudget):
                factors = [factor for gap in self._gaps(p) for factor in _polynomial(gap, p, self.at)[1]]
        if factors is None:
            return [arb(value) for value in self._scanned[p] if self._admits(p, arb(value))], False
        found = []
        for root in (
            root for factor in factors for root in real_roots([c.leading_coefficient() for c in factor])
        ):
            with suppress(Undefined):
                if self._admits(p, root) and is_tiny(Point(self.at.values | {p: root})(self.r0) - 1):
                    found.append(root)
        return sorted(found, key=rational), True

    @cached_property
    def _scanned(self) -> dict[Symbol, list[float]]:
        return crossings_of_one(
            self.r0, [p for p in self.model.parameters if p in self.r0.inputs], self.model, self.at
        )

    def _admits(self, p: Symbol, value: Number) -> bool:
        bearing = [constraint for constraint in self.model.constraints if p in inputs(constraint)]
        inside = self.model.parameters[p].admits(to_sympy(value))
        return inside and all(Point(self.at.values | {p: value}).holds(constraint) for constraint in bearing)


class _NotRational(NotDerived):
    pass


def _polynomial(
    gap: Expr, p: Symbol, at: Point | None = None, opens: Opens = no_term, budget: int = MAX_TERMS
) -> tuple[Field, list[list[fmpq_mpoly]]]:
    """The irreducible factors in `p` of the numerator. What is free of `p` stays closed, or is fixed at `at`."""

    def fixed(part: Expr) -> Number | None:
        return rational(at(part)) if at and p not in inputs(part) else None

    field = Field([gap], lambda term: p in term.inputs or opens(term), budget, fixed)
    if any(p in inputs(variable) and variable != p for variable in field.variables):
        raise _NotRational(f"R0 is not rational in {p}")
    factors = [field.coefficients(factor, p) for factor, _ in field(gap).top.factor()[1]]
    return field, [coefficients for coefficients in factors if len(coefficients) > 1]


def _closed_forms(gap: Expr, p: Symbol, names: Names) -> list[Expr] | None:
    """Closed terms can hide a cancellation, so the best form has the degree that a generic point shows."""
    point, best = Generic(), None
    with suppress(NotDerived):
        degrees = [len(factor) - 1 for factor in _polynomial(gap, p, point)[1]]
        if max(degrees, default=0) > 2:
            return None
        for bundle, opens, budget in (
            (False, no_term, 12),
            (False, all_but_sums, 12),
            (True, no_term, MAX_TERMS),
        ):
            with suppress(OverBudget):
                field, factors = _polynomial(
                    _bundled(gap, p, names) if bundle else gap, p, None, opens, budget
                )
                written = [[field.nested(c) for c in coefficients] for coefficients in factors]
                for coefficients in written:
                    while len(coefficients) > 1 and point.is_zero(coefficients[-1]):
                        coefficients.pop()
                if all(len(coefficients) <= 3 for coefficients in written):
                    best = [coefficients for coefficients in written if len(coefficients) > 1]
                    if sum(len(coefficients) - 1 for coefficients in best) == sum(degrees):
                        break
    return (
        None if best is None else [root for coefficients in best for root in _roots(coefficients, p, names)]
    )


def _roots(coefficients: list[Expr], p: Symbol, names: Names) -> list[Expr]:
    if coefficients[-1].could_extract_minus_sign():
        coefficients = [-c for c in coefficients]
    if len(coefficients) == 3 or sum(map(size, coefficients)) > 40:
        meaning = f"coefficient of {p}^{{}} in the equation R0 = 1"
        coefficients = [names.indexed("u", (p, k), c, meaning.format(k)) for k, c in enumerate(coefficients)]
    return [direct(root, lettered("w"), 30) for root in radicals(coefficients)]


def _bundled(gap: Expr, p: Symbol, names: Names) -> Expr:
    """Open the terms that depend on `p`, and name each long part that does not, so that it is one variable."""
    opened: dict[Expr, Expr] = {}
    rests: dict[Expr, Expr] = {}

    def bundle(expr: Expr) -> Expr:
        if expr in opened or not expr.args:
            return opened.get(expr, expr)
        free = [part for part in expr.args if p not in inputs(part)]
        if not (expr.is_Add or expr.is_Mul):
            return expr.func(*(part if part in free else bundle(part) for part in expr.args))
        rest = gathered(free) if expr.is_Add else expr.func(*free)
        if rest.has(Add) and rest not in rests:
            rests[rest] = names.indexed("w", (p, len(rests) + 1), rest, f"a part of R0 that is free of {p}")
        return expr.func(rests.get(rest, rest), *(bundle(part) for part in expr.args if part not in free))

    for term in terms(gap):
        if p in term.inputs:
            opened[term] = named(term.name, bundle(term.definition))
    return bundle(gap)


def _outside(root: Expr, p: Symbol, model: Model, domain: Domain) -> bool:
    """Proved to lie outside the parameter's domain, whatever the other parameters are."""
    low, high = model.parameters[p].domain or (S.Zero, S.Infinity)
    if root == low and model.parameters[p].domain is None:
        return True
    margins = [side * (root - end) for side, end in ((1, low), (-1, high)) if end.is_finite]
    return len(terms(root)) <= 12 and any(prove_sign(margin, domain, 2_000) == -1 for margin in margins)

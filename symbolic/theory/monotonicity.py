"""Whether R0 rises or falls in each parameter."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass
from functools import reduce
from typing import Literal

from sympy import Basic, Expr, Mul, Symbol

from symbolic.calculus import derivative, partials
from symbolic.derivation import Derivation
from symbolic.domain import Domain
from symbolic.errors import NotDerived
from symbolic.exact.rational import Field, all_but_sums, every_term
from symbolic.exact.shorten import size
from symbolic.formula import inputs, terms
from symbolic.proof.conclusion import Witness
from symbolic.proof.sign import possible_signs, prove_sign
from symbolic.proof.signs import ANY, MINUS, NOT_MINUS, NOT_PLUS, PLUS, ZERO, Signs, plus, times
from symbolic.stage import stage
from symbolic.theory.assumptions import feasibility, regular_splitting
from symbolic.theory.inequality import points, sign_at, witness

Direction = Literal["rises", "falls", "never falls", "never rises", "constant", "depends", "undecided"]
_DIRECTIONS: dict[Signs, Direction] = {
    PLUS: "rises",
    MINUS: "falls",
    NOT_MINUS: "never falls",
    NOT_PLUS: "never rises",
    ZERO: "constant",
}
BUDGET = 3000  # monomials in one polynomial
MAX_TERMS = 24  # named terms in a formula whose derivative is multiplied out
MAX_EXPANSIONS = 400  # such derivatives for one model
MAX_CONDITION = 60  # names and numbers in a condition that is worth stating
WORK = 12_000  # named terms of R0 times the points at which its slopes are evaluated


@dataclass(frozen=True)
class Trend:
    """How R0 moves as one parameter grows, inside the domain. All but "depends" and "undecided" are proofs.

    R0 "depends" where it rises at `rising` and falls at `falling`. It rises exactly where `condition` holds.
    """

    direction: Direction
    condition: Basic | None = None
    rising: Witness | None = None
    falling: Witness | None = None


@stage
def monotonicity(derivation: Derivation) -> dict[Symbol, Trend]:
    return trends(derivation, derivation.domain)


def trends(derivation: Derivation, domain: Domain) -> dict[Symbol, Trend]:
    """On the part of the domain in which the disease-free state is feasible."""
    slopes = _Slopes(derivation, domain.given(*feasibility(derivation)).interior)
    return {p: slopes.trend(p) for p in derivation.model.parameters}


class _Slopes:
    def __init__(self, derivation: Derivation, domain: Domain) -> None:
        self.derivation, self.domain, self.expansions = derivation, domain, 0
        self.generation = generation = derivation.next_generation
        self.entries = [
            entry
            for block in generation.blocks
            for x in block.states
            for y, entry in generation.k[x].items()
            if y in block.states
        ]
        self.terms = terms(*self.entries)
        self.points = list(points(domain, max(12, min(120, WORK // (1 + len(self.terms))))))
        # The radius of a non-negative matrix rises with each entry, strictly if the matrix is irreducible.
        signs = frozenset().union(*map(self._signs, self.entries))
        self.regular = regular_splitting(derivation).proved
        strict = signs == PLUS and len(generation.blocks) == 1
        self.gain = PLUS if strict else NOT_MINUS if -1 not in signs or self.regular else ANY

    def _signs(self, formula: Expr) -> Signs:
        return possible_signs(formula, self.domain, BUDGET)

    def trend(self, p: Symbol) -> Trend:
        r0 = self.derivation.r0
        if p not in r0.inputs:
            return Trend("constant")
        if (signs := self._through_k(p, False)) in _DIRECTIONS:
            return Trend(_DIRECTIONS[signs])
        slope = self.derivation.sensitivity.derivatives[p]
        if found := self._both_ways(p, slope, 12):
            return found
        signs = self._through_k(p, True)
        if signs not in _DIRECTIONS:
            signs &= self._through_f_and_v(p)
        if len(signs) > 1 and self._affords(r0):
            signs &= self._signs(slope)
        if signs in _DIRECTIONS:
            return Trend(_DIRECTIONS[signs])
        return self._both_ways(p, slope, len(self.points)) or Trend("undecided", self._condition(p))

    def _affords(self, formula: Expr) -> bool:
        if self.expansions >= MAX_EXPANSIONS or len(terms(formula)) > MAX_TERMS:
            return False
        self.expansions += 1
        return True

    def _through_k(self, p: Symbol, expand: bool) -> Signs:
        """The chain rule in signs, over the named terms. `expand` multiplies out the short ones that it misses."""
        known = {p: PLUS}

        def slope(formula: Expr, whole: Expr) -> Signs:
            inner = partials(formula)
            parts = (times(known[x], self._signs(inner[x])) for x in inner.keys() & known.keys())
            signs = reduce(plus, parts, ZERO)
            if signs == ANY and expand and self._affords(whole):
                return self._signs(derivative(whole, p))
            return signs

        for term in self.terms:
            if p in term.inputs:
                known[term] = slope(term.definition, term)
        moved = [
            slope(entry, entry) if not entry.is_Atom else known.get(entry, ZERO) for entry in self.entries
        ]
        return times(self.gain, reduce(plus, moved, ZERO))

    def _through_f_and_v(self, p: Symbol) -> Signs:
        """K = F V^-1 grows with each entry of F, and shrinks with each entry of the M-matrix V."""
        if not self.regular:
            return ANY
        signs = ZERO
        for side, matrix in ((NOT_MINUS, self.generation.f), (NOT_PLUS, self.generation.v)):
            for entry in (entry for row in matrix.values() for entry in row.values() if p in inputs(entry)):
                if (signs := plus(signs, times(side, self._signs(derivative(entry, p))))) == ANY:
                    return ANY
        return signs

    def _both_ways(self, p: Symbol, slope: Expr, count: int) -> Trend | None:
        sides = {}
        for point in self.points[:count]:
            sides.setdefault(sign_at(point, slope), point)
            if 1 in sides and -1 in sides:
                rising, falling = (witness(sides[side], {f"dR0/d{p}": slope}) for side in (1, -1))
                return Trend("depends", self._condition(p), rising, falling)
        return None

    def _condition(self, p: Symbol) -> Basic | None:
        """The factors of the slope whose sign is open, where R0 is a sum or a root of a product."""
        block, *others = self.generation.blocks
        if others or block.form not in ("trace", "cycle") or not self._affords(block.gap):
            return None
        slope, found = -derivative(block.gap, p), []
        for opens in (all_but_sums, every_term):
            with suppress(NotDerived, ZeroDivisionError):
                field = Field([slope], opens, BUDGET // 4)
                side, unsigned = 1, []
                for factor in Mul.make_args(field.formula(field(slope))):
                    if known := prove_sign(factor, self.domain, BUDGET):
                        side *= known
                    else:
                        unsigned.append(factor)
                found.append(side * Mul(*unsigned))
        shortest = min(found, key=size, default=None)
        return shortest > 0 if shortest is not None and size(shortest) <= MAX_CONDITION else None

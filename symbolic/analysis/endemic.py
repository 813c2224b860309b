"""Equilibria with infection: reduce to a core, eliminate down to one polynomial, and solve it if it is short."""

from __future__ import annotations

from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass

from flint import fmpq_poly
from sympy import Expr, Mul, S, Symbol

from symbolic.analysis.branches import is_feasible, solved
from symbolic.analysis.elimination import Component, Elimination
from symbolic.analysis.family import Equilibrium, Family
from symbolic.analysis.flows import Network, rate
from symbolic.analysis.linear import Solver, Sparse
from symbolic.analysis.reduction import Reduction
from symbolic.analysis.structure import Total, replenished
from symbolic.errors import NotDerived, OverBudget
from symbolic.exact.point import Point, rational
from symbolic.exact.rational import every_term, no_term
from symbolic.exact.shorten import gathered, size
from symbolic.formula import Term, inputs, substitute, terms
from symbolic.model import Model

_MAX_FORCES = 4  # beyond this many, elimination is not tried
_MAX_OPEN = 40  # named terms in a core that elimination may open


@dataclass(frozen=True)
class Endemic:
    """The equilibria at which every infected state is positive. With no families there are none."""

    model: Model
    families: tuple[Family, ...]

    @property
    def branches(self) -> tuple[dict[Symbol, Expr], ...]:
        return tuple(branch for family in self.families for branch in family.branches)

    @property
    def closed(self) -> bool:
        """Whether the branches are all that there is."""
        return all(family.complete and (family.branches or not family.unknowns) for family in self.families)

    def at(self, point: Point) -> tuple[list[Equilibrium], bool]:
        """The equilibria at given values, the least infected first, and whether they are certain to be all."""
        results = [family.at(point, self.model) for family in self.families]
        found = [equilibrium for equilibria, _ in results for equilibrium in equilibria]
        found.sort(key=lambda e: [rational(e.state[x]) for x in self.model.infected])
        distinct = [e for i, e in enumerate(found) if i == 0 or e.floats != found[i - 1].floats]
        return distinct, all(exhaustive for _, exhaustive in results)


def endemic(
    network: Network, totals: Collection[Total], r0: Term | None, absent: Collection[Symbol] = ()
) -> Endemic:
    """With `absent`, the equilibria on the boundary where those states are zero. `r0` only shortens formulas."""
    reduction = Reduction(network, totals, absent)
    families = _eliminated(reduction)
    if families is None:
        families = [in_forces(reduction)]
    closed = [solved(family, reduction, r0) for family in families if is_feasible(family.state, reduction)]
    return Endemic(network.model, tuple(family for family in closed if family is not None))


def _eliminated(reduction: Reduction) -> list[Family] | None:
    """Families in one unknown. Named coefficients can hide a factor or a sign, so both ways are tried."""
    if len(reduction.infected) > _MAX_FORCES and reduction.forces:
        return None
    equations, domain = [rate(row) for row in reduction.core.values()], reduction.network.domain
    positive = (*reduction.infected, *reduction.sums)
    results = []
    for opens in (no_term, every_term)[: 1 + (len(terms(*equations)) <= _MAX_OPEN)]:
        with suppress(OverBudget, ZeroDivisionError):
            done = Elimination(equations, tuple(reduction.core), domain, opens, positive, reduction.infected)
            families = [_family(component, done, reduction) for component in done.components]
            families = [family for family in families if is_feasible(family.state, reduction)]
            if any(len(family.equations) < len(family.unknowns) for family in families):
                raise NotDerived("the endemic equilibria are not isolated: they form a continuum")
            complete = all(family.complete for family in families)
            single = all(len(family.equations) == len(family.unknowns) <= 1 for family in families)
            if single and (complete or len(reduction.forces) < 2):
                hides = any(_hides_a_factor(family, reduction) for family in families)
                results.append(((not complete, hides, len(families), _length(families)), families))
                if complete and not hides and _length(families) > 150:
                    break
    return min(results, key=lambda result: result[0])[1] if results else None


def _length(families: list[Family]) -> int:
    equations = [equation for family in families for equation in family.equations]
    return sum(map(size, equations)) + sum(size(term.definition) + 1 for term in terms(*equations))


def _hides_a_factor(family: Family, reduction: Reduction) -> bool:
    values = [reduction.network.expansion.point.number(c) for c in family.coefficients]
    return bool(values) and (0 in (values[0], values[-1]) or len(fmpq_poly(values).factor()[1]) > 1)


def _starred(
    unknowns: Collection[Symbol], reduction: Reduction
) -> tuple[dict[Symbol, Expr], dict[Symbol, Expr]]:
    """A symbol for each unknown that is no state's own, and what each stands for."""
    meanings, model = reduction.forces | reduction.sums, reduction.network.model
    symbols = {x: x if x in meanings else Symbol(model.fresh(f"{x}_star")) for x in unknowns}
    return symbols, {symbol: meanings.get(x, x) for x, symbol in symbols.items()}


def _name(reduction: Reduction, x: Symbol, value: Expr) -> Expr:
    plain = x if x in reduction.network.model.states else Symbol(x.name.removesuffix("_star"))
    return reduction.names.endemic(plain, value, (reduction.forces | reduction.sums).get(x, plain))


def _family(component: Component, done: Elimination, reduction: Reduction) -> Family:
    field = done.field
    core, meanings = _starred(component.unknowns, reduction)
    equations = tuple(substitute(field.nested(equation), core) for equation in component.equations)
    coefficients: list[Expr] = []
    if len(component.unknowns) == len(component.equations) == 1:
        coefficients = [
            field.nested(c) for c in field.coefficients(component.equations[0], component.unknowns[0])
        ]
        if any(component.unknowns[0] in inputs(c) for c in coefficients):
            coefficients = []
    for x, value in component.solved:
        core[x] = _name(reduction, x, substitute(value, core))
    state = reduction.state(core)
    return Family(
        tuple(meanings), meanings, equations, state, tuple(coefficients), (), component.complete, done.generic
    )


def in_forces(reduction: Reduction) -> Family:
    """Hold the forces fixed and solve for the rest, which is linear; failing that, leave the core as it is."""
    unknowns = list(reduction.infected)
    for shape in (shape for x, row in reduction.core.items() if x not in reduction.infected for shape in row):
        while _carrier(shape, rest := [x for x in reduction.core if x not in unknowns]) is None:
            unknowns.append([x for x in rest if x in inputs(shape)][-1])
    rest = [x for x in reduction.core if x not in unknowns]
    core, meanings = _starred(unknowns, reduction)
    matrix: dict[Symbol, dict[Symbol, Expr]] = {x: {} for x in rest}
    for x in rest:
        for shape, weight in reduction.core[x].items():
            carrier = _carrier(shape, rest)
            matrix[x][carrier] = matrix[x].get(carrier, S.Zero) - weight * substitute(shape / carrier, core)
    sources = {x: -matrix[x].pop(S.One, S.Zero) for x in rest}
    try:
        core |= dict.fromkeys(rest, S.Zero) | Solver(matrix, reduction.names).solve(
            sources, lambda x, v: _name(reduction, x, v)
        )
    except NotDerived:
        unknowns = list(reduction.core)
        core, meanings = _starred(unknowns, reduction)
    equations = [substitute(_balance(reduction, x), core) for x in unknowns]
    emptied = {x: matrix[x] for x in rest if core[x] == 0}
    complete = _misses_none(unknowns, emptied, reduction)
    return Family(tuple(meanings), meanings, tuple(equations), reduction.state(core), complete=complete)


def _misses_none(unknowns: Collection[Symbol], emptied: Sparse, reduction: Reduction) -> bool:
    """Unknowns are taken to be positive, and an equation like (c I - d) Z = 0 is solved as Z = 0 alone."""
    network = reduction.network
    may_vanish = set(network.model.uninfected) - replenished(network, reduction.absent)
    return may_vanish.isdisjoint(unknowns) and all(
        row.keys() & emptied.keys() == {x} and network.expansion.sign(row[x]) for x, row in emptied.items()
    )


def _carrier(shape: Expr, states: Collection[Symbol]) -> Expr | None:
    """The one of `states` that a shape is proportional to, 1 if it uses none, and None if it is not linear."""
    carrier = next((factor for factor in Mul.make_args(shape) if factor in states), S.One)
    return carrier if inputs(shape / carrier).isdisjoint(states) else None


def _balance(reduction: Reduction, x: Symbol) -> Expr:
    """Gains over losses, less 1: unlike their difference, it has no root at zero infection and no scale."""
    point, row = reduction.network.expansion.point, reduction.core[x]
    gains = gathered(w * shape for shape, w in row.items() if point(w) > 0)
    losses = gathered(-w * shape for shape, w in row.items() if not point(w) > 0)
    return gains / losses - 1 if losses != 0 else gains

"""The disease-free equilibrium, or the terms that prevent one."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

from sympy import Abs, Add, Expr, Max, Min, Mul, Piecewise, S, Symbol, Tuple, preorder_traversal, sign

from symbolic.analysis.elimination import Elimination, closed_forms
from symbolic.analysis.flows import Network, rate
from symbolic.analysis.graph import blocks
from symbolic.analysis.linear import Solver, is_singular, sparse
from symbolic.analysis.names import Names
from symbolic.analysis.population import naive_population
from symbolic.analysis.structure import accumulators, conserved
from symbolic.calculus import jacobian
from symbolic.errors import NotDerived
from symbolic.exact.point import Point
from symbolic.exact.rational import no_term, vanishes
from symbolic.exact.shorten import direct
from symbolic.formula import Term, divides_by_zero, inline, inputs, substitute
from symbolic.proof.identity import prove_equal
from symbolic.proof.sign import prove_sign
from symbolic.regimes import bends, jumps

State = dict[Symbol, Expr]


@dataclass(frozen=True)
class DiseaseFree:
    """The state at which R0 is taken.

    `state` leaves out accumulators that keep growing there. `obstacles` gives each rate that is not zero
    at it: if there are any it is no equilibrium, and R0 is only formal. `assumed` lists the states whose
    values neither the equations nor the model's author fixed, and `free` those that the equations did not.
    `others` are further equilibria without infection, each by the states in which it differs.
    """

    state: State
    obstacles: dict[Symbol, Expr]
    accumulators: tuple[Symbol, ...]
    free: tuple[Symbol, ...]
    assumed: tuple[Symbol, ...]
    others: tuple[State, ...]

    @property
    def exists(self) -> bool:
        return not self.obstacles

    def at(self, formula: Expr) -> Expr:
        """A formula, or a matrix of them, at this state."""
        return substitute(formula, self.state, "_0", "0")


def require_slopes(states: Iterable[Symbol], network: Network, at: DiseaseFree) -> None:
    """Refuse to linearise these equations if one jumps or has a corner at the state, as min(a I, b I) has."""
    expansion = network.expansion
    for shape in dict.fromkeys(shape for x in states for shape in network.weights[x]):
        flattened = not expansion.infected.isdisjoint(Mul.make_args(shape))  # as in I min(S, c)
        for part in preorder_traversal(inline(shape, expansion.varies)):
            margins = jumps(part) if flattened else [*jumps(part), *bends(part)]
            if any(expansion.varies(m) and expansion.point.looks_zero(at.at(m)) for m in margins):
                raise NotDerived(f"the term {shape} has a jump or a corner at the disease-free state")


def disease_free(network: Network) -> DiseaseFree:
    """Solve the uninfected equations block by block, preferring the solution that attracts."""
    model, search = network.model, _Search(network)
    for block in blocks({x: inputs(formula) for x, formula in search.rates.items()}):
        search.solve(block)
    if search.rates and not model.disease_free and not search.has_hosts():
        search.assume(tuple(search.rates))
    state = {x: search.state.get(x, S.Zero) for x in model.states}
    residuals = {x: search.residual(x, state) for x in model.states}
    obstacles = {x: rate for x, rate in residuals.items() if rate != 0 and x not in search.aside}
    state = {x: value for x, value in state.items() if x not in search.aside or residuals[x] == 0}
    free = tuple(x for x in model.states if x in search.free)
    assumed = () if model.disease_free else tuple(x for x in free if state[x] != 0)
    return DiseaseFree(state, obstacles, search.aside, free, assumed, tuple(search.others))


class _Search:
    def __init__(self, network: Network) -> None:
        self.network, self.model, self.names = network, network.model, Names(network.model)
        self.aside, self.point = accumulators(network), network.expansion.point
        self.state: State = dict.fromkeys(self.model.infected, S.Zero)
        active = [x for x in self.model.uninfected if x not in self.aside]
        without_infection = inline(
            substitute(Tuple(*(self.model.written[x] for x in active)), self.state), network.expansion.varies
        )
        if divides_by_zero(without_infection):
            raise NotDerived("the equations divide by zero when no one is infected")
        self.weights = {
            x: network.expansion.weights(rate) for x, rate in zip(active, without_infection, strict=True)
        }
        self.rates = {x: rate(weights) for x, weights in self.weights.items()}
        self.state |= {x: self._name(x, value) for x, value in self.model.disease_free.items()}
        self.naive = {} if self.model.disease_free else naive_population(network)
        self.free: set[Symbol] = set()
        self.others: list[State] = []

    def _name(self, x: Symbol, value: Expr) -> Expr:
        return self.names.disease_free(x, direct(value, self._is_scaffolding, 14))

    def _is_scaffolding(self, term: Term) -> bool:
        return term not in self.model.definitions.values() and not term.definition.is_number

    def assume(self, block: tuple[Symbol, ...]) -> None:
        self.free.update(block)
        for x in block:
            if x not in self.model.disease_free:
                self.state[x] = self._total(x, self.naive.get(x, S.Zero))

    def _total(self, x: Symbol, value: Expr) -> Expr:
        if value.is_number and value not in (0, 1):
            return Term(self.names.without_infection(x), value, "the initial population", ("{", x, "}^{0}"))
        return self._name(x, value)

    def has_hosts(self) -> bool:
        """Whether anyone is left to infect. In a model with deaths and no births, no one is."""
        hosts = [x for x in self.rates if self.naive[x] != 0 and self._meets_infection(x)]
        return not hosts or any(self.state[x] != 0 for x in self.rates if self._meets_infection(x))

    def _meets_infection(self, x: Symbol) -> bool:
        return any(
            x in shape.as_coeff_mul()[1] for y in self.model.infected for shape in self.network.weights[y]
        )

    def solve(self, block: tuple[Symbol, ...]) -> None:
        given = [x for x in block if x in self.model.disease_free]
        if given and self._is_degenerate(block):
            self.free.update(given)
        unknowns = tuple(x for x in block if x not in given)
        if not unknowns:
            return
        rates = {x: self.rates[x].xreplace(self.state) for x in unknowns}
        if any(divides_by_zero(rate) for rate in rates.values()):
            return self.assume(unknowns)
        weights = {x: self.network.expansion.weights(rate) for x, rate in rates.items()}
        matrix = {x: {y: -w[y] for y in unknowns if y in w} for x, w in weights.items()}
        linear = all(shape == 1 or shape in unknowns for w in weights.values() for shape in w)
        if linear and not is_singular(matrix, unknowns, self.point):
            sources = {x: w.get(S.One, S.Zero) for x, w in weights.items()}
            decays = (self.network.expansion.sign(matrix[x].get(x, S.Zero)) == 1 for x in unknowns)
            if not any(sources.values()) and not all(decays):
                return self.assume(unknowns)  # with births in proportion, it grows or shrinks for ever
            solved = Solver(matrix, self.names).solve(sources, self._name)
            self.state |= dict.fromkeys(unknowns, S.Zero) | solved
            return
        self._solve_nonlinear(unknowns, [*rates.values(), *self._totals(unknowns)])

    def _is_degenerate(self, block: tuple[Symbol, ...]) -> bool:
        return is_singular(sparse(jacobian([self.rates[x] for x in block], block), block), block, self.point)

    def _totals(self, unknowns: tuple[Symbol, ...]) -> list[Expr]:
        """An equation for each conserved total that these states complete."""
        known = {
            x: w for x, w in self.weights.items() if x in unknowns or (x in self.state and x not in self.free)
        }
        laws = [law for law in conserved(known) if not law.keys().isdisjoint(unknowns)]
        if laws:
            self.free.update(unknowns)
        totals = []
        for law in laws:
            first = next(x for x in unknowns if x in law)
            total = Add(*(c * self.naive.get(x, self.state.get(x, S.Zero)) for x, c in law.items()))
            if len(law.keys() & unknowns) > 1 and total.is_number and total not in (0, 1):
                total = self.names.term("N", (first,), total, "the initial population")
            totals.append(Add(*(c * self.state.get(x, x) for x, c in law.items())) - total)
        return totals

    def _solve_nonlinear(self, unknowns: tuple[Symbol, ...], equations: list[Expr]) -> None:
        elimination = Elimination(equations, unknowns, self.network.domain, no_term)
        found: list[State] = []
        for component in elimination.components:
            if len(component.unknowns) > len(component.equations):
                return self.assume(unknowns)
            for values in closed_forms(component.unknowns, component.equations, elimination.field):
                for x, value in component.solved:
                    values[x] = value.xreplace(values)
                defined = not any(divides_by_zero(value) for value in values.values())
                if defined and values not in found and not self._is_negative(values):
                    found.append(values)
        if not found:
            return self.assume(unknowns)
        chosen = max(found, key=lambda v: (any(v.values()), self._attracts(v), sum(map(bool, v.values()))))
        self.state |= {x: (self._total if x in self.free else self._name)(x, chosen[x]) for x in unknowns}
        self.others += [values for values in found if values is not chosen]

    def _is_negative(self, values: State) -> bool:
        return any(prove_sign(value, self.network.domain) == -1 for value in values.values())

    def _attracts(self, values: State) -> bool:
        """At the default values, and among these states alone."""
        import numpy as np

        slopes = substitute(jacobian([self.rates[x] for x in values], list(values)), self.state | values)
        at = Point(self.model.defaults)
        numbers = [at.float(entry) for entry in (*slopes, *values.values())]
        if None in numbers:
            return False
        matrix, levels = np.split(np.array(numbers, float), [len(slopes)])
        return bool(
            (levels >= 0).all() and np.linalg.eigvals(matrix.reshape(slopes.shape)).real.max() < 1e-14
        )

    def residual(self, x: Symbol, state: State) -> Expr:
        """The terms of one equation that do not cancel at the state, in the model's own symbols."""
        values = {
            shape: substitute(shape, {y: state[y] for y in inputs(shape) if y in state})
            for shape in self.network.weights[x]
        }
        if any(divides_by_zero(value) for value in values.values()):
            raise NotDerived(f"the equation for {x} divides by zero at the disease-free state")
        left = {shape: w for shape, w in self.network.weights[x].items() if values[shape] != 0}
        total = Add(*(w * values[shape] for shape, w in left.items()))
        return S.Zero if self._is_zero(total, x) else rate(left)

    def _is_zero(self, total: Expr, x: Symbol) -> bool:
        """A formula such as max(0, h - 1) is zero on only a part of the domain, which may hold the generic point."""
        domain = self.network.domain
        if not self.point.looks_zero(total):
            return False
        if vanishes(total) or prove_equal(total, S.Zero, domain):
            return True
        if any(abs(sample.float(total) or 0) > 1e-30 for sample in domain.samples(40)):
            return False
        if inline(total).has(Max, Min, Abs, Piecewise, sign):
            raise NotDerived(f"it could not be decided whether {x} is at rest without infection")
        return True

"""The flows between compartments, read from the equations.

Each equation is a sum of products `weight * shape`: the weight depends on parameters alone, and the shape
(E, S*I/N, 1) on states. A gain in one equation is a flow from another where that one loses as much of the
same shape.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import product
from math import prod

from sympy import Add, Expr, Mul, S, Symbol, default_sort_key

from symbolic.domain import Domain
from symbolic.errors import OverBudget
from symbolic.exact.generic import Generic
from symbolic.exact.shorten import gathered
from symbolic.formula import Term, inline, inputs
from symbolic.model import Model
from symbolic.proof.sign import prove_sign

_MAX_PRODUCTS = 20_000  # in one equation
Weights = dict[Expr, Expr]
"""A rate as the weight of each of its shapes."""


def rate(weights: Weights) -> Expr:
    return gathered(weight * shape for shape, weight in weights.items())


@dataclass(frozen=True)
class Flow:
    """A flow with no source is a birth, an import or shedding; one with no target is a death or a loss."""

    source: Symbol | None
    target: Symbol | None
    weight: Expr
    shape: Expr

    @property
    def rate(self) -> Expr:
        return self.weight * self.shape


class Expansion:
    """Multiplies rates out as far as their states, and no further."""

    def __init__(self, model: Model, domain: Domain) -> None:
        self.states, self.infected, self.domain = frozenset(model.states), frozenset(model.infected), domain
        self.point = Generic()
        self.varies = cache(lambda expr: not self.states.isdisjoint(inputs(expr)))
        self.sign = cache(lambda weight: prove_sign(weight, domain))
        self._products = cache(self._multiply_out)

    def products(self, rate: Expr) -> list[tuple[Expr, Expr]]:
        """Pairs of shape and weight, with sums of weights split unless they are like 1 - p."""
        return [(shape, part) for shape, weight in self._products(rate) for part in self._parts(weight)]

    def weights(self, rate: Expr) -> Weights:
        sums: dict[Expr, list[Expr]] = defaultdict(list)
        for shape, weight in self.products(rate):
            sums[shape].append(weight)
        totals = {shape: Add(*sums[shape]) for shape in sorted(sums, key=default_sort_key)}
        return {shape: total for shape, total in totals.items() if not self.point.is_zero(total)}

    def is_gain(self, weight: Expr) -> bool:
        return (self.sign(weight) or (-1 if weight.could_extract_minus_sign() else 1)) > 0

    def _parts(self, weight: Expr) -> Iterator[Expr]:
        one_sided = len({part.could_extract_minus_sign() for part in Add.make_args(weight)}) == 1
        if weight.is_Add and (one_sided or self.sign(weight) is None):
            for part in weight.args:
                yield from self._parts(part)
        elif weight != 0:
            yield weight

    def _multiply_out(self, rate: Expr) -> list[tuple[Expr, Expr]]:
        if not self.varies(rate):
            return [(S.One, rate)]
        if isinstance(rate, Term):
            return self._products(rate.definition)
        if rate.is_Add:
            return [pair for part in rate.args for pair in self._products(part)]
        if not rate.is_Mul:
            return [(inline(rate, self._is_compound), S.One)]
        contact = sum(map(self.varies, rate.args)) > 1
        factors = [(contact and self.vacancy(factor)) or self._products(factor) for factor in rate.args]
        if prod(map(len, factors)) > _MAX_PRODUCTS:
            raise OverBudget(f"an equation multiplies out to more than {_MAX_PRODUCTS:,} terms")
        return [(Mul(*(s for s, _ in picks)), Mul(*(w for _, w in picks))) for picks in product(*factors)]

    def _is_compound(self, term: Term) -> bool:
        """A definition in states, other than a total such as N."""
        return self.varies(term) and not (term.definition.is_Add and self.is_linear(term.definition))

    def is_linear(self, rate: Expr) -> bool:
        return all(shape == 1 or shape in self.states for shape, _ in self._products(rate))

    def vacancy(self, factor: Expr) -> list[tuple[Expr, Expr]]:
        """A factor like N - I stands for the susceptibles of a model that leaves them out, so it stays whole."""
        whole = factor.definition if isinstance(factor, Term) else factor
        if not (whole.is_Add and self.varies(whole) and self.is_linear(whole)):
            return []
        pairs = self.products(whole)
        constant = {self.is_gain(weight) for shape, weight in pairs if shape == 1}
        taken = {self.is_gain(weight) for shape, weight in pairs if shape != 1}
        if len(constant) != 1 or taken != {not gain for gain in constant}:
            return []
        if self.infected.isdisjoint(inputs(whole)):
            return []
        return [(whole, S.One)] if True in constant else [(-whole, S.NegativeOne)]


@dataclass(frozen=True)
class Network:
    """A model as flows. `weights` has each equation's net weight on each shape."""

    model: Model
    expansion: Expansion
    weights: dict[Symbol, Weights]
    flows: tuple[Flow, ...]

    @property
    def domain(self) -> Domain:
        return self.expansion.domain


def network(model: Model, domain: Domain) -> Network:
    expansion = Expansion(model, domain)
    parts: dict[Expr, dict[Symbol, list[Expr]]] = defaultdict(lambda: defaultdict(list))
    for state, rate in model.written.items():
        for shape, weight in expansion.products(rate):
            parts[shape][state].append(weight)
    shapes = sorted(parts, key=default_sort_key)
    flows = [flow for shape in shapes for flow in _matched(shape, parts[shape], expansion)]
    weights = {state: expansion.weights(rate) for state, rate in model.written.items()}
    return Network(model, expansion, weights, tuple(flows))


def _matched(shape: Expr, parts: dict[Symbol, list[Expr]], expansion: Expansion) -> list[Flow]:
    """Give each gain of one shape a source that can afford it: first exact matches, then any."""
    gains: list[tuple[Symbol, Expr]] = []
    losses: dict[Symbol, Expr] = {}
    for state, weights in parts.items():
        kept = Add.make_args(net := Add(*weights))
        if not all(map(expansion.is_gain, kept)) and shape != state and expansion.sign(net) is not None:
            kept = (net,)
        kept = tuple(weight for weight in kept if not expansion.point.is_zero(weight))
        gains += [(state, weight) for weight in kept if expansion.is_gain(weight)]
        if lost := [weight for weight in kept if not expansion.is_gain(weight)]:
            losses[state] = -Add(*lost)

    def exactly(loss: Expr, gain: Expr) -> bool:
        return gain in Add.make_args(loss) or expansion.point.is_zero(loss - gain)

    def affordably(loss: Expr, gain: Expr) -> bool:
        return expansion.sign(loss - gain) in (0, 1)

    flows = []
    for affords in (exactly, affordably):
        # Where both a cell and a virion are used up, it is the cell that becomes infected.
        sources = sorted(
            losses, key=lambda s: (s != shape if affords is affordably else 0, s in expansion.infected)
        )
        for target, gain in list(gains):
            source = next((s for s in sources if s != target and affords(losses[s], gain)), None)
            if source is not None:
                flows.append(Flow(source, target, gain, shape))
                gains.remove((target, gain))
                losses[source] -= gain
    flows += [Flow(None, target, gain, shape) for target, gain in gains]
    return flows + [
        Flow(s, None, loss, shape) for s, loss in losses.items() if not expansion.point.is_zero(loss)
    ]

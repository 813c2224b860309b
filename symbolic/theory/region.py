"""A bounded, positively invariant region: a ceiling for each population, found in cascade."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Literal

from sympy import Add, Basic, Expr, Min, Mul, S, Symbol, cos, default_sort_key, exp, sin

from symbolic.analysis.flows import Network, Weights
from symbolic.analysis.structure import Law
from symbolic.derivation import Derivation
from symbolic.domain import Domain
from symbolic.errors import NotDerived
from symbolic.exact.shorten import tidy
from symbolic.formula import inline, inputs
from symbolic.model import TIME
from symbolic.proof.conclusion import Conclusion
from symbolic.proof.sign import prove_nonnegative, prove_sign, prove_strict_sign
from symbolic.stage import stage
from symbolic.theory.inequality import orthant, points, sign_at, together
from symbolic.theory.invariance import face, inward, within
from symbolic.theory.populations import balance, net_weights, total, unfrozen

MAX_STATES = 12  # in a population whose ceiling is guessed and then put to Nagumo's test


@dataclass(frozen=True)
class Bound:
    """`total(law) <= ceiling`, wherever `conditions` hold.

    A "constant" or "falling" total stays below any level, and the ceiling is that of the population studied.
    For "comparison", its rate is at most `inflow - decay * total`. For "boundary", it does not rise at the ceiling.
    """

    law: Law
    ceiling: Expr
    kind: Literal["constant", "falling", "comparison", "boundary"]
    inflow: Expr = S.Zero
    decay: Expr = S.Zero
    conditions: tuple[Basic, ...] = ()

    @property
    def total(self) -> Expr:
        return total(self.law)

    @property
    def margin(self) -> Expr:
        return self.ceiling - self.total


@dataclass(frozen=True)
class Region:
    """The non-negative states within `bounds`, which say nothing of the states in `unbounded`.

    `nonnegative` is about the whole orthant, and `invariant` about the region where `conditions` hold.
    """

    bounds: tuple[Bound, ...]
    unbounded: tuple[Symbol, ...]
    nonnegative: Conclusion
    invariant: Conclusion

    @property
    def margins(self) -> tuple[Expr, ...]:
        return tuple(bound.margin for bound in self.bounds)

    @property
    def conditions(self) -> tuple[Basic, ...]:
        return tuple(dict.fromkeys(c for bound in self.bounds for c in bound.conditions))


@stage
def region(derivation: Derivation) -> Region:
    return region_on(derivation, derivation.domain)


def region_on(derivation: Derivation, domain: Domain) -> Region:
    """Each bound holds its own side given those before it, so only the faces x = 0 are left to check."""
    model, search = derivation.model, _Search(derivation, unfrozen(derivation), domain)
    groups = [population.states for population in balance(derivation).populations]
    search.walls()
    for conditional in (False, True):
        while any([search.bound(group, conditional) for group in groups if search.left(group)]):
            pass
    sides = {x: face(x, model, search.orthant) for x in model.states}
    inside = search.inside.given(*(c for bound in search.bounds for c in bound.conditions))
    confined = (face(x, model, inside) for x, side in sides.items() if not side.proved)
    return Region(
        tuple(search.bounds),
        search.left(model.states),
        together(sides.values(), "no state falls where it is zero and the others are non-negative"),
        together(confined, "on no part of its boundary does the vector field point outwards"),
    )


class _Search:
    def __init__(self, derivation: Derivation, network: Network, domain: Domain) -> None:
        self.derivation, self.network, self.model = derivation, network, derivation.model
        self.domain, self.orthant = domain, orthant(domain, derivation.model.states)
        self.bounds: list[Bound] = []
        self.ceilings: dict[Symbol, Expr] = {}

    @property
    def inside(self) -> Domain:
        return within(self.model, self.domain, [bound.margin for bound in self.bounds])

    def left(self, group: tuple[Symbol, ...]) -> tuple[Symbol, ...]:
        return tuple(x for x in group if x not in self.ceilings)

    def add(self, bound: Bound | None) -> bool:
        if bound is not None:
            self.bounds.append(bound)
            self.ceilings = {x: bound.ceiling / c for x, c in bound.law.items()} | self.ceilings
        return bound is not None

    def walls(self) -> None:
        """Factors such as 1 - x or 1 - N/K mark where the equations make sense."""
        expansion, found = self.network.expansion, []
        products = {product for rate in self.model.equations.values() for product in rate.atoms(Mul)}
        sums = {f for product in products for f in product.args if f.is_Add and expansion.varies(f)}
        for factor in sorted(filter(expansion.is_linear, sums), key=default_sort_key):
            weights = expansion.weights(factor)
            if (level := weights.pop(S.One, None)) is not None and weights:
                unit = next(iter(weights.values()))
                law, ceiling = {x: tidy(w / unit) for x, w in weights.items()}, tidy(-level / unit)
                if all(prove_sign(c, self.domain) == 1 for c in (ceiling, *law.values())):
                    found.append(Bound(law, ceiling, "boundary"))
        found = list({bound.margin: bound for bound in found if TIME not in inputs(bound.margin)}.values())
        found = [wall for wall in found if not self._cuts_off(wall)]
        while leaky := [wall for wall in found if not self._holds(wall, found)]:
            found = [wall for wall in found if wall not in leaky]
        for wall in found:
            self.add(wall)

    def _cuts_off(self, wall: Bound) -> bool:
        """Whether the disease-free state can lie beyond the wall, as it does beyond an Allee threshold."""
        try:
            margin = self.derivation.disease_free.at(wall.margin)
        except NotDerived:
            return False
        assumed = not wall.law.keys().isdisjoint(self.derivation.disease_free.assumed)
        return not assumed and any(sign_at(point, margin) == -1 for point in points(self.domain, 12))

    def _holds(self, wall: Bound, others: list[Bound]) -> bool:
        margins = [other.margin for other in others if other is not wall]
        near = [margin for margin in margins if not inputs(margin).isdisjoint(wall.law)]
        return any(
            inward(self.model, within(self.model, self.domain, known), wall.margin).proved
            for known in dict.fromkeys([(), tuple(near), tuple(margins)])
        )

    def bound(self, group: tuple[Symbol, ...], conditional: bool) -> bool:
        """Try the whole population, what is left of it, a weighted sum, and levels without infection."""
        whole, rest = dict.fromkeys(group, S.One), dict.fromkeys(self.left(group), S.One)
        laws = [whole] if rest == whole else [rest, whole]
        if any(self.add(self._compared(law, conditional)) for law in (*laws, *self._weighted(rest))):
            return True
        linear = all(shape == 1 or shape in self.model.states for shape in net_weights(self.network, whole))
        if conditional or linear or len(group) > MAX_STATES:
            return False
        for law in (whole, *({x: S.One} for x in rest if x not in self.model.infected)):
            wall = Bound(law, self._level(law), "boundary")
            if prove_sign(wall.ceiling, self.domain) == 1 and self._holds(wall, self.bounds):
                return self.add(wall)
        return False

    def _weighted(self, law: Law) -> Iterator[Law]:
        """A predator is bounded together with its prey, in the ratio that cancels their meetings."""
        for shape, gain in net_weights(self.network, law).items():
            if prove_sign(gain, self.domain) == 1 and shape != 1 and shape not in self.model.states:
                for prey in [bound.law for bound in self.bounds if bound.law.keys().isdisjoint(law)]:
                    ratio = -net_weights(self.network, prey).get(shape, S.Zero) / gain
                    if prove_sign(ratio, self.domain) == 1 and TIME not in inputs(ratio):
                        yield prey | {x: ratio * c for x, c in law.items()}

    def _level(self, law: Law) -> Expr:
        """The total without infection, or failing that at the start, or 1."""
        states = [self.model.initial]
        with suppress(NotDerived):
            states.insert(0, self.derivation.disease_free.state)
        levels = (Add(*(c * state.get(x, S.Zero) for x, c in law.items())) for state in states)
        tidied = (tidy(level, lambda term: not term.definition.is_number) for level in levels)
        return next((level for level in tidied if level != 0), S.One)

    def _compared(self, law: Law, conditional: bool) -> Bound | None:
        """Compare the total with the solution of a linear equation."""
        net = net_weights(self.network, law)
        if (linear := self._linear_above(net, law)) is None:
            return None
        inflow, losses = linear.get(S.One, S.Zero), {x: tidy(-linear.get(x, S.Zero) / law[x]) for x in law}
        if inflow == 0 and all(prove_nonnegative(loss, self.domain) for loss in losses.values()):
            level = self._level(law)
            return Bound(
                law, level if prove_sign(level, self.domain) == 1 else S.One, "falling" if net else "constant"
            )
        doubtful = [x for x in law if prove_sign(losses[x], self.domain) != 1]
        capped = [x for x in doubtful if x in self.ceilings]
        needed = dict.fromkeys(losses[x] for x in doubtful if x not in capped)
        if needed and (not conditional or any(prove_nonnegative(-loss, self.domain) for loss in needed)):
            return None
        decay = self._least([losses[x] for x in law if x not in capped])
        for x in capped:  # -loss x = (decay - loss) x - decay x, and x is below its ceiling
            if not prove_nonnegative(-losses[x], self.domain):
                return None
            inflow += (decay - losses[x]) * law[x] * self.ceilings[x]
        if TIME in inputs(inflow + decay):
            return None
        conditions = [loss > 0 for loss in needed]
        if not needed and prove_strict_sign(decay, self.domain) != 1:
            conditions.append(decay > 0)
        ceiling = tidy(inflow / decay) if inflow != 0 else S.One
        return Bound(law, ceiling, "comparison", inflow, decay, tuple(conditions))

    def _least(self, rates: list[Expr]) -> Expr:
        least: list[Expr] = []
        for rate in sorted(set(rates), key=lambda r: (len(Add.make_args(r)), default_sort_key(r))):
            if not any(prove_nonnegative(rate - other, self.domain) for other in least):
                least = [other for other in least if not prove_nonnegative(other - rate, self.domain)] + [
                    rate
                ]
        return Min(*least, evaluate=False) if len(least) > 1 else least[0]

    def _linear_above(self, net: Weights, law: Law) -> Weights | None:
        """Weights on 1 and on the members that give at least the rate `net`, within the bounds so far."""
        linear: Weights = {}
        for shape, weight in net.items():
            if TIME in inputs(weight):
                weight = self._peak(weight) if prove_nonnegative(shape, self.orthant) else None
            if weight is None:
                return None
            if shape in law:
                linear[shape] = linear.get(shape, S.Zero) + weight
            elif not prove_nonnegative(-weight * shape, self.orthant):
                if not prove_nonnegative(weight, self.domain) or (above := self._above(shape, law)) is None:
                    return None
                linear[above[0]] = linear.get(above[0], S.Zero) + weight * above[1]
        return linear

    def _peak(self, weight: Expr) -> Expr | None:
        """A constant that a seasonal rate never exceeds."""
        weight = inline(weight)
        peaks = (weight.xreplace(dict.fromkeys(weight.atoms(sin, cos), end)) for end in (S.One, -S.One))
        steady = (peak for peak in peaks if TIME not in inputs(peak))
        return next((peak for peak in steady if prove_nonnegative(peak - weight, self.domain)), None)

    def _above(self, shape: Expr, law: Law) -> tuple[Expr, Expr] | None:
        """1 or a member, and a constant, whose product is at least the shape."""
        carrier, scale, others = S.One, S.One, []
        for factor in Mul.make_args(shape):
            base, power = factor.as_base_exp()
            if base in self.ceilings and power.is_positive:
                scale *= self.ceilings[base] ** power
            elif factor in law and carrier == 1:
                carrier = factor
            else:
                others.append(factor)
        rest = Mul(*others)
        if isinstance(rest, exp) and carrier != 1:  # x exp(-a x) <= 1/a
            slope = -inline(rest.args[0]).diff(carrier)
            steady = inputs(slope) <= self.model.parameters.keys() and prove_sign(slope, self.domain) == 1
            if steady and prove_nonnegative(-rest.args[0] - slope * carrier, self.orthant):
                return S.One, scale / slope
        bounded = all(prove_nonnegative(side, self.orthant) for side in (rest, 1 - rest))
        return (carrier, scale) if bounded else None

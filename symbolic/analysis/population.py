"""The size of a population that the equations leave open, as they do when it has no births."""

from __future__ import annotations

from collections import defaultdict

from sympy import Add, Expr, S, Symbol, denom

from symbolic.analysis.flows import Network
from symbolic.analysis.graph import reachable
from symbolic.exact.point import Point
from symbolic.formula import inline, inputs

_TOLERANCE = 0.02  # S(0) = N with I(0) = 1 on top still means a population of N


def naive_population(network: Network) -> dict[Symbol, Expr]:
    """The initial population, with everyone returned to the susceptible state that they came from.

    Its size is a parameter N where one has that value, or, for a model without initial values, where
    incidence is divided by one. With nothing to go on it is 1.
    """
    model, infected = network.model, network.expansion.infected
    infections = [f for f in network.flows if f.target in infected and inputs(f.shape) & infected]
    exposed = {f.source for f in infections if f.source not in infected} | {
        state for f in infections if f.source is None for state in inputs(f.shape)
    }
    susceptible = [state for state in model.uninfected if state in exposed]
    onward: dict[Symbol, set[Symbol]] = defaultdict(set)
    for flow in network.flows:
        if flow.source and flow.target:
            onward[flow.source].add(flow.target)
    # The recovered may be open to reinfection and the vaccinated to breakthrough, but neither is a start.
    starts = [
        s
        for s in susceptible
        if not any(s in reachable(onward, [o]) for o in susceptible[: susceptible.index(s)])
    ]
    reach = {s: reachable(onward, [s]) for s in starts}
    origins = {state: [s for s in starts if state in reach[s]] for state in model.states}
    divisors = {x for f in infections for x in denom(inline(f.weight)).free_symbols if x.name[0] == "N"}
    state = {x: model.initial[x] if x in starts or not origins[x] else S.Zero for x in model.uninfected}
    for start in starts:
        total = state[start] + Add(
            *(model.initial[x] for x in model.states if x not in starts and origins[x] == [start])
        )
        state[start] = _symbolic(total, divisors, len(starts) == 1, network)
    return state


def _symbolic(total: Expr, divisors: set[Symbol], alone: bool, network: Network) -> Expr:
    values = network.model.defaults
    size = Point(values).float(total)
    if size is None:
        return total
    sizes = [x for x in values if x in divisors or x.name[0] == "N" or x in inputs(total)]
    near = [x for x in sizes if abs(float(values[x]) - size) <= _TOLERANCE * size]
    if len(near) == 1:
        return near[0] if total.is_number or (total - near[0]).is_number else total
    if alone and len(divisors) == 1 and (size == 0 or not divisors <= values.keys()):
        return next(iter(divisors))
    return total if size else S.One

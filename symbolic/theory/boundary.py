"""Equilibria at which some infected states are zero and others positive: one strain, or one patch, alone.

The states that are zero at an equilibrium form a siphon: while they are all zero, none of them changes.
Each siphon gives a smaller model, whose endemic states are found as those of the whole one are.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass

from sympy import Expr, Mul, Symbol

from symbolic.analysis.endemic import Endemic, endemic
from symbolic.analysis.flows import Network
from symbolic.analysis.graph import blocks
from symbolic.analysis.structure import accumulators
from symbolic.derivation import Derivation, Equilibria
from symbolic.errors import NotDerived, OverBudget
from symbolic.formula import Term, inputs, substitute
from symbolic.stage import stage

_MAX_FACES = 14  # all those of four independent strains


@dataclass(frozen=True)
class Face:
    """The infected states that are positive on a face of the state space, and all the states that are zero."""

    present: tuple[Symbol, ...]
    absent: tuple[Symbol, ...]


@stage
def faces(derivation: Derivation) -> tuple[Face, ...]:
    """The invariant faces on which some infected states, but not all, are positive. The smallest come first."""
    network, model = derivation.network, derivation.model
    aside, infected = accumulators(network), frozenset(model.infected)
    states = [x for x in model.states if x not in aside]
    gains = {x: [s for s, w in network.weights[x].items() if network.expansion.sign(w) != -1] for x in states}
    needs = {x: frozenset().union(*(inputs(f) for s in gains[x] for f in _numerator(s))) for x in states}
    lasting = {total.first(model) for total in derivation.totals}
    lasting |= _on_cycles({x: needs[x] for x in states if x not in infected})
    with suppress(NotDerived):
        lasting |= {x for x, value in derivation.disease_free.state.items() if value != 0}
    start = _filled(network, states, lasting)
    renewed = _on_cycles({x: needs[x] for x in states if x not in start})
    feeds = {x: [_sole_carrier(s, start) for s in gains[x]] for x in model.infected if x in renewed}
    seeds, found = [block[0] for block in blocks(feeds)], [start]
    for present in found:  # grows as it is read
        for seed in seeds:
            if (larger := _filled(network, states, {*present, seed})) not in found:
                found.append(larger)
        if len(found) > _MAX_FACES + 2:
            raise OverBudget(f"infection can be confined to more than {_MAX_FACES} sets of states")
    every = [
        Face(tuple(x for x in model.infected if x in present), tuple(x for x in states if x not in present))
        for present in sorted(found, key=len)
        if present & infected and not infected <= present
    ]
    return tuple(
        face
        for face in every
        if not any(all(_vanishes(s, set(face.absent)) for s in gains[x]) for x in face.present)
    )


def _on_cycles(needs: Mapping[Symbol, Collection[Symbol]]) -> set[Symbol]:
    """Only these states can keep themselves up without a supply."""
    return {x for block in blocks(needs) for x in block if len(block) > 1 or x in needs[x]}


def _numerator(shape: Expr) -> list[Expr]:
    return [factor for factor in Mul.make_args(shape) if not (factor.is_Pow and factor.exp.is_negative)]


def _sole_carrier(shape: Expr, present: Collection[Symbol]) -> Symbol | None:
    """The one state that a shape needs beyond those present, if it is plain that there is just one."""
    factors = [factor for factor in _numerator(shape) if factor not in present]
    return factors[0] if len(factors) == 1 and type(factors[0]) is Symbol else None


def _vanishes(shape: Expr, absent: set[Symbol]) -> bool:
    factors = _numerator(shape)
    return any(f in absent or (not inputs(f).isdisjoint(absent) and _is_zero(f, absent)) for f in factors)


def _is_zero(factor: Expr, absent: set[Symbol]) -> bool:
    if factor.is_Pow:  # an exponent that is a parameter is positive
        return _is_zero(factor.base, absent)
    return bool(substitute(factor, dict.fromkeys(absent & inputs(factor), 0)) == 0)


def _filled(network: Network, states: list[Symbol], present: set[Symbol]) -> frozenset[Symbol]:
    """The states that become positive once these are."""
    absent, before = set(states) - present, None
    while len(absent) != before:
        before = len(absent)
        for x in states:
            if x in absent and not all(_vanishes(shape, absent) for shape in network.weights[x]):
                absent.remove(x)
    return frozenset(states) - absent


@stage
def on_face(derivation: Derivation, face: Face) -> Endemic:
    """The equilibria on a face, written with its own reproduction number where it has one."""
    try:
        generation = derivation.next_generation
        radii = [b.radius for b in generation.blocks if b.states[0] in face.present and not generation.formal]
    except NotDerived:
        radii = []
    radius = radii[0] if len(radii) == 1 and isinstance(radii[0], Term) else None
    return endemic(derivation.network, derivation.totals, radius, face.absent)


@stage
def boundary_values(derivation: Derivation, face: Face) -> Equilibria:
    """At the default values. Stability is that in the whole model, so it includes invasion."""
    return derivation.at_defaults(lambda special: on_face(special, face))

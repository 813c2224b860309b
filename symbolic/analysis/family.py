"""A family of equilibria: the states in terms of a few unknowns, and the equations that fix those."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass

from sympy import Expr, Symbol

from symbolic.analysis.polynomial import real_roots
from symbolic.analysis.roots import Root, positive_roots
from symbolic.exact.point import Number, Point, Undefined, is_tiny, sign, to_float
from symbolic.model import Model


@dataclass(frozen=True)
class Family:
    """Each positive root of `equations` in `unknowns` gives an equilibrium, through `state`.

    `meanings` says what each unknown is, in the model's symbols. With one unknown and a polynomial
    equation, `coefficients` lists them with the constant first. `branches` are the closed forms, up to
    degree 2, each an equilibrium wherever its infected states are positive and no other is negative.
    Accumulators have no value. The family is `complete` unless solving divided by what might be zero,
    or took it to be positive.
    It is only `generic` if it may miss equilibria at which the parameters satisfy some equation.
    """

    unknowns: tuple[Symbol, ...]
    meanings: dict[Symbol, Expr]
    equations: tuple[Expr, ...]
    state: dict[Symbol, Expr]
    coefficients: tuple[Expr, ...] = ()
    branches: tuple[dict[Symbol, Expr], ...] = ()
    complete: bool = True
    generic: bool = False

    def at(self, point: Point, model: Model) -> tuple[list[Equilibrium], bool]:
        """The equilibria at given parameter values, and whether they are certain to be all."""
        roots: list[Root]
        if self.coefficients:
            values = [point(c) for c in self.coefficients]
            if not any(map(sign, values)):
                raise Undefined("the equilibria are not isolated at these parameter values")
            roots, exhaustive = [(root,) for root in real_roots(values) if root > 0], True
        else:
            roots, exhaustive = positive_roots(self.equations, self.unknowns, point)
        present = [x for x in model.infected if self.state[x] != 0]
        found = []
        for root in roots:
            unknowns = dict(zip(self.unknowns, root, strict=True))
            there = Point(point.values | unknowns)
            state = {x: there(value) for x, value in self.state.items()}
            if all(state[x] > 0 for x in present) and not any(value < 0 for value in state.values()):
                there = Point(point.values | state)
                with suppress(Undefined):
                    if self.complete or all(is_tiny(there(model.written[x])) for x in state):
                        found.append(Equilibrium(state, unknowns))
        return found, exhaustive and self.complete


@dataclass(frozen=True)
class Equilibrium:
    """An equilibrium at given parameter values: exact numbers, or balls that enclose them."""

    state: dict[Symbol, Number]
    unknowns: dict[Symbol, Number]

    @property
    def floats(self) -> dict[Symbol, float]:
        return {x: to_float(value) if sign(value) else 0.0 for x, value in self.state.items()}

"""Equilibria in floating point, and Krawczyk's proof that a true one lies beside each."""

from __future__ import annotations

from contextlib import suppress

import numpy as np
from flint import arb, arb_mat
from sympy import Add, Symbol

from symbolic.analysis.flows import rate
from symbolic.analysis.stability import is_hurwitz
from symbolic.analysis.structure import accumulators
from symbolic.calculus import jacobian
from symbolic.derivation import Derivation
from symbolic.exact import floats
from symbolic.exact.point import Number, Point, to_float

NEWTON = 8  # steps
_REFINEMENTS = 5  # further steps in ball arithmetic
_RADIUS = 1e-40  # of the box, relative to the state


class Rest:
    """The equations of an equilibrium: without accumulators, and with each conserved total in place of a rate.

    In floating point the last axis of `states` runs over the states, and `values` has an array for each parameter.
    """

    def __init__(self, derivation: Derivation, parameters: list[Symbol]) -> None:
        model, network = derivation.model, derivation.network
        aside = accumulators(network)
        equations = {x: rate(weights) for x, weights in network.weights.items() if x not in aside}
        for total in derivation.totals:
            equations[total.last(model)] = Add(*(c * x for x, c in total.law.items())) - total.value
        self.states, self.equations = list(equations), list(equations.values())
        self.parameters, self.dynamics = parameters, derivation.dynamics
        self.slopes = jacobian(self.equations, self.states).todok()
        self._places = tuple(np.array(list(self.slopes), int).T)
        formulas = [*self.equations, *self.slopes.values()]
        self._floats = floats.function(formulas, [*self.states, *parameters], Point({}))

    def linearised(self, states: np.ndarray, values: list[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
        """The residuals and the Jacobian."""
        size, rows = len(self.states), self._floats(*states.T, *values).T
        matrix = np.zeros((*rows.shape[:-1], size, size))
        matrix[(..., *self._places)] = rows[..., size:]
        return rows[..., :size], matrix

    def enclosed(self, guess: np.ndarray, at: Point) -> dict[Symbol, Number] | None:
        """Balls near `guess` that are proved to hold an equilibrium with every state positive (Krawczyk 1969)."""
        values = [np.array(to_float(at(p))) for p in self.parameters]
        with suppress(np.linalg.LinAlgError), np.errstate(all="ignore"):
            for _ in range(NEWTON):
                residual, matrix = self.linearised(guess, values)
                guess = guess - np.linalg.solve(matrix, residual)
            if np.all(guess > 0) and np.isfinite(inverse := np.linalg.inv(matrix)).all():
                return self._krawczyk(guess, arb_mat(inverse.tolist()), at)
        return None

    def _krawczyk(self, guess: np.ndarray, inverse: arb_mat, at: Point) -> dict[Symbol, Number] | None:
        """If x - Y f(x) + (I - Y J(X))(X - x) lies inside the box X, then X holds exactly one zero of f."""
        size, offsets = len(guess), [arb(0, _RADIUS * x) for x in guess.tolist()]
        middle = dict(zip(self.states, map(arb, guess.tolist()), strict=True))
        step = arb_mat(size, 1)
        for _ in range(_REFINEMENTS):
            middle = {x: (middle[x] - step[i, 0]).mid() for i, x in enumerate(self.states)}
            step = inverse * arb_mat(size, 1, list(map(Point(at.values | middle), self.equations)))
        box = {x: middle[x] + offset for x, offset in zip(self.states, offsets, strict=True)}
        around, matrix = Point(at.values | box), arb_mat(size, size)
        for (i, j), slope in self.slopes.items():
            matrix[i, j] = around(slope)
        image = (matrix**0 - inverse * matrix) * arb_mat(size, 1, offsets) - step
        inside = all(map(arb.contains_interior, offsets, image.entries()))
        return box if inside and all(value > 0 for value in box.values()) else None

    def is_stable(self, at: Point) -> bool | None:
        """By Routh's array, on a point whose states are balls."""
        states, slopes = self.dynamics.states, self.dynamics.slopes
        return is_hurwitz([[at(slopes[x][y]) if y in slopes[x] else arb(0) for y in states] for x in states])

"""The linear Lyapunov function of Shuai and van den Driessche (2013, Theorem 2.1)."""

from __future__ import annotations

from dataclasses import dataclass

from sympy import Add, Expr, Mul, S, Symbol

from symbolic.analysis.linear import Solver, entries, transposed
from symbolic.analysis.next_generation import NextGeneration
from symbolic.analysis.radius import Block
from symbolic.errors import NotDerived
from symbolic.exact.shorten import gathered
from symbolic.spectral import LeftPerron


@dataclass(frozen=True)
class Lyapunov:
    """L = sum of weights[x] * x, whose derivative is `linear` - sum of weights[x] * G[x].

    With u the left Perron vector of K = F V^-1, the weights are u F V^-1 and `linear` is (R0 - 1) u F x.
    Strains that do not produce one another each bring their own term.
    """

    weights: dict[Symbol, Expr]
    linear: Expr

    @property
    def function(self) -> Expr:
        return Add(*(weight * x for x, weight in self.weights.items()))

    def derivative(self, gaps: dict[Symbol, Expr]) -> Expr:
        return self.linear - Add(*(weight * gaps[x] for x, weight in self.weights.items()))


def lyapunov(generation: NextGeneration) -> Lyapunov:
    home = {x: block for block in generation.blocks for x in block.states}
    if not home or any(home[x] is not home.get(y) for x in home for y in generation.k[x]):
        raise NotDerived("the next-generation matrix is reducible, so it has no positive Perron vector")
    forces: dict[Symbol, Expr] = dict.fromkeys(generation.infected, S.Zero)
    linear = S.Zero
    for block in generation.blocks:
        radius = generation.r0 if len(generation.blocks) == 1 else block.radius
        shares = _left_vector(generation, block, radius)
        for into, share in shares.items():
            for by, rate in generation.f[into].items():
                forces[by] += share * rate
        new = (
            share * gathered(rate * by for by, rate in generation.f[x].items()) for x, share in shares.items()
        )
        linear += Mul(radius - 1, Add(*new))

    def name(x: Symbol, value: Expr) -> Expr:
        return generation.names.indexed("ell", (x,), value, f"weight of {x} in the Lyapunov function")

    weights = Solver(transposed(generation.v), generation.names).solve(forces, name)
    return Lyapunov({x: weights[x] for x in generation.infected if x in weights}, linear)


def _left_vector(generation: NextGeneration, block: Block, radius: Expr) -> dict[Symbol, Expr]:
    k = entries(generation.k, block.states, block.states)
    if len(k) == 1:
        return {block.states[0]: S.One}
    if block.form == "trace":  # with rank one, every row is a left eigenvector
        shares = k[0]
    elif len(k) == 2:
        shares = [k[1][0], radius - k[0][0]]
    else:
        flat = [entry for row in k for entry in row]
        shares = [LeftPerron(i, *flat) for i in range(len(k))]
    return {
        x: generation.names.indexed("u", (x,), share, f"entry for {x} of the left Perron vector of K")
        for x, share in zip(block.states, shares, strict=True)
    }

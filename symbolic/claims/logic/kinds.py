"""The kinds of claim that are made of conditions.

A condition is a relation between formulas, a predicate of `symbolic.claims.logic.roots`, or `And`, `Or` and
`Not` of conditions. Its formulas may use the references of `symbolic.claims.true`.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from sympy import Basic

from symbolic.claims.kinds import Claim


@dataclass(frozen=True)
class All(Claim):
    """Every one of the `parts` holds. They are claims of any kind, and each gets its own verdict."""

    parts: tuple[Claim, ...]

    def __post_init__(self) -> None:
        object.__setattr__(self, "parts", tuple(self.parts))


@dataclass(frozen=True, kw_only=True)
class Conditional(Claim):
    """`given` holds the conditions under which the claim is stated, such as a region of states.

    `holds_if` suggests further ones; if the claim fails, the verdict says whether it holds under them.
    A state is any positive number, unless `states` puts it at the "dfe" or at every "endemic" equilibrium, as a
    reference to one does. A symbol that the model does not have stands for every real number. With
    `at_defaults`, the claim is made only for the default values of the parameters.
    """

    given: tuple[Basic, ...] = ()
    holds_if: tuple[Basic, ...] = ()
    states: Literal["general", "dfe", "endemic"] | None = None
    at_defaults: bool = False


@dataclass(frozen=True)
class Inequality(Conditional):
    """The `statement` is true wherever the `given` conditions are.

    Inequality("dR0-dnu", true.sensitivity(nu) < 0)
    Inequality("bound", true.total(true.rhs()) <= 0, given=(S + I + R >= Lambda / mu,))
    """

    statement: Basic


@dataclass(frozen=True)
class Implication(Conditional):
    """Wherever the `premise` is true, so is the `consequence`.

    Implication("stable", true.R0 < 1, roots.stable(true.at_dfe(true.jacobian())))
    """

    premise: Basic
    consequence: Basic


@dataclass(frozen=True)
class Equivalence(Conditional):
    """The two conditions are true at the same points.

    Equivalence("threshold", true.R0 > 1, beta > gamma + mu)
    """

    left: Basic
    right: Basic

"""Claims about the solutions and equilibria of a model."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, Literal, get_args

from sympy import Basic, Symbol

from symbolic.claims.kinds import Claim
from symbolic.errors import InputError

Which = Literal["disease-free", "endemic"]
Direction = Literal["rises", "falls", "never falls", "never rises"]


@dataclass(frozen=True)
class Theorem(Claim):
    """A statement about all parameter values that meet `given`: inequalities, or `Eq(parameter, value)`.

    `holds_if` suggests further conditions; if the claim fails, the verdict says whether it holds under them.
    """

    _: KW_ONLY
    given: Sequence[Basic] = ()
    holds_if: Sequence[Basic] = ()

    def __post_init__(self) -> None:
        for name in ("given", "holds_if", "region"):
            if hasattr(self, name):
                value = getattr(self, name)
                object.__setattr__(self, name, (value,) if isinstance(value, Basic) else tuple(value))
        for name, choices in (("at", get_args(Which)), ("direction", get_args(Direction))):
            if (value := getattr(self, name, choices[0])) not in choices:
                raise InputError(
                    f'claim {self.id}: "{value}" is not known. Use one of: {", ".join(choices)}.'
                )


@dataclass(frozen=True)
class AboutSolutions(Theorem):
    """A theorem that needs no equilibrium, and so makes sense for rates that vary in time."""


@dataclass(frozen=True)
class NonNegative(AboutSolutions):
    """Solutions that start non-negative stay so, and a state that starts positive stays positive."""


@dataclass(frozen=True)
class UniqueSolution(AboutSolutions):
    """One solution, and no other, starts from each non-negative state at which the equations are defined."""


@dataclass(frozen=True)
class Invariant(AboutSolutions):
    """No solution leaves the set of non-negative states that meet the relations in `region`.

    Invariant("lemma-2", [N <= Lambda / mu])
    """

    region: Sequence[Basic]


@dataclass(frozen=True)
class Bounded(AboutSolutions):
    """Non-negative solutions are bounded: all their states, or those in the sum `total`.

    With a `limit`, the upper limit of the total as time grows is at most that.
    """

    total: Any = None
    limit: Any = None


@dataclass(frozen=True)
class Exists(Theorem):
    """There is an equilibrium of this kind, or there are exactly `count` endemic ones.

    Exists("none-below", "endemic", count=0, given=[true.R0 < 1])
    """

    at: Which
    count: int | None = None


@dataclass(frozen=True)
class Stable(Theorem):
    """The equilibrium exists and is asymptotically stable; if there are several endemic ones, each is.

    Stable("theorem-5", "disease-free", given=[true.R0 < 1])
    """

    at: Which
    _: KW_ONLY
    globally: bool = False


@dataclass(frozen=True)
class Unstable(Theorem):
    """The equilibrium exists and is unstable."""

    at: Which


@dataclass(frozen=True)
class StableWithoutInfection(Theorem):
    """With every infected state at zero, all solutions tend to the disease-free state (condition H1)."""


@dataclass(frozen=True)
class StableByComparison(Theorem):
    """If conditions H1 and H2 of Castillo-Chavez, Feng and Huang hold, the disease-free state is globally stable.

    This is the conditional alone. That the conditions do hold is another claim.
    """


@dataclass(frozen=True)
class DiesOut(Theorem):
    """Every infected state tends to zero, from any start."""


@dataclass(frozen=True)
class Monotone(Theorem):
    """R0 moves in one direction as the parameter grows.

    Monotone("theorem-7", nu, "falls", given=[alpha_v < alpha_s])
    """

    parameter: Symbol
    direction: Direction

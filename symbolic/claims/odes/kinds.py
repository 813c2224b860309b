"""What a source prints about the course of a solution."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any, Literal

from sympy import Basic, Function, Symbol

from symbolic.claims.kinds import Claim
from symbolic.claims.true import as_sympy
from symbolic.errors import InputError

initial = Function("initial")
"""`initial(S)` is S(0), and likewise for any formula in the states."""


@dataclass(frozen=True)
class Solution(Claim):
    """`quantity relation printed` at every time t >= 0, on every solution that starts with no negative state.

        Solution("I-bound", I, ">=", initial(I) * exp(-gamma * t))
        Solution("S", S, "=", initial(S) * exp(-Integral(beta * I, (s, 0, t))))

    The quantity is a formula in the states, or a list of them. A state means its value at time t, and under
    an integral its value at the variable of integration. A symbol that the model lacks is any positive number.
    `system` gives the equations of a subsystem or a comparison system, to be used in place of the model's.
    `given` holds inequalities in the parameters and initial values.
    `mended` suggests the printed formula with its slips put right. If that is proved, it is the repair.
    """

    quantity: Any
    relation: Literal["=", "<=", ">="]
    printed: Any
    _: KW_ONLY
    system: Mapping[Symbol, Any] | None = None
    given: tuple[Basic, ...] = ()
    mended: Any = None

    def __post_init__(self) -> None:
        if self.relation not in ("=", "<=", ">="):
            raise InputError(f'claim {self.id}: "{self.relation}" is no relation. Write "=", "<=" or ">=".')
        object.__setattr__(self, "quantity", as_sympy(self.quantity))
        object.__setattr__(self, "printed", as_sympy(self.printed))


@dataclass(frozen=True)
class LongRunBound(Claim):
    """The upper limit of the quantity as t grows is at most `printed`, a formula in the parameters.

    LongRunBound("N-limit", S + I + R, Lambda / mu)
    """

    quantity: Any
    printed: Any
    _: KW_ONLY
    given: tuple[Basic, ...] = ()

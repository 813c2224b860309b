"""What is known about a statement on a domain: proved, refuted at a point, or neither."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from sympy import Basic, Expr, Symbol

Status = Literal["proved", "refuted", "undecided"]


@dataclass(frozen=True)
class Witness:
    """Exact values of parameters at which a reader can recompute the failure, and of states if it needs them.

    `shows` has the quantities that make the point, such as R0 or a derivative, with their values there.
    """

    parameters: Mapping[Symbol, Expr]
    state: Mapping[Symbol, Expr] = field(default_factory=dict)
    shows: Mapping[str, Expr] = field(default_factory=dict)


@dataclass(frozen=True)
class Conclusion:
    """`reason` is plain text: the method of proof, what goes wrong, or what was tried.

    A statement that is not proved everywhere is known to hold where all of `conditions` do.
    """

    status: Status
    reason: str
    witness: Witness | None = None
    conditions: tuple[Basic, ...] = ()

    @property
    def proved(self) -> bool:
        return self.status == "proved"

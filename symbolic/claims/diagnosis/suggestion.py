"""The repair that a claim suggests for itself."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, TypeVar

from symbolic.claims.verdict import Repair, Verdict
from symbolic.errors import NotDerived

if TYPE_CHECKING:
    from symbolic.claims.kinds import Identity
    from symbolic.claims.odes.kinds import Solution

_Kind = TypeVar("_Kind", "Identity", "Solution")


def suggested_repair(claim: _Kind, verdict_on: Callable[[_Kind], Verdict]) -> Repair | None:
    """The claim's `mended` formula, if that is proved in place of the printed one."""
    if claim.mended is None:
        return None
    try:
        verdict = verdict_on(replace(claim, printed=claim.mended, mended=None))
    except NotDerived:
        return None
    return Repair((), verdict.printed) if verdict.is_proved else None

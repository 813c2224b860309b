"""What an equilibrium can rest on that the model does not determine. A formula that differs may then be right."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress

from sympy import Basic, Expr, Symbol

from symbolic.derivation import Derivation
from symbolic.errors import NotDerived
from symbolic.formula import divides_by_zero, inputs, substitute
from symbolic.theory.feasible import feasibility

WHERE_FEASIBLE = "wherever the disease-free state is positive"


def feasible_if(derivation: Derivation, fixed: Mapping[Symbol, Expr]) -> list[Basic]:
    """Conditions without which the disease-free state has a negative entry, as where mosquitoes cannot persist.

    R0 means nothing outside them, so no counterexample may lie there.
    """
    margins = (substitute(c.gts - c.lts, fixed) for c in feasibility(derivation) if c.is_Relational)
    return [margin > 0 for margin in margins if inputs(margin) and not divides_by_zero(margin)]


def frozen_rates(derivation: Derivation) -> str:
    """A clause that says so, or nothing."""
    time = derivation.frozen_at
    return "" if time is None else f"rates vary in time, and are frozen here at time {time}"


def assumed_population(derivation: Derivation) -> str:
    """A clause that says so, or nothing."""
    with suppress(NotDerived):
        if assumed := derivation.disease_free.assumed:
            names = ", ".join(map(str, assumed))
            return f"the disease-free value of {names} was assumed, since the model leaves it free"
    return ""

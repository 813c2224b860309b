"""The part of the parameter domain in which the disease-free state has no negative entry."""

from __future__ import annotations

from sympy import Basic, Expr, Mul, log

from symbolic.derivation import Derivation
from symbolic.domain import Domain
from symbolic.formula import Term, inline
from symbolic.proof.sign import prove_nonnegative, prove_sign
from symbolic.stage import stage


@stage
def feasibility(derivation: Derivation) -> tuple[Basic, ...]:
    """The conditions under which the disease-free state has no negative entry."""
    values = dict.fromkeys(derivation.disease_free.state.values())
    domain = derivation.domain
    return tuple(_positive(value, domain) for value in values if not prove_nonnegative(value, domain))


def _positive(value: Expr, domain: Domain) -> Basic:
    """`value > 0`, without its logarithm if it is a multiple of one."""
    written = inline(value) if isinstance(value, Term) and value.definition.has(log) else value
    for part in Mul.make_args(written):
        if isinstance(part, log) and (side := prove_sign(written / part, domain)):
            return side * (part.args[0] - 1) > 0
    return value > 0


@stage
def feasible(derivation: Derivation) -> Domain:
    return derivation.domain.given(*feasibility(derivation))

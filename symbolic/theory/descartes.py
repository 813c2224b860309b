"""How many equilibria a polynomial gives throughout a domain, by Descartes' rule of signs."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from itertools import islice

from sympy import Expr, Symbol

from symbolic.analysis.family import Family
from symbolic.domain import Domain
from symbolic.errors import OverBudget
from symbolic.exact.rational import Field
from symbolic.formula import substitute
from symbolic.proof.sign import possible_signs, prove_nonnegative, prove_sign
from symbolic.proof.signs import Signs
from symbolic.theory.criterion import BUDGET

CHARTS = 2  # parameters for which the equation is solved, to prove that its roots are feasible


def root_bounds(coefficients: Sequence[Expr], domain: Domain) -> tuple[int, int, bool]:
    """The fewest and the most positive roots, and whether their number, with multiplicity, has one parity."""
    ends = [prove_sign(c, domain, BUDGET) for c in (coefficients[0], coefficients[-1])]
    most = _most_changes([possible_signs(c, domain.interior, BUDGET) for c in coefficients])
    if not all(ends):
        return 0, most, False
    odd = int(ends[0] != ends[1])
    if len(coefficients) == 3 and most == 2:
        c, b, a = coefficients
        most = 0 if prove_sign(b**2 - 4 * a * c, domain, BUDGET) == -1 else 2
    return odd, most - (most - odd) % 2, True


def _most_changes(possible: Sequence[Signs]) -> int:
    """The most changes of sign in a sequence with one sign from each set."""
    ending: dict[int, int] = {}  # the most changes so far, by the last sign
    for signs in possible:
        ending |= {
            side: max((changes + (last != side) for last, changes in ending.items()), default=0)
            for side in signs - {0}
        }
    return max(ending.values(), default=0)


def roots_are_states(family: Family, infected: Collection[Symbol], domain: Domain) -> bool:
    """Whether every positive root is proved to give positive infected states, and no negative state."""

    def holds(x: Symbol, value: Expr, where: Domain) -> bool:
        if x in infected:
            return prove_sign(value, where, BUDGET) == 1
        return prove_nonnegative(value, where.interior, BUDGET)

    doubtful = [x for x, value in family.state.items() if not holds(x, value, domain)]
    if family.branches:
        doubtful = [
            x
            for x in doubtful
            if len(family.coefficients) != 2 or not holds(x, family.branches[0][x], domain)
        ]
    for values in islice(
        _solved_for_a_parameter(family, domain), CHARTS if doubtful and family.coefficients else 0
    ):
        on_roots = domain.where(values)
        doubtful = [x for x in doubtful if not holds(x, substitute(family.state[x], values), on_roots)]
        if not doubtful:
            break
    return not doubtful


def root_is_no_state(family: Family, domain: Domain) -> bool:
    """Whether the root of a linear equation is proved to make a state negative wherever it is positive."""
    if len(family.coefficients) != 2:
        return False
    (constant, slope), (branch,) = family.coefficients, family.branches
    side = prove_sign(constant, domain, BUDGET) or constant
    positive = domain.given(side * slope < 0)
    return any(prove_sign(value, positive, BUDGET) == -1 for value in branch.values())


def _solved_for_a_parameter(family: Family, domain: Domain) -> Iterator[dict[Symbol, Expr]]:
    """The equation as a formula for a parameter, which makes the root a free variable."""
    with suppress(OverBudget):
        field = Field(family.equations, budget=30)
        equation = field(family.equations[0]).top
        if all(type(x) is Symbol for x in field.variables):
            for x, degree in zip(field.variables, equation.degrees(), strict=True):
                if degree == 1 and x not in family.unknowns:
                    rest, lead = field.coefficients(equation, x)
                    if any(prove_sign(field.nested(part), domain, BUDGET) for part in (lead, rest)):
                        yield {x: field.formula(field.ratio(-rest) / field.ratio(lead))}

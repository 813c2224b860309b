"""A claim restated as pairs of formulas that must be equal on a domain."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, replace
from typing import Any

from sympy import Basic, Eq, Expr, ImmutableMatrix, Mul, S, Symbol, Tuple

from symbolic.calculus import derivative
from symbolic.claims import true
from symbolic.claims.identity.implicit import EndemicStates, Solutions, ThresholdValues
from symbolic.claims.kinds import Identity
from symbolic.claims.matrices import Table, factors
from symbolic.claims.references import DISEASE_FREE, ENDEMIC, operations, references
from symbolic.claims.resolver import Resolver
from symbolic.claims.true import Reference
from symbolic.derivation import Derivation
from symbolic.domain import Domain
from symbolic.errors import NotDerived
from symbolic.formula import bare, inputs, substitute, terms
from symbolic.model import TIME, Model


@dataclass(frozen=True)
class Pair:
    """One entry; rows and columns count from 1. For a printed `root`, the pair says that it is one."""

    printed: Expr
    derived: Expr
    row: int = 1
    column: int = 1
    root: Expr | None = None


@dataclass(frozen=True)
class Statement:
    """`fixed` holds the values that the claim's conditions give. `pairs` is None if the shapes differ.

    For a list of roots, `derived` is the polynomial and `variable` is its variable.
    """

    printed: Any
    derived: Any
    pairs: tuple[Pair, ...] | None
    domain: Domain
    solutions: Solutions
    fixed: dict[Symbol, Expr]
    variable: Symbol | None = None


def restate(claim: Identity, resolve: Resolver) -> Statement:
    model, quantity = resolve.model, bare(claim.quantity)
    variable = None
    if isinstance(quantity, Reference) and quantity.operation == "eigenvalues":
        variable = Symbol(model.fresh("lambda"))
        while variable in inputs(claim.printed):
            variable = Symbol(model.fresh(f"{variable}_"))
        quantity = true.characteristic(quantity.operands[0], variable)
    elif isinstance(quantity, Reference) and quantity.operation == "roots":
        quantity, variable = quantity.operands[0], resolve(quantity.operands[1])
    else:
        quantity = claim.quantity
    sides = Tuple(*(v.matrix if isinstance(v, Table) else v for v in map(resolve, (claim.printed, quantity))))
    conditions = Tuple(*map(resolve, claim.given))

    meaning = _meaning_of_states(claim, sides[1], model)
    if meaning == "dfe":
        sides, conditions = resolve.at_disease_free(Tuple(sides, conditions))
    fixed = _fixed_values(conditions)
    printed, derived = sides = substitute(sides, fixed)
    if any(body.has(S.NaN, S.ComplexInfinity) for body in (sides, *(t.definition for t in terms(sides)))):
        raise NotDerived("a formula divides by zero")

    inequalities = [substitute(condition, fixed) for condition in conditions if not isinstance(condition, Eq)]
    solutions = _solutions(claim, meaning, fixed, resolve)
    own = {*model.states, *model.parameters, TIME}
    domain = (
        resolve.derivation.domain.real(*sorted(inputs(sides) - own, key=str))
        .where(fixed)
        .given(*inequalities)
    )
    return reprinted(Statement(printed, derived, None, domain, solutions, fixed, variable), printed)


def reprinted(statement: Statement, printed: Any) -> Statement:
    """The statement with this as its printed side."""
    derived, variable = statement.derived, statement.variable
    pairs = _entries(printed, derived) if variable is None else _root_pairs(printed, derived, variable)
    return replace(statement, printed=printed, pairs=pairs)


def _meaning_of_states(claim: Identity, derived: Basic, model: Model) -> str:
    if operations(claim.quantity, claim.printed) & ENDEMIC:
        return "endemic"
    at_dfe = operations(claim.quantity) & DISEASE_FREE and inputs(derived).isdisjoint(model.states)
    return claim.states or ("dfe" if at_dfe else "general")


def _fixed_values(conditions: Tuple) -> dict[Symbol, Expr]:
    fixed: dict[Symbol, Expr] = {}
    for condition in conditions:
        if isinstance(condition, Eq):
            name, value = condition.args if condition.lhs.is_Symbol else condition.args[::-1]
            if not name.is_Symbol or name in fixed or name in inputs(value := substitute(value, fixed)):
                raise NotDerived(f"the condition {condition.lhs} = {condition.rhs} does not fix one symbol")
            fixed = {x: substitute(old, {name: value}) for x, old in fixed.items()} | {name: value}
    return fixed


def _solutions(claim: Identity, meaning: str, fixed: dict[Symbol, Expr], resolve: Resolver) -> Solutions:
    thresholds = [r for r in references(claim.quantity, claim.printed) if r.operation == "threshold"]
    if len(thresholds) + (meaning == "endemic") > 1:
        raise NotDerived("a claim can concern only one threshold, or the endemic equilibrium")
    if not thresholds and meaning != "endemic":
        return Solutions()
    derivation = resolve.derivation
    if values := {name: value for name, value in fixed.items() if name in resolve.model.parameters}:
        derivation = Derivation(
            resolve.model.fixed(values)
        )  # general formulas may break down at special values
    return (
        ThresholdValues(derivation, resolve(*thresholds[0].operands))
        if thresholds
        else EndemicStates(derivation)
    )


def _entries(printed: Any, derived: Any) -> tuple[Pair, ...] | None:
    """A vector may be printed as a row or as a column, and a matrix of zeros as 0."""
    right = Table.of(derived).matrix
    left = ImmutableMatrix.zeros(*right.shape) if printed is S.Zero else Table.of(printed).matrix
    if left.shape != right.shape and not (1 in left.shape and left.shape == right.shape[::-1]):
        return None
    return tuple(
        Pair(a, b, k // left.cols + 1, k % left.cols + 1)
        for k, (a, b) in enumerate(zip(left, right, strict=True))
    )


def _root_pairs(printed: Any, polynomial: Expr, x: Symbol) -> tuple[Pair, ...] | None:
    """A root that is listed k times is a zero of k - 1 derivatives too, and a full list gives the polynomial."""
    roots, parts = list(Table.of(printed).matrix), factors(polynomial, x)
    degree = sum(len(part) - 1 for part in parts)
    if len(roots) > degree:
        return None
    pairs, seen, derivatives = [], Counter[Expr](), [polynomial]
    for row, root in enumerate(roots, 1):
        if seen[root] == len(derivatives):
            derivatives.append(derivative(derivatives[-1], x))
        pairs.append(Pair(S.Zero, substitute(derivatives[seen[root]], {x: root}), row, root=root))
        seen[root] += 1
    if len(roots) == degree > 1:
        pairs.append(Pair(Mul(*(part[-1] for part in parts), *(x - root for root in roots)), polynomial))
    return tuple(pairs)

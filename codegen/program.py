"""Formulas as straight-line programs: named terms in order, and each repeated subexpression computed once."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Set
from dataclasses import dataclass
from functools import cache
from itertools import count

from sympy import Add, Basic, Expr, Mul, S, Symbol, sympify

from symbolic.formula import Term, inputs, terms


@dataclass(frozen=True)
class Step:
    symbol: Symbol
    value: Expr
    comment: str = ""


@dataclass(frozen=True)
class Program:
    """Steps to take in order, then results. A term in them stands for the value that its step gave it."""

    steps: tuple[Step, ...]
    results: tuple[Expr, ...]

    @property
    def reads(self) -> set[Symbol]:
        """The symbols that the program uses and does not assign."""
        used = [*(step.value for step in self.steps), *self.results]
        return {s for value in used for s in value.free_symbols} - {step.symbol for step in self.steps}


def program(
    formulas: Iterable[Expr], given: Set[Symbol] = frozenset(), share: bool = True, stem: str = "x"
) -> Program:
    """Order the work for `formulas`. Terms in `given` have values already.

    Without `share`, the steps are exactly the named terms. A shared value without a name is `stem` and a number.
    """
    results = [sympify(formula) for formula in formulas]
    aliases: dict[Symbol, Expr] = {}
    owners: dict[Expr, Term] = {}
    values: dict[Symbol, Expr] = {}
    for term in terms(*results):
        if term not in given:
            value = _lift_signs(term.definition.xreplace(aliases))
            if share and value in owners and not term.description:
                aliases[term] = owners[value]
            else:
                values[term] = value
                owners.setdefault(value, term)
    results = [_lift_signs(result.xreplace(aliases)) for result in results]
    repeated = _repeated([*values.values(), *results]) if share else set()
    steps: list[Step] = []
    numbers = count(1)

    def rebuilt(expr: Basic) -> Basic:
        arguments = tuple(map(emit, expr.args))
        return expr if arguments == expr.args else expr.func(*arguments)

    @cache
    def emit(expr: Basic) -> Basic:
        if expr in values:
            value = values[expr]
            own = value in repeated and owners[value] == expr
            value = rebuilt(value) if own else emit(value)
            steps.append(Step(expr, value, expr.description))
            return expr
        if expr.is_Atom:
            return expr
        if expr in repeated and expr in owners:
            return emit(owners[expr])
        if _is_negated(expr):
            return -emit(-expr)
        value = rebuilt(expr)
        if expr not in repeated:
            return value
        name = _product_name(value) or f"{stem}{next(numbers)}"
        steps.append(Step(Term(name, value), value))
        return steps[-1].symbol

    for term in values:  # in order, so that a long chain of terms needs no deep recursion
        emit(term)
    results = [emit(result) for result in results]
    return Program(_needed(steps, results), tuple(results))


def _needed(steps: list[Step], results: list[Expr]) -> tuple[Step, ...]:
    wanted = {symbol for result in results for symbol in result.free_symbols}
    for step in reversed(steps):
        if step.symbol in wanted:
            wanted |= step.value.free_symbols
    return tuple(step for step in steps if step.symbol in wanted)


def _is_negated(expr: Basic) -> bool:
    return bool(expr.is_Mul and expr.args[0].is_Number and expr.args[0] < 0)


def _is_negative_sum(expr: Basic) -> bool:
    return expr.is_Add and all(part.as_coeff_Mul()[0] < 0 for part in expr.args)


def _lift_signs(expr: Basic) -> Basic:
    """Write (-a - b)*x as -(a + b)*x, so that a flow looks the same where it leaves and where it arrives."""
    if expr.is_Add:
        return Add(*map(_lift_signs, expr.args))
    if not expr.is_Mul:
        return expr
    factors = []
    for factor in map(_lift_signs, expr.args):
        factors += [-1, -factor] if _is_negative_sum(factor) else [factor]
    return Mul(*factors)


def _repeated(formulas: list[Expr]) -> set[Expr]:
    counts: Counter[Basic] = Counter()
    stack = list(formulas)
    while stack:
        expr = stack.pop()
        expr = -expr if _is_negated(expr) else expr
        counts[expr] += 1
        if counts[expr] == 1 or _is_reciprocal(expr):
            stack.extend(expr.args)
    return {
        expr
        for expr, uses in counts.items()
        if uses > 1 and isinstance(expr, Expr) and _is_work(expr) and not _is_reciprocal(expr)
    }


def _is_work(expr: Expr) -> bool:
    return bool(expr.args and expr.free_symbols)


def _is_reciprocal(expr: Basic) -> bool:
    return expr.is_Pow and expr.exp == -1


def _product_name(value: Expr) -> str:
    if not (value.is_Mul and all(factor.is_Symbol for factor in value.args)):
        return ""
    name = "_".join(sorted((factor.name for factor in value.args), key=lambda name: name[0].isupper()))
    return name if len(name) <= 20 else ""


def stages(formulas: Iterable[Expr], varying: Set[Symbol]) -> tuple[list[Term], Program]:
    """The terms that can be computed once, beforehand, and the program that is left for each call."""
    rewritten, constants = _hoist(formulas, varying)
    each_call = program(rewritten, given=set(constants))
    read = each_call.reads
    return [term for term in constants if term in read], each_call


def _hoist(formulas: Iterable[Expr], varying: Set[Symbol]) -> tuple[list[Expr], list[Term]]:
    """Name every largest part of the formulas that `varying` does not reach, to be computed only once.

    Returns the formulas in those names, and the names.
    """
    constants: dict[Expr, Term] = {}

    def is_constant(expr: Basic) -> bool:
        return isinstance(expr, Expr) and not inputs(expr) & varying

    def name(expr: Expr) -> Expr:
        if _is_negated(expr) or _is_negative_sum(expr):
            return -name(-expr)
        if not isinstance(expr, Term) and not _is_work(expr):
            return expr
        fresh = (
            expr if isinstance(expr, Term) else Term(_product_name(expr) or f"c{len(constants) + 1}", expr)
        )
        return constants.setdefault(expr, fresh)

    def collected(parts: list[Expr]) -> list[Expr]:
        """g*x + g*y as g*(x + y), for single states or terms, as longer flows may be shared whole."""
        groups: dict[Expr, list[Expr]] = defaultdict(list)
        for part in parts:
            moving = [factor for factor in Mul.make_args(part) if not is_constant(factor)]
            single = len(moving) == 1 and moving[0].is_Symbol and not (part / moving[0]).is_number
            groups[part / moving[0] if single else S.One].append(moving[0] if single else part)
        return [weight * Add(*group) for weight, group in groups.items()]

    @cache
    def visit(expr: Basic) -> Basic:
        if is_constant(expr):
            return name(expr)
        if isinstance(expr, Term):
            return Term(expr.name, visit(expr.definition), expr.description)
        if expr.is_Add or expr.is_Mul:
            fixed = expr.func(*filter(is_constant, expr.args))
            parts = [visit(part) for part in expr.args if not is_constant(part)]
            return expr.func(name(fixed), *(collected(parts) if expr.is_Add else parts))
        return expr.func(*map(visit, expr.args)) if expr.args else expr

    return [visit(_lift_signs(formula)) for formula in formulas], list(constants.values())

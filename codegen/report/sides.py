"""The printed and the right side of a claim, one above the other, with their differences marked."""

from __future__ import annotations

from collections.abc import Iterator, Set
from dataclasses import replace
from itertools import takewhile
from typing import Any

from sympy import Basic, Expr, Float, ImmutableMatrix, MatrixBase
from sympy.core.relational import Relational
from sympy.logic.boolalg import Boolean

from codegen.report.displays import length, table
from codegen.report.document import Block, Contrast, Equation, Equations, Math, Matrix
from codegen.report.evidence import compared
from codegen.report.prose import marked
from codegen.report.writing import math, say
from symbolic.claims import Equilibrium, Identity, Verdict
from symbolic.exact.point import Point
from symbolic.formula import Term, bare, inline, terms
from symbolic.model import Model

_PRINTED, _DERIVED, _REPAIRED = (math(rf"\text{{{word}}}") for word in ("printed", "derived", "repaired"))
_WRITTEN_OUT = 80  # symbols and operations in a formula whose names are written out for comparison
_BESIDE_REPAIR = 40  # the same, in a derived side that is shown as well as a repair
_LONGEST = 300  # the same, in a derived side with the definitions that it needs


def sides(verdict: Verdict, model: Model, point: Point, known: Set[Term]) -> Iterator[Block]:
    """`known` are the terms that the report has defined already."""
    if verdict.numbers:
        if not verdict.reason:  # which would give both
            yield say("The value is ", compared(verdict), ".")
    elif verdict.differences:
        yield from _entries(verdict)
    else:
        yield from _whole(verdict, model, point, known)


def is_arithmetic(side: Any) -> bool:
    """True of a comparison of exact numbers, which the verdict's reason gives in a readable form."""
    return isinstance(side, Boolean) and not side.free_symbols


def _whole(verdict: Verdict, model: Model, point: Point, known: Set[Term]) -> Iterator[Block]:
    printed, derived = verdict.printed, verdict.derived
    too_long = isinstance(derived, Basic) and length(derived, known=known) > _LONGEST
    shown = {_PRINTED: printed, _DERIVED: None if too_long else derived}
    if verdict.repair is not None and _is_scalar(verdict.repair.formula):
        other = isinstance(derived, Basic) and bare(derived) != bare(verdict.repair.formula)
        brief = other and length(derived, known=known) <= _BESIDE_REPAIR
        shown = {_PRINTED: printed, _REPAIRED: verdict.repair.formula, _DERIVED: derived if brief else None}
        too_long = False
    shown = {name: side for name, side in shown.items() if side is not None and not is_arithmetic(side)}
    scalars = [*takewhile(lambda name: _is_scalar(shown[name]), shown)]
    if rows := [Equation(name, bare(shown[name]), _value(shown[name], verdict, point)) for name in scalars]:
        if verdict.is_error and len(rows) > 1:
            rows[:2] = _contrasted(rows[0], rows[1], verdict)
        yield Equations(tuple(rows))
    rest = dict([*shown.items()][len(scalars) :])
    if rest and all(isinstance(side, Relational) for side in rest.values()):
        yield _statements(rest)
        rest = {}
    for name, side in rest.items():
        if isinstance(side, MatrixBase):
            yield Matrix(name, ImmutableMatrix(side))
        else:
            word = {_PRINTED: "Printed: ", _REPAIRED: "Repaired: ", _DERIVED: "Derived: "}[name]
            yield say(word, side if isinstance(side, Basic | float) else marked(str(side), model), ".")
    if too_long:
        yield say("The derived formula is too long to print here. The result file has it.")


def _statements(shown: dict[Math, Relational]) -> Equations:
    """Inequalities, of which the first two are compared if their left sides are the same."""
    rows = [Equation(name, side, relation=":") for name, side in shown.items()]
    first, second, *_ = (*shown.values(), None)
    if second is not None and first.lhs == second.lhs and first.rel_op == second.rel_op:
        rows[0] = replace(rows[0], right=Math((Contrast(first, second),)))
        rows[1] = replace(rows[1], right=Math((Contrast(second, first),)))
    return Equations(tuple(rows))


def _entries(verdict: Verdict) -> Iterator[Block]:
    column = getattr(verdict.printed, "cols", 0) == 1
    places = {d: f"[{d.row}]" if column else f"[{d.row},{d.column}]" for d in verdict.differences}
    if any(d.derived.has(Float) for d in places) and all(d.derived.is_Number for d in places):
        yield say("These entries differ.")
        cells = [(math(place), d.printed, float(d.derived)) for d, place in places.items()]
        yield table(("Entry", "Printed", "Computed"), cells, "lrr")
        return
    whole = verdict.printed
    if isinstance(whole, MatrixBase) and whole.todok() and not column and length(*whole) <= _LONGEST:
        yield Matrix(_PRINTED, ImmutableMatrix(whole))
    yield say("These entries differ." if len(places) > 1 else "This entry differs.")
    repaired = verdict.repair.formula if verdict.repair else None
    rows = []
    for d, at in places.items():
        right = Equation(math(_DERIVED, at), bare(d.derived))
        if isinstance(repaired, MatrixBase):
            right = Equation(math(_REPAIRED, at), bare(repaired[d.row - 1, d.column - 1]))
        rows += _contrasted(Equation(math(_PRINTED, at), bare(d.printed)), right, verdict)
    yield Equations(tuple(rows))


def _contrasted(printed: Equation, right: Equation, verdict: Verdict) -> list[Equation]:
    """Names that could hide a difference, or suggest a false one, are written out on a further line."""
    first, second = printed.right, right.right
    assert not isinstance(first, Math)
    assert not isinstance(second, Math)
    if 0 in (first, second):  # everything differs
        return [printed, right]
    hiding = set(terms(first)) ^ set(terms(second))
    repaired = right.left.parts[:1] == _REPAIRED.parts
    if repaired and verdict.repair is not None:
        edited = {edit.within.name for edit in verdict.repair.edits if edit.within is not None}
        hiding = {term for term in hiding if edited & {each.name for each in terms(term)}}
    first, second = (inline(side, hiding.__contains__) for side in (first, second))
    if hiding and not repaired and max(length(x, known=terms(x)) for x in (first, second)) > _WRITTEN_OUT:
        return [printed, right]
    rows = []
    for row, ours, theirs in ((printed, first, second), (right, second, first)):
        boxed = replace(row, right=Math((Contrast(ours, theirs),)))
        rows += [boxed] if ours == row.right else [replace(row, value=None), replace(boxed, left=math())]
    return rows


def _is_scalar(side: Any) -> bool:
    return isinstance(side, Expr) and not isinstance(side, MatrixBase)


def _value(side: Any, verdict: Verdict, point: Point) -> float | None:
    """None for a claim with conditions, which the default values need not meet."""
    general = isinstance(verdict.claim, Identity | Equilibrium) and not verdict.claim.given
    return point.float(side) if general else None

"""Each claim with its verdict: the printed and the derived form together, and the evidence."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from sympy import Expr, ImmutableMatrix, MatrixBase, Symbol

from codegen.report.document import Block, Equation, Equations, Finding, Link, Math, Matrix, Section, Text
from codegen.report.writing import listed, marked, math, opened, say, sentence, text
from symbolic.claims import Counterexample, Verdict
from symbolic.exact.point import Point
from symbolic.model import Model

_PRINTED, _DERIVED = math(r"\text{printed}"), math(r"\text{derived}")
_BASES = {"proved": "Proved", "sampled": "Sampled, not proved", "computed": "Computed"}
_LONGEST_FRACTION = 10**12


def findings(model: Model, point: Point, verdicts: Sequence[Verdict]) -> Section:
    failed = {verdict.id for verdict in verdicts if verdict.outcome == "fails"}
    claims = (
        Finding(
            verdict.id,
            verdict.outcome,
            subject(verdict, model),
            (*_sides(verdict, point), *_evidence(verdict, model, failed)),
            link(verdict.id, model).target,
        )
        for verdict in verdicts
    )
    method = say(
        "Each claim is judged against the equations above. One that names an earlier quantity is judged with "
        "that quantity's true value, so an error counts once. A prime is added to a name that already "
        "means something else."
    )
    return Section("Claims", (method, *claims))


def link(claim: str, model: Model) -> Link:
    return Link(claim, f"claim {model.name} {claim}")


def subject(verdict: Verdict, model: Model) -> Text:
    """What a claim is about, and where it is printed."""
    claim = verdict.claim
    quantity = getattr(claim, "quantity", "")
    what = claim.what or (quantity.replace(".", " ") if isinstance(quantity, str) else "")
    return text(marked(what, model), ", " if what and claim.where else "", claim.where)


def _sides(verdict: Verdict, point: Point) -> Iterator[Block]:
    sides = [
        (n, side)
        for n, side in ((_PRINTED, verdict.printed), (_DERIVED, verdict.derived))
        if side is not None
    ]
    if len(sides) == 2 and verdict.outcome == "holds" and verdict.printed == verdict.derived:
        sides = [(math(_PRINTED, "=", _DERIVED), verdict.printed)]
    if any(isinstance(side, MatrixBase) for _, side in sides):
        agreed = verdict.outcome == "holds" or verdict.differences
        for name, side in sides[:1] if agreed else sides:
            yield Matrix(name, ImmutableMatrix(side if isinstance(side, MatrixBase) else [side]))
    elif sides:
        yield Equations(tuple(Equation(name, opened(side), _value(side, point)) for name, side in sides))
    if verdict.differences:
        yield say("These entries differ.")
        column = getattr(verdict.printed, "cols", 0) == 1
        yield Equations(
            tuple(
                Equation(math(name, f"[{d.row}]" if column else f"[{d.row},{d.column}]"), opened(side))
                for d in verdict.differences
                for name, side in ((_PRINTED, d.printed), (_DERIVED, d.derived))
            )
        )


def _value(side: Any, point: Point) -> float | None:
    return point.float(side) if isinstance(side, Expr) else None


def _evidence(verdict: Verdict, model: Model, failed: set[str]) -> Iterator[Block]:
    claim = verdict.claim
    parts: list[Any] = []
    if given := getattr(claim, "given", ()):
        parts.append(("Stated for ", listed(given), "."))
    if verdict.outcome == "holds" and verdict.basis:
        parts.append(f"{_BASES[verdict.basis]}.")
    parts.append(sentence(verdict.reason, model))
    if verdict.relation is not None:
        parts.append(("The printed formula equals ", verdict.relation, "."))
    if verdict.counterexample is not None:
        parts.append(_counterexample(verdict.counterexample))
    if inherited := [link(earlier, model) for earlier in claim.uses if earlier in failed]:
        parts.append(("As printed, it inherits the error of ", listed(inherited), "."))
    parts.append(sentence(claim.note, model))
    if said := [piece for part in parts if part for piece in (" ", part)]:
        yield say(*said[1:])


def _counterexample(example: Counterexample) -> Text:
    printed = "has no real value" if example.printed is None else ("is ", _number(example.printed))
    at = "the default values, " if example.at_defaults and example.point else ""
    return text(
        ("Counterexample: at ", at, _assignments(example.point), ", ") if example.point else "Here ",
        ("with the equilibrium ", _assignments(example.state, exact=False), ", ") if example.state else "",
        ("the printed side ", printed, " and the derived side is ", _number(example.derived), "."),
    )


def _assignments(values: Mapping[Symbol, Expr], exact: bool = True) -> Text:
    """A point is given exactly, however long, so that a reader can recompute both sides."""
    return listed(
        math(x, "=", v) if exact and v.is_Rational else math(x, r"\approx ", float(v))
        for x, v in values.items()
    )


def _number(value: Expr) -> Math:
    if value.is_Rational and abs(value.p) * value.q < _LONGEST_FRACTION:
        return math(value) if value.is_Integer else math(value, r"\approx ", float(value))
    return math(value.evalf(12))

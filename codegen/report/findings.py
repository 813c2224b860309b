"""Each claim with its verdict: the printed and the derived form together, and the evidence."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from sympy import Expr, ImmutableMatrix, MatrixBase, Symbol

from codegen.report.document import Block, Equation, Equations, Finding, Link, Math, Matrix, Section, Text
from codegen.report.writing import length, listed, marked, math, opened, say, sentence, text
from symbolic.claims import Counterexample, Verdict
from symbolic.claims.words import diagnosis
from symbolic.exact.point import Point
from symbolic.formula import terms
from symbolic.model import Model

_PRINTED, _DERIVED = math(r"\text{printed}"), math(r"\text{derived}")
_REPAIRED = math(r"\text{repaired}")
_BASES = {"proved": "Proved", "sampled": "Sampled, not proved", "computed": "Computed"}
_LONGEST = 250  # symbols and operations in the derived form of a claim that holds
_LONGEST_FRACTION = 10**12


def findings(model: Model, point: Point, verdicts: Sequence[Verdict]) -> Section:
    failed = {verdict.id for verdict in verdicts if verdict.outcome == "fails"}
    claims = (
        Finding(
            verdict.id,
            verdict.outcome,
            subject(verdict, model),
            (*_sides(verdict, point), *_evidence(verdict, model, failed), *_diagnosis(verdict)),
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
    matrices = any(isinstance(side, MatrixBase) for _, side in sides)
    if len(sides) == 2 and verdict.outcome == "holds" and not matrices:
        if verdict.printed == verdict.derived:
            sides = [(math(_PRINTED, "=", _DERIVED), verdict.printed)]
        elif length(derived := opened(verdict.derived), known=terms(derived)) > _LONGEST:
            yield say("The derived form is long, and equal to the printed one.")
            sides = sides[:1]
    if matrices:
        agreed = verdict.outcome == "holds" or verdict.differences
        for name, side in sides[:1] if agreed else sides:
            yield Matrix(name, ImmutableMatrix(side if isinstance(side, MatrixBase) else [side]))
    elif sides:
        yield Equations(
            tuple(Equation(name, opened(side), _value(side, verdict, point)) for name, side in sides)
        )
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


def _value(side: Any, verdict: Verdict, point: Point) -> float | None:
    """None for a claim with conditions, which the default values need not meet."""
    return point.float(side) if isinstance(side, Expr) and not getattr(verdict.claim, "given", ()) else None


def _evidence(verdict: Verdict, model: Model, failed: set[str]) -> Iterator[Block]:
    claim = verdict.claim
    parts: list[Any] = []
    if given := getattr(claim, "given", ()):
        parts.append(("Stated for ", listed(given), "."))
    if verdict.outcome == "holds" and verdict.basis:
        parts.append(f"{_BASES[verdict.basis]}.")
    parts.append(sentence(verdict.reason, model))
    if verdict.relation is not None and verdict.repair is None:
        parts.append(("The printed formula equals ", verdict.relation, "."))
    if verdict.counterexample is not None:
        parts.append(_counterexample(verdict.counterexample, model))
    if inherited := [link(earlier, model) for earlier in claim.uses if earlier in failed]:
        parts.append(("As printed, it inherits the error of ", listed(inherited), "."))
    parts.append(sentence(claim.note, model))
    if said := [piece for part in parts if part for piece in (" ", part)]:
        yield say(*said[1:])


def _diagnosis(verdict: Verdict) -> Iterator[Block]:
    if said := [piece for phrase in diagnosis(verdict) for piece in (" ", phrase)]:
        yield say(*said[1:])
    if verdict.repair is not None and not isinstance(formula := verdict.repair.formula, MatrixBase):
        yield Equations((Equation(_REPAIRED, opened(formula), None),))


def _counterexample(example: Counterexample, model: Model) -> Text:
    derived = "does not exist" if example.derived is None else ("is ", _number(example.derived))
    usual = model.defaults if example.at_defaults else {}
    given = {x: value for x, value in example.point.items() if usual.get(x) != value}
    return text(
        "Counterexample: ",
        "at the default values, " if len(given) < len(example.point) else "",
        ("at ", _assignments(given), ", ") if given else "",
        ("with the equilibrium ", _assignments(example.state, exact=False), ", ") if example.state else "",
        ("the printed side is ", _number(example.printed), " and the derived side ", derived, "."),
    )


def _assignments(values: Mapping[Symbol, Expr], exact: bool = True) -> Text:
    """A point is given exactly, however long, so that a reader can recompute both sides."""
    return listed(
        math(x, "=", v) if exact and v.is_Rational else math(x, r"\approx ", float(v))
        for x, v in values.items()
    )


def _number(value: Expr) -> Math:
    """A short fraction that has no exact decimal is given both ways."""
    if value.is_Rational and abs(value.p) * value.q < _LONGEST_FRACTION and _LONGEST_FRACTION % value.q:
        return math(value, r"\approx ", float(value))
    return math(value.evalf(12))

"""A verdict, with all that a reader needs to recompute it."""

from __future__ import annotations

from collections.abc import Mapping
from textwrap import indent
from typing import Any

from sympy import Expr, MatrixBase, Symbol
from sympy.core.relational import Relational

from codegen.text.listing import Evaluate, listing, number
from codegen.text.printer import Printer, is_symbolic
from symbolic.claims import Counterexample, Verdict
from symbolic.claims.words import Phrase, diagnosis
from symbolic.proof.conclusion import Witness


def explain(verdict: Verdict, quantity: str, printer: Printer, evaluate: Evaluate) -> str:
    """The first word is the outcome."""
    basis = f" ({verdict.basis})" if verdict.basis else ""
    lines = [f"{verdict.outcome}{basis}" + (verdict.reason and f": {verdict.reason}")]
    lines += [phrased(sentence, printer) for sentence in findings(verdict)]
    if verdict.repair is not None:
        lines += ["", "Repaired:", listing({quantity: verdict.repair.formula}, printer, evaluate)]
    if verdict.counterexample:
        lines += ["", *_counterexample(verdict.counterexample, printer)]
    if verdict.witness:
        lines += ["", *_witness(verdict.witness, printer)]
    if verdict.outcome != "holds" and (right := verdict.derived) is not None:
        is_formula = isinstance(right, Expr | MatrixBase)
        shown = listing({quantity: right}, printer, evaluate) if is_formula else phrased((right,), printer)
        lines += ["", "Derived from the equations:", shown]
    for part in verdict.parts:
        lines += [
            "",
            f"{part.claim.what or part.id}:",
            indent(explain(part, part.id, printer, evaluate), "  "),
        ]
    return "\n".join(lines)


def findings(verdict: Verdict) -> list[Phrase]:
    """A sentence each on how the given formula is wrong, and on what would mend it."""
    sentences: list[Phrase] = []
    if verdict.relation is not None and verdict.repair is None:
        sentences.append(("The given formula equals ", verdict.relation, "."))
    if verdict.differences:
        places = ", ".join(f"({entry.row}, {entry.column})" for entry in verdict.differences)
        sentences.append((f"Wrong entries, by row and column: {places}.",))
    return sentences + diagnosis(verdict)


def phrased(phrase: Phrase, printer: Printer) -> str:
    def piece(part: Any) -> str:
        if isinstance(part, Relational):
            return f"{printer(part.lhs)} {part.rel_op.replace('==', '=')} {printer(part.rhs)}"
        return part if isinstance(part, str) else number(part) if isinstance(part, float) else printer(part)

    return "".join(map(piece, phrase))


def _witness(found: Witness, printer: Printer) -> list[str]:
    point = ", ".join(f"{x} = {printer(value)}" for x, value in {**found.parameters, **found.state}.items())
    shown = [f"{name}: {printer(x) if is_symbolic(x) else _rounded(x)}" for name, x in found.shows.items()]
    return ["Counterexample:", *(f"  {line}" for line in (point, *shown) if line)]


def _counterexample(example: Counterexample, printer: Printer) -> list[str]:
    def exactly(x: Expr) -> str:
        return printer(x) if x.is_Rational else _rounded(x)

    def assignments(values: Mapping[Symbol, Expr]) -> str:
        return ", ".join(f"{name} = {exactly(x)}" for name, x in values.items())

    def side(x: Expr | None) -> str:
        short = x is not None and x.is_Rational and x.q > 1 and max(abs(x.p), x.q) < 10**12
        return f"{printer(x)} = {_rounded(x)}" if short else _rounded(x)

    lines = ["Counterexample" + (", at the default values:" if example.at_defaults else ":")]
    if example.point:
        lines.append(f"  {assignments(example.point)}")
    if example.state:
        lines.append(f"  endemic state: {assignments(example.state)}")
    return [*lines, f"  given:   {side(example.printed)}", f"  derived: {side(example.derived)}"]


def _rounded(value: Expr | None) -> str:
    if value is None:
        return "no real value"
    z = complex(value)
    return number(z.real) + (f" {'+' if z.imag > 0 else '-'} {number(abs(z.imag))}i" if z.imag else "")

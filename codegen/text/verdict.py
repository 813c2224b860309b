"""A verdict, with all that a reader needs to recompute it."""

from __future__ import annotations

from collections.abc import Mapping
from textwrap import indent
from typing import Any

from sympy import Expr, MatrixBase, Symbol
from sympy.core.relational import Relational

from codegen.text.listing import Evaluate, listing, number, wrapped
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
        lines += ["", *_counterexample(verdict, verdict.counterexample, printer)]
    if verdict.witness:
        lines += ["", *_witness(verdict.witness, printer)]
    said = verdict.numbers and verdict.counterexample  # which has the derived number
    if verdict.outcome != "holds" and (right := verdict.derived) is not None and not said:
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
    if verdict.unsolved is not None and verdict.outcome != "holds":
        which = "The true values" if verdict.derived is None else "The other true values"
        sentences.append((f"{which} are the roots of ", verdict.unsolved, "."))
    return sentences + diagnosis(verdict)


def phrased(phrase: Phrase, printer: Printer) -> str:
    def piece(part: Any) -> str:
        if isinstance(part, Relational):
            return f"{printer(part.lhs)} {part.rel_op.replace('==', '=')} {printer(part.rhs)}"
        return part if isinstance(part, str) else number(part) if isinstance(part, float) else printer(part)

    return "".join(map(piece, phrase))


def _witness(found: Witness, printer: Printer) -> list[str]:
    point = (f"{x} = {printer(value)}" for x, value in {**found.parameters, **found.state}.items())
    shown = [f"  {name}: {printer(x) if is_symbolic(x) else _rounded(x)}" for name, x in found.shows.items()]
    return ["Counterexample:", *wrapped("  ", point), *shown]


def _counterexample(verdict: Verdict, example: Counterexample, printer: Printer) -> list[str]:
    def assignments(values: Mapping[Symbol, Expr]) -> list[str]:
        return [f"{name} = {printer(x) if x.is_Rational else _rounded(x)}" for name, x in values.items()]

    def side(x: Expr | None) -> str:
        short = x is not None and x.is_Rational and x.q > 1 and max(abs(x.p), x.q) < 10**12
        return f"{printer(x)} = {_rounded(x)}" if short else _rounded(x)

    lines = [
        "Counterexample" + (", at the default values:" if example.at_defaults else ":"),
        *wrapped("  ", assignments(example.point)),
        *wrapped("  endemic state: ", assignments(example.state)),
    ]
    if verdict.residuals:
        return [*lines, f"  d{next(iter(verdict.residuals))}/dt at the given point: {side(example.derived)}"]
    return [*lines, f"  given:   {side(example.printed)}", f"  derived: {side(example.derived)}"]


def _rounded(value: Expr | None) -> str:
    if value is None:
        return "no real value"
    z = complex(value)
    return number(z.real) + (f" {'+' if z.imag > 0 else '-'} {number(abs(z.imag))}i" if z.imag else "")

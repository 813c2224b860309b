"""A verdict, with all that a reader needs to recompute it."""

from __future__ import annotations

from collections.abc import Mapping

from sympy import Expr, Symbol

from codegen.text.listing import Evaluate, listing, number
from codegen.text.printer import Printer
from symbolic.claims import Counterexample, Verdict


def explain(verdict: Verdict, quantity: str, printer: Printer, evaluate: Evaluate) -> str:
    """The first word is the outcome."""
    basis = f" ({verdict.basis})" if verdict.basis else ""
    lines = [f"{verdict.outcome}{basis}" + (verdict.reason and f": {verdict.reason}")]
    if verdict.relation is not None:
        lines.append(f"The given formula equals {printer(verdict.relation)}.")
    if verdict.differences:
        places = ", ".join(f"({entry.row}, {entry.column})" for entry in verdict.differences)
        lines.append(f"Wrong entries, by row and column: {places}.")
    if verdict.counterexample:
        lines += ["", *_counterexample(verdict.counterexample, printer)]
    if verdict.outcome != "holds" and verdict.derived is not None:
        lines += ["", "Derived from the equations:", listing({quantity: verdict.derived}, printer, evaluate)]
    return "\n".join(lines)


def _counterexample(example: Counterexample, printer: Printer) -> list[str]:
    def value(x: Expr | None) -> str:
        if x is None:
            return "no real value"
        if not x.is_Rational:
            return number(float(x))
        if x.is_Integer or max(abs(x.p), x.q) >= 10**12:
            return printer(x) if abs(x) < 10**12 and x.is_Integer else number(float(x))
        return f"{printer(x)} = {number(float(x))}"

    def assignments(values: Mapping[Symbol, Expr]) -> str:
        return ", ".join(
            f"{name} = {printer(x) if x.is_Rational else value(x)}" for name, x in values.items()
        )

    lines = ["Counterexample" + (", at the default values:" if example.at_defaults else ":")]
    if example.point:
        lines.append(f"  {assignments(example.point)}")
    if example.state:
        lines.append(f"  endemic state: {assignments(example.state)}")
    return [*lines, f"  given:   {value(example.printed)}", f"  derived: {value(example.derived)}"]

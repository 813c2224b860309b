"""Formulas under their labels, followed by the terms that they name."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

from sympy import Expr, MatrixBase

from codegen.text.printer import Printer
from symbolic.formula import bare, terms

Evaluate = Callable[[Expr], float | None]


unnamed = bare


def number(value: float | None) -> str:
    return "?" if value is None else f"{value + 0.0:.12g}"


def each_entry(function: Callable[[Expr], Any], formula: Any) -> Any:
    """`function` of a formula, or of each entry of a matrix, as a list of rows."""
    if isinstance(formula, MatrixBase):
        return [[function(entry) for entry in row] for row in formula.tolist()]
    return function(formula)


def listing(formulas: Mapping[str, Any], printer: Printer, evaluate: Evaluate) -> str:
    """Lines of `name = formula`. Values and descriptions are comments, so the lines can be read back."""
    formulas = {label: bare(formula) for label, formula in formulas.items()}
    lines = []
    for label, formula in formulas.items():
        lines += _beside(f"{label} = ", each_entry(printer, formula))
        lines += value_lines(formula, evaluate, "  # ")
    if named := terms(*formulas.values()):
        lines.append("where")
    for term in named:
        value = evaluate(term)
        remarks = ": ".join(
            filter(None, ("" if value is None else number(value), " ".join(term.description.split())))
        )
        lines.append(f"  {printer(term)} = {printer(term.definition)}" + (remarks and f"  # {remarks}"))
    return "\n".join(lines)


def value_lines(formula: Any, evaluate: Evaluate, comment: str) -> list[str]:
    """The value as a comment, unless there is none or it would repeat the formula."""
    entries = list(formula) if isinstance(formula, MatrixBase) else [formula]
    if all(entry.is_Integer or evaluate(entry) is None for entry in entries):
        return []
    return _beside("at the defaults: ", each_entry(lambda entry: number(evaluate(entry)), formula), comment)


def _beside(head: str, value: str | list[list[str]], margin: str = "") -> list[str]:
    """`head`, then a value or a matrix with one row a line."""
    if isinstance(value, str):
        return [margin + head + value]
    rows = f",\n{' ' * (len(head) + 1)}".join(f"[{', '.join(row)}]" for row in value)
    return [margin + line for line in f"{head}[{rows}]".split("\n")]

"""What a notebook shows of a model, a quantity and a verdict."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from sympy import Basic, Expr, MatrixBase, Symbol

from codegen.latex.labels import head
from codegen.latex.printer import Printer, number
from codegen.markdown.markup import aligned, math, paragraphs, text
from codegen.text.listing import Evaluate, unnamed
from symbolic.claims import Verdict
from symbolic.claims.words import Phrase, diagnosis
from symbolic.formula import terms
from symbolic.model import Model


def model(model: Model) -> str:
    printer = Printer(model)
    rates = (
        rf"\frac{{\mathrm{{d}}{printer(x)}}}{{\mathrm{{d}}t}} &= {printer(rate)}"
        for x, rate in model.written.items()
    )
    defaults = {x: f" = {number(float(value))}" for x, value in model.defaults.items()}
    lists = {
        "Infected": [math(printer(x)) for x in model.infected],
        "Parameters": [math(printer(x) + defaults.get(x, "")) for x in model.parameters],
        "Constraints": [math(printer(constraint)) for constraint in model.constraints],
    }
    return paragraphs(
        f"**{text(model.title.strip() or model.name)}**",
        aligned(rates),
        _where(model.definitions.values(), printer, lambda term: None),
        *(f"{name}: {', '.join(items)}." for name, items in lists.items() if items),
    )


def quantity(model: Model, formulas: Mapping[str, Any], notes: Sequence[str], evaluate: Evaluate) -> str:
    printer = Printer(model)
    headed = {head(label, model, printer): formula for label, formula in formulas.items()}
    return paragraphs(_listing(headed, printer, evaluate), *map(text, notes))


def verdict(model: Model, verdict: Verdict, label: str, evaluate: Evaluate) -> str:
    return _verdict(verdict, head(label, model, printer := Printer(model)), printer, evaluate)


def _verdict(verdict: Verdict, name: str, printer: Printer, evaluate: Evaluate) -> str:
    basis = f" ({verdict.basis})" if verdict.basis else ""
    sides = {"given": verdict.printed}
    if verdict.outcome != "holds":
        sides |= {"repaired": verdict.repair and verdict.repair.formula, "derived": verdict.derived}
    formulas = {
        rf"\text{{{side}:}}\quad {name}": x for side, x in sides.items() if isinstance(x, Expr | MatrixBase)
    }
    others = [(side, ": ", x) for side, x in sides.items() if not isinstance(x, Expr | MatrixBase | None)]
    sentences = [*others, *diagnosis(verdict)]
    if verdict.relation is not None and verdict.repair is None:
        sentences.append(("The given formula equals ", verdict.relation, "."))
    if verdict.differences:
        places = ", ".join(f"({entry.row}, {entry.column})" for entry in verdict.differences)
        sentences.append((f"Wrong entries, by row and column: {places}.",))
    return paragraphs(
        f"**{verdict.outcome}**{basis}" + (verdict.reason and f": {text(verdict.reason)}"),
        _listing(formulas, printer, evaluate),
        *(_phrase(sentence, printer) for sentence in sentences),
        _refutation(verdict, printer),
        *(_verdict(part, "", printer, evaluate) for part in verdict.parts),
    )


def _refutation(verdict: Verdict, printer: Printer) -> str:
    sides: Mapping[str, Any]
    if example := verdict.counterexample:
        point, sides = (
            {**example.point, **example.state},
            {"given": example.printed, "derived": example.derived},
        )
    elif witness := verdict.witness:
        point, sides = {**witness.parameters, **witness.state}, witness.shows
    else:
        return ""
    at = ", ".join(_piece(x, printer) + " = " + _piece(value, printer) for x, value in point.items())
    values = "; ".join(f"{text(name)}: {_piece(_rounded(x), printer)}" for name, x in sides.items())
    return paragraphs(f"Counterexample: {at}", values)


def _rounded(value: Any) -> Any:
    if value is None:
        return "no real value"
    return value.evalf(12) if isinstance(value, Expr) and value.is_number else value


def _phrase(phrase: Phrase, printer: Printer) -> str:
    return "".join(_piece(part, printer) for part in phrase)


def _piece(part: Any, printer: Printer) -> str:
    if isinstance(part, Basic | MatrixBase | float):
        return math(number(part) if isinstance(part, float) else printer(part))
    return " ".join(map(text, str(part).split(" ")))


def _listing(formulas: Mapping[str, Any], printer: Printer, evaluate: Evaluate) -> str:
    """`formulas` are keyed by the LaTeX that stands before them."""
    formulas = {name: unnamed(formula) for name, formula in formulas.items()}
    rows = (f"{name} &= {printer(x)}{_about(x, evaluate)}" for name, x in formulas.items())
    valued = any(_about(x, evaluate) for x in formulas.values())
    return paragraphs(
        aligned(rows),
        _where(terms(*formulas.values()), printer, evaluate),
        "Numbers are at the default values." if valued else "",
    )


def _where(named: Iterable[Symbol], printer: Printer, evaluate: Evaluate) -> str:
    items = [
        "- "
        + math(rf"\displaystyle {printer(term)} = {printer(term.definition)}{_about(term, evaluate)}")
        + (term.description and f": {text(term.description)}")
        for term in named
    ]
    return paragraphs("where", "\n".join(items)) if items else ""


def _about(formula: Any, evaluate: Evaluate) -> str:
    """The value after a formula, unless there is none or it would repeat the formula."""
    if getattr(formula, "is_Integer", False):
        return ""
    if isinstance(formula, MatrixBase):
        rows = [[evaluate(entry) for entry in row] for row in formula.tolist()]
        if any(None in row for row in rows):
            return ""
        cells = r" \\ ".join(" & ".join(number(x or 0.0) for x in row) for row in rows)
        return rf" \approx \begin{{pmatrix}}{cells}\end{{pmatrix}}"
    return "" if (value := evaluate(formula)) is None else rf" \approx {number(value)}"

"""`epiderive show`: one quantity, as text, LaTeX or JSON. Only what it needs is derived."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from contextlib import suppress
from math import isfinite
from typing import Any, Literal

from sympy import Expr, Symbol

from codegen.text.listing import Evaluate, each_entry, listing, unnamed, value_lines
from codegen.text.notes import notes
from codegen.text.printer import Printer
from epiderive.cli.terminal import Status, say
from symbolic import claims
from symbolic.derivation import Derivation
from symbolic.errors import InputError, NotDerived, OverBudget
from symbolic.exact.point import Point, sign
from symbolic.formula import terms
from symbolic.model import Model, exact

Form = Literal["text", "latex", "json"]

_LATEX_LABELS = {
    "R0": r"\mathcal{{R}}_{{0}}",
    "dfe": "{{{}}}^{{0}}",
    "endemic": "{{{}}}^{{*}}",
    "jacobian": r"\partial \dot{{{}}} / \partial {}",
    "sensitivity": r"\partial \mathcal{{R}}_{{0}} / \partial {}",
    "elasticity": r"\Upsilon^{{\mathcal{{R}}_{{0}}}}_{{{}}}",
    "threshold": "{{{}}}^{{c}}",
}


def run(models: Sequence[Model], name: str, form: Form, time: float = 0) -> Status:
    status, comment = Status.DONE, "%" if form == "latex" else "#"
    for model in _having(models, name):
        derivation = Derivation(model, exact(time))
        try:
            formulas, remarks = claims.quantity(derivation, name), []
        except NotDerived as error:
            formulas, remarks = {}, [f"No formula for {name}: {error}."]
            status = Status.UNFINISHED if isinstance(error, OverBudget) else status
        remarks += notes(derivation, name)
        formulas = {label: unnamed(formula) for label, formula in formulas.items()}
        evaluate = _evaluator(derivation, name)
        if form == "json":
            say(_json(model, name, formulas, evaluate, remarks))
            continue
        if len(models) > 1:
            say(f"{comment} {model.name}")
        if formulas and form == "latex":
            say(_latex(model, formulas, evaluate))
        elif formulas:
            say(listing(formulas, Printer(model), evaluate))
        for remark in remarks:
            say(f"{comment} {remark}")
    return status


def _having(models: Sequence[Model], name: str) -> list[Model]:
    """The models that have the quantity. It is bad input only if none has."""
    errors = {}
    for model in models:
        try:
            claims.reference(model, name)
        except InputError as error:
            errors[model] = error
    if len(errors) == len(models):
        raise errors[models[0]]
    return [model for model in models if model not in errors]


def _evaluator(derivation: Derivation, name: str) -> Evaluate:
    """Values at the defaults. Unknowns of an endemic state take theirs, if there is just one such state."""
    point = derivation.point
    with suppress(NotDerived):
        if "endemic" in name.split(".") and len(found := derivation.equilibria.found) == 1:
            point = Point(point.values | found[0][0].unknowns)

    def evaluate(formula: Expr) -> float | None:
        value = point.float(formula)
        if value is None or not isfinite(value):
            return None
        return value if sign(point(formula)) else 0.0

    return evaluate


def _json(
    model: Model, name: str, formulas: Mapping[str, Any], evaluate: Evaluate, remarks: list[str]
) -> str:
    printer = Printer(model)

    def of_each(function: Any) -> Any:
        by_label = {label: each_entry(function, formula) for label, formula in formulas.items()}
        return by_label[name] if list(by_label) == [name] else by_label or None

    result = {"model": model.name, "quantity": name}
    result |= {"formula": of_each(printer), "value": of_each(evaluate)}
    named = {
        printer(term): {
            "formula": printer(term.definition),
            "value": evaluate(term),
            "description": term.description,
        }
        for term in terms(*formulas.values())
    }
    return json.dumps({**result, "terms": named, "notes": remarks}, indent=2)


def _latex(model: Model, formulas: Mapping[str, Any], evaluate: Evaluate) -> str:
    from codegen.latex.escape import escape
    from codegen.latex.printer import Printer

    printer = Printer(model)

    def head(label: str) -> str:
        kind, *parts = label.split(".")
        pattern = _LATEX_LABELS.get(kind, "")
        own = all(Symbol(part) in (*model.states, *model.parameters) for part in parts)
        if pattern and own and pattern.count("{}") == len(parts):
            return pattern.format(*(printer(Symbol(part)) for part in parts))
        return rf"\mathrm{{{label}}}" if label.isalpha() else rf"\text{{{escape(label)}}}"

    rows = [f"{head(label)} &= {printer(formula)}" for label, formula in formulas.items()]
    rows += [f"{printer(term)} &= {printer(term.definition)}" for term in terms(*formulas.values())]
    values = [
        line for label, formula in formulas.items() for line in value_lines(formula, evaluate, f"% {label} ")
    ]
    return "\n".join([r"\begin{align*}", " \\\\\n".join(rows), r"\end{align*}", *values])

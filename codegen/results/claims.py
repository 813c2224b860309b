"""A verdict in the result file."""

from __future__ import annotations

from sympy import Expr

from codegen.results.values import Json, definitions, number
from codegen.text.printer import Printer
from codegen.text.verdict import phrased
from symbolic.claims import Counterexample, Verdict
from symbolic.claims.verdict import Edit
from symbolic.claims.words import edit_words
from symbolic.model import Model


def claim(verdict: Verdict, model: Model) -> Json:
    printer, sides = Printer(model), {"printed": verdict.printed, "derived": verdict.derived}
    repair, error = verdict.repair, verdict.at_defaults
    shown = [side for side in (*sides.values(), repair and repair.formula) if side is not None]
    return {
        "id": verdict.id,
        "model": model.name,
        "where": verdict.claim.where or None,
        "verdict": verdict.outcome,
        "basis": verdict.basis,
        "reason": verdict.reason,
        **{key: None if side is None else printer(side) for key, side in sides.items()},
        "relation": None if verdict.relation is None else printer(verdict.relation),
        "terms": definitions(printer, *shown),
        "counterexample": verdict.counterexample and _counterexample(verdict.counterexample),
        "repair": repair
        and {"formula": printer(repair.formula), "edits": [_edit(edit, printer) for edit in repair.edits]},
        "holds_if": [phrased((condition,), printer) for condition in verdict.conditions],
        "at_defaults": error
        and {
            "printed": number(error.printed),
            "derived": number(error.derived),
            "relative_error": number(error.relative),
            "agrees": error.agrees,
        },
    }


def _edit(edit: Edit, printer: Printer) -> Json:
    return {
        "kind": edit.kind,
        "words": phrased(edit_words(edit), printer),
        "old": printer(edit.old),
        "new": printer(edit.new),
        "within": None if edit.within is None else printer(edit.within),
        "everywhere": edit.everywhere,
        "entry": edit.entry,
    }


def _counterexample(example: Counterexample) -> Json:
    return {
        "point": {x.name: str(value) for x, value in example.point.items()},
        "state": {x.name: number(value) for x, value in example.state.items()} or None,
        "printed": _side(example.printed),
        "derived": _side(example.derived),
    }


def _side(value: Expr | None) -> float | Json | None:
    """A root can be complex."""
    if value is None or value.is_extended_real:
        return number(value)
    real, imaginary = value.as_real_imag()
    return {"real": number(real), "imaginary": number(imaginary)}

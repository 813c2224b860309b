"""A verdict in the result file."""

from __future__ import annotations

from sympy import Expr

from codegen.results.values import Json, definitions, number
from codegen.text.printer import Printer
from symbolic.claims import Counterexample, Verdict
from symbolic.model import Model


def claim(verdict: Verdict, model: Model) -> Json:
    printer, sides = Printer(model), {"printed": verdict.printed, "derived": verdict.derived}
    return {
        "id": verdict.id,
        "model": model.name,
        "where": verdict.claim.where or None,
        "verdict": verdict.outcome,
        "basis": verdict.basis,
        "reason": verdict.reason,
        **{key: None if side is None else printer(side) for key, side in sides.items()},
        "relation": None if verdict.relation is None else printer(verdict.relation),
        "terms": definitions(printer, *(side for side in sides.values() if side is not None)),
        "counterexample": verdict.counterexample and _counterexample(verdict.counterexample),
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

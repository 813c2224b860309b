"""Format 1 of the result file. Keys may be added to it, and none may change its meaning."""

from __future__ import annotations

import json
from collections.abc import Callable, Mapping, Sequence
from math import isfinite
from typing import Any

from sympy import Expr, Symbol

from codegen.banner import BANNER
from codegen.text.printer import Printer
from symbolic.claims import Counterexample, Verdict
from symbolic.derivation import Derivation
from symbolic.errors import NotDerived
from symbolic.formula import terms
from symbolic.model import Model
from symbolic.paper import Paper

Json = dict[str, Any]
_DIGITS = 14  # significant: the last bits of a floating-point search can differ between machines


def result_file(paper: Paper, derivations: Mapping[str, Derivation], verdicts: Sequence[Verdict]) -> str:
    models = {model.name: model for model in paper.models}
    results = {
        "generator": BANNER,
        "format": 1,
        "name": paper.name,
        "title": paper.title,
        "citation": paper.citation or None,
        "models": {name: _model(derivations[name]) for name in models},
        "claims": [_claim(verdict, models.get(verdict.model, paper.models[0])) for verdict in verdicts],
    }
    return json.dumps(results, indent=1, allow_nan=False) + "\n"


def _number(value: Any) -> float | None:
    return float(f"{float(value):.{_DIGITS}g}") + 0.0 if value is not None and isfinite(value) else None


def _values(formulas: Mapping[Symbol, Expr], derivation: Derivation) -> Json:
    return {x.name: _number(derivation.point.float(formula)) for x, formula in formulas.items()}


def _terms(printer: Printer, *formulas: Any) -> dict[str, str]:
    return {printer(term): printer(term.definition) for term in terms(*formulas)}


def _model(derivation: Derivation) -> Json:
    model, reasons = derivation.model, {}
    results: Json = {
        "states": [x.name for x in model.states],
        "infected": [x.name for x in model.infected],
        "parameters": _values({p: p for p in model.parameters}, derivation),
    }
    for key, stage in _STAGES.items():
        try:
            results[key] = stage(derivation)
        except NotDerived as reason:
            results[key], reasons[key] = {"value": None} if key == "R0" else None, str(reason)
    return results | {"bifurcation": None, "not_derived": reasons}


def _r0(derivation: Derivation) -> Json:
    r0, printer = derivation.r0, Printer(derivation.model)
    return {
        "value": _number(derivation.point.float(r0)),
        "formula": printer(r0.definition),
        "terms": _terms(printer, r0.definition),
        "formal": derivation.next_generation.formal,
    }


def _disease_free(derivation: Derivation) -> Json:
    if not derivation.disease_free.exists:
        states = ", ".join(map(str, derivation.disease_free.obstacles))
        raise NotDerived(f"there is no disease-free equilibrium: without infection, {states} still change")
    return _values(derivation.disease_free.state, derivation)


def _endemic(derivation: Derivation) -> list[Json]:
    return [
        {"state": {x.name: _number(value) for x, value in found.floats.items()}, "stable": spectrum.stable}
        for found, spectrum in derivation.equilibria.found
    ]


def _thresholds(derivation: Derivation) -> Json:
    def values(p: Symbol) -> list[float | None] | None:
        try:
            found = derivation.threshold(p).values
        except NotDerived:
            return None
        return None if found is None else [*map(_number, found)]

    return {p.name: values(p) if p in derivation.r0.inputs else [] for p in derivation.model.parameters}


_STAGES: dict[str, Callable[[Derivation], Any]] = {
    "R0": _r0,
    "disease_free": _disease_free,
    "endemic": _endemic,
    "sensitivities": lambda derivation: _values(derivation.sensitivity.derivatives, derivation),
    "elasticities": lambda derivation: _values(derivation.sensitivity.elasticities, derivation),
    "thresholds": _thresholds,
}


def _claim(verdict: Verdict, model: Model) -> Json:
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
        "terms": _terms(printer, *(side for side in sides.values() if side is not None)),
        "counterexample": verdict.counterexample and _counterexample(verdict.counterexample),
    }


def _counterexample(example: Counterexample) -> Json:
    return {
        "point": {x.name: str(value) for x, value in example.point.items()},
        "state": {x.name: _number(value) for x, value in example.state.items()} or None,
        "printed": _side(example.printed),
        "derived": _side(example.derived),
    }


def _side(value: Expr | None) -> float | Json | None:
    """A root can be complex."""
    if value is None or value.is_extended_real:
        return _number(value)
    real, imaginary = value.as_real_imag()
    return {"real": _number(real), "imaginary": _number(imaginary)}

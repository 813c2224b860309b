"""Format 1 of the result file. Keys may be added to it, and none may change its meaning."""

from __future__ import annotations

import json
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from sympy import Expr, Symbol

from codegen.banner import BANNER
from codegen.results import branching, hurwitz, posedness
from codegen.results.claims import claim, erratum, lineage
from codegen.results.global_stability import global_stability
from codegen.results.studies import studies
from codegen.results.values import Json, definitions, number
from codegen.text.printer import Printer
from symbolic.claims import Verdict
from symbolic.claims.errata import Errata
from symbolic.derivation import Derivation
from symbolic.errors import NotDerived
from symbolic.paper import Paper
from symbolic.stage import guarded
from symbolic.studies.results import Result
from symbolic.theory.bifurcation import direction


def result_file(
    paper: Paper,
    derivations: Mapping[str, Derivation],
    verdicts: Sequence[Verdict],
    studied: Mapping[str, Sequence[Result]] | None = None,
    analysed: Mapping[str, Json] | None = None,
) -> str:
    """`analysed` has what `of_model` gave for each model, if it has been asked already."""
    analysed = analysed or {name: of_model(derivation) for name, derivation in derivations.items()}
    models = {model.name: model for model in paper.models}
    errata = Errata(verdicts)
    results = {
        "generator": BANNER,
        "format": 1,
        "name": paper.name,
        "title": paper.title,
        "citation": paper.citation or None,
        "models": {
            name: analysed[name] | {"studies": studies(name, (studied or {}).get(name, ()))}
            for name in models
        },
        "claims": [claim(v, models.get(v.model, paper.models[0])) | lineage(v, errata) for v in verdicts],
        "errata": [erratum(found) for found in errata.grouped()],
    }
    return json.dumps(results, indent=1, allow_nan=False) + "\n"


def _values(formulas: Mapping[Symbol, Expr], derivation: Derivation) -> Json:
    return {x.name: number(derivation.point.float(formula)) for x, formula in formulas.items()}


def of_model(derivation: Derivation) -> Json:
    model, reasons = derivation.model, {}
    results: Json = {
        "states": [x.name for x in model.states],
        "infected": [x.name for x in model.infected],
        "parameters": _values({p: p for p in model.parameters}, derivation),
    }
    for key, stage in _STAGES.items():
        try:
            with guarded(derivation, "result", key):
                results[key] = stage(derivation)
        except NotDerived as reason:
            results[key], reasons[key] = {"value": None} if key == "R0" else None, str(reason)
    return results | {"not_derived": reasons}


def _r0(derivation: Derivation) -> Json:
    r0, printer = derivation.r0, Printer(derivation.model)
    return {
        "value": number(derivation.point.float(r0)),
        "formula": printer(r0.definition),
        "terms": definitions(printer, r0.definition),
        "formal": derivation.next_generation.formal,
    }


def _disease_free(derivation: Derivation) -> Json:
    if not derivation.disease_free.exists:
        states = ", ".join(map(str, derivation.disease_free.obstacles))
        raise NotDerived(f"there is no disease-free equilibrium: without infection, {states} still change")
    return _values(derivation.disease_free.state, derivation)


def _thresholds(derivation: Derivation) -> Json:
    def values(p: Symbol) -> list[float | None] | None:
        try:
            found = derivation.threshold(p).values
        except NotDerived:
            return None
        return None if found is None else [*map(number, found)]

    return {p.name: values(p) if p in derivation.r0.inputs else [] for p in derivation.model.parameters}


_STAGES: dict[str, Callable[[Derivation], Any]] = {
    "R0": _r0,
    "disease_free": _disease_free,
    "endemic": lambda derivation: branching.equilibria(derivation.equilibria),
    "sensitivities": lambda derivation: _values(derivation.sensitivity.derivatives, derivation),
    "elasticities": lambda derivation: _values(derivation.sensitivity.elasticities, derivation),
    "thresholds": _thresholds,
    "well_posedness": posedness.well_posedness,
    "assumptions": posedness.assumptions,
    "r0_threshold": posedness.r0_threshold,
    "trends": posedness.trends,
    "hurwitz_disease_free": hurwitz.hurwitz_disease_free,
    "hurwitz_endemic": hurwitz.hurwitz_endemic,
    "global_stability": global_stability,
    "boundary": branching.boundary,
    "endemic_count": branching.endemic_count,
    "bifurcation": direction,
    "bifurcations": branching.each_bifurcation,
}

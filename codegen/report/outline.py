"""The order of a report's sections."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

from codegen.report import reproduction, sensitivity, stability
from codegen.report.appendix import generated_r0
from codegen.report.assumptions import assumptions, trends
from codegen.report.bifurcation import bifurcation
from codegen.report.boundary import boundary
from codegen.report.count import endemic_count
from codegen.report.disease_free import disease_free
from codegen.report.document import Document, Items, Section
from codegen.report.endemic import endemic
from codegen.report.findings import findings
from codegen.report.global_stability import global_stability
from codegen.report.glossary import Glossary
from codegen.report.posedness import well_posedness
from codegen.report.studies import studies
from codegen.report.summary import summary
from codegen.report.system import system
from codegen.report.writing import marked, stage
from symbolic.claims import Verdict
from symbolic.claims.errata import Errata
from symbolic.derivation import Derivation
from symbolic.paper import Paper
from symbolic.studies.results import Result

_STAGES = {
    "Well-posedness": well_posedness,
    "Disease-free state": disease_free,
    "New infections and transfers": reproduction.split,
    "Reproduction number": reproduction.reproduction_number,
    "R0 as a threshold": assumptions,
    "Endemic states": endemic,
    "Number of endemic states": endemic_count,
    "Boundary equilibria": boundary,
    "Jacobian": stability.jacobian,
    "Stability of the disease-free state": stability.at_disease_free,
    "Global stability of the disease-free state": global_stability,
    "Stability of the endemic states": stability.at_endemic,
    "Bifurcation at the threshold": bifurcation,
    "Sensitivities and elasticities": sensitivity.sensitivities,
    "Trends of R0": trends,
    "Thresholds": sensitivity.thresholds,
}


def describe(
    paper: Paper,
    derivations: Mapping[str, Derivation],
    verdicts: Sequence[Verdict],
    sources: Mapping[str, str],
    studied: Mapping[str, Sequence[Result]] | None = None,
) -> Document:
    """`derivations`, `sources` (the generated Python modules) and `studied` are by model name."""
    first = paper.models[0]
    verdicts = [replace(verdict, model=verdict.model or first.name) for verdict in verdicts]
    errata = Errata(verdicts)
    judged = {m.name: [v for v in verdicts if v.model == m.name] for m in paper.models}
    sections = [
        _model(derivations[m.name], judged[m.name], errata, (studied or {}).get(m.name, ()))
        for m in paper.models
    ]
    if paper.readings:
        readings = Items(tuple(marked(reading, *paper.models) for reading in paper.readings))
        sections.insert(0, Section("How the source was read", (readings,), model=first))
    return Document(
        paper.name,
        paper.title,
        paper.citation,
        tuple(summary(paper, derivations, errata)),
        tuple(sections),
        tuple(generated_r0(model, sources[model.name]) for model in paper.models if model.name in sources),
    )


def _model(
    derivation: Derivation, verdicts: Sequence[Verdict], errata: Errata, studied: Sequence[Result]
) -> Section:
    model, point = derivation.model, derivation.point
    sections = [
        system(derivation),
        *(Section(title, stage(title, write(derivation), derivation)) for title, write in _STAGES.items()),
    ]
    if studied:
        sections.append(studies(model, studied))
    if verdicts:
        sections.append(findings(model, point, verdicts, errata))
    title = f"{model.title} ({model.name})" if model.title else f"The model {model.name}"
    return Section(title, Glossary(model, point).explain(sections), f"model {model.name}", model)

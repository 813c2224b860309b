"""The result file's keys for equilibria with infection: their values, their number, and how they branch."""

from __future__ import annotations

from codegen.results.conclusions import conclusion, witness
from codegen.results.values import Json, definitions, number
from codegen.text.printer import Printer
from symbolic.derivation import Derivation, Equilibria
from symbolic.theory.bifurcation import Bifurcation, bifurcations
from symbolic.theory.boundary import boundary_values, faces
from symbolic.theory.count import counts


def _bifurcation(found: Bifurcation, printer: Printer) -> Json:
    formulas = {"critical": found.critical, "a": found.centre.a, "b": found.b}
    known = [f for f in (*formulas.values(), found.condition) if f is not None]
    at, condition = found.at, found.condition
    return {
        "states": [x.name for x in found.block.states],
        "parameter": found.parameter.name,
        "direction": found.direction,
        **{
            key: {
                "formula": None if formula is None else printer(formula),
                "value": at and number(at.float(found.parameter if key == "critical" else formula)),
            }
            for key, formula in formulas.items()
        },
        "backward_if": None
        if condition is None
        else f"{printer(condition.lhs)} {condition.rel_op} {printer(condition.rhs)}",
        "always_forward": conclusion(found.forward, printer),
        "always_backward": conclusion(found.backward, printer),
        "terms": definitions(printer, *known),
    }


def each_bifurcation(derivation: Derivation) -> list[Json]:
    return [_bifurcation(found, Printer(derivation.model)) for found in bifurcations(derivation)]


def endemic_count(derivation: Derivation) -> Json:
    printer = Printer(derivation.model)
    return {
        side: {
            "fewest": count.fewest,
            "most": count.most,
            "generic": count.generic,
            "examples": [{"count": n, "witness": witness(at, printer)} for n, at in count.examples],
        }
        for side, count in counts(derivation).items()
    }


def equilibria(found: Equilibria) -> list[Json]:
    return [
        {"state": {x.name: number(value) for x, value in each.floats.items()}, "stable": spectrum.stable}
        for each, spectrum in found.found
    ]


def boundary(derivation: Derivation) -> list[Json]:
    return [each for face in faces(derivation) for each in equilibria(boundary_values(derivation, face))]

"""The result file's keys for the bifurcation at R0 = 1, the number of endemic states and boundary equilibria."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from codegen.results.conclusions import conclusion, witness
from codegen.results.values import Json, definitions, number
from codegen.text.printer import Printer
from symbolic.derivation import Derivation
from symbolic.theory.bifurcation import Bifurcation, bifurcations, direction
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


def _bifurcations(derivation: Derivation) -> list[Json]:
    return [_bifurcation(found, Printer(derivation.model)) for found in bifurcations(derivation)]


def _counts(derivation: Derivation) -> Json:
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


def _boundary(derivation: Derivation) -> list[Json]:
    return [
        {"state": {x.name: number(value) for x, value in found.floats.items()}, "stable": spectrum.stable}
        for face in faces(derivation)
        for found, spectrum in boundary_values(derivation, face).found
    ]


STAGES: dict[str, Callable[[Derivation], Any]] = {
    "boundary": _boundary,
    "endemic_count": _counts,
    "bifurcation": direction,
    "bifurcations": _bifurcations,
}

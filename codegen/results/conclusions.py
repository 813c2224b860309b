"""Conclusions and their witnesses, as the result file writes them."""

from __future__ import annotations

from codegen.results.values import Json, number
from codegen.text.printer import Printer, is_symbolic
from symbolic.proof.conclusion import Conclusion, Witness


def conclusion(found: Conclusion, printer: Printer) -> Json:
    return {
        "status": found.status,
        "reason": found.reason,
        "witness": found.witness and witness(found.witness, printer),
    }


def witness(found: Witness, printer: Printer) -> Json:
    """Parameters and states are text, so that exact values stay exact."""
    return {
        "parameters": {p.name: printer(value) for p, value in found.parameters.items()},
        "state": {x.name: printer(value) for x, value in found.state.items()},
        "shows": {
            name: printer(value) if is_symbolic(value) else number(value)
            for name, value in found.shows.items()
        },
    }

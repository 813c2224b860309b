"""Global stability of the disease-free state, as the result file writes it."""

from __future__ import annotations

from codegen.results.conclusions import conclusion
from codegen.results.values import Json, definitions
from codegen.text.printer import Printer
from symbolic.derivation import Derivation
from symbolic.errors import NotDerived
from symbolic.theory import global_stability as theory


def global_stability(derivation: Derivation) -> Json:
    found, printer = theory.global_stability(derivation), Printer(derivation.model)
    kept = derivation.totals or not all(c.attracts for c in found.ceilings)
    ceilings = [
        {"total": printer(c.total), "limit": printer(c.limit), "exact": c.exact, "attracts": c.attracts}
        for c in found.ceilings
    ]
    return {
        "stability": conclusion(found.stability, printer),
        "extinction": conclusion(found.extinction, printer),
        "from_any_state": found.from_anywhere and not kept,
        "H1": conclusion(found.h1, printer),
        "H2_feasible": conclusion(found.h2_feasible, printer),
        "H2": conclusion(found.h2, printer),
        "G": {x.name: printer(gap) for x, gap in found.gaps.items()},
        "ceilings": ceilings,
        "terms": definitions(printer, *found.gaps.values(), *(c.limit for c in found.ceilings)),
        "lyapunov": _lyapunov(found, printer),
    }


def _lyapunov(found: theory.GlobalStability, printer: Printer) -> Json | None:
    try:
        function, change = found.lyapunov.function, found.lyapunov.derivative(found.gaps)
    except NotDerived:
        return None
    return {
        "function": printer(function),
        "derivative": printer(change),
        "terms": definitions(printer, function, change),
        "descent": conclusion(found.descent, printer),
    }

"""Local stability over the whole domain, for the result file."""

from __future__ import annotations

from collections.abc import Mapping

from sympy import Expr, Symbol

from codegen.results.values import Json
from codegen.text.printer import Printer
from symbolic.derivation import Derivation
from symbolic.proof.conclusion import Conclusion
from symbolic.theory.hurwitz import disease_free_stability, endemic_stability


def hurwitz_disease_free(derivation: Derivation) -> Json:
    return _conclusion(disease_free_stability(derivation), Printer(derivation.model))


def hurwitz_endemic(derivation: Derivation) -> Json:
    found, printer = endemic_stability(derivation), Printer(derivation.model)
    hopf = found.hopf and {
        "parameters": _exact(found.hopf.fixed, printer),
        "brackets": {p.name: [float(end) for end in ends] for p, ends in found.hopf.brackets.items()},
        "frequency": float(f"{found.hopf.frequency:.12g}"),
    }
    upper = found.unless_saddle and found.unless_saddle.status
    return _conclusion(found.stable, printer) | {"unless_saddle": upper, "hopf": hopf}


def _exact(values: Mapping[Symbol, Expr], printer: Printer) -> Json:
    return {x.name: printer(value) for x, value in values.items()}


def _conclusion(found: Conclusion, printer: Printer) -> Json:
    witness = found.witness and {
        "parameters": _exact(found.witness.parameters, printer),
        "state": _exact(found.witness.state, printer),
    }
    return {"status": found.status, "reason": found.reason, "witness": witness}

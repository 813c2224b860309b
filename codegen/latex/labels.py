"""The notation of a quantity, such as `dfe.S` or `elasticity.beta`."""

from __future__ import annotations

from sympy import Symbol

from codegen.latex.escape import escape
from codegen.latex.printer import Printer
from symbolic.model import Model

_LABELS = {
    "R0": r"\mathcal{{R}}_{{0}}",
    "dfe": "{{{}}}^{{0}}",
    "endemic": "{{{}}}^{{*}}",
    "jacobian": r"\partial \dot{{{}}} / \partial {}",
    "sensitivity": r"\partial \mathcal{{R}}_{{0}} / \partial {}",
    "elasticity": r"\Upsilon^{{\mathcal{{R}}_{{0}}}}_{{{}}}",
    "threshold": "{{{}}}^{{c}}",
}


def head(label: str, model: Model, printer: Printer) -> str:
    kind, *parts = label.split(".")
    pattern = _LABELS.get(kind, "")
    own = all(Symbol(part) in (*model.states, *model.parameters) for part in parts)
    if pattern and own and pattern.count("{}") == len(parts):
        return printer.names.restyled(pattern.format(*(printer(Symbol(part)) for part in parts)))
    return rf"\mathrm{{{label}}}" if label.isalpha() else rf"\text{{{escape(label)}}}"

"""Write MODEL.jl."""

from __future__ import annotations

from typing import TYPE_CHECKING

from codegen.export.source import render
from codegen.julia.printer import JuliaPrinter

if TYPE_CHECKING:
    from symbolic.derivation import Derivation


def source(derivation: Derivation) -> str:
    return render(JuliaPrinter, "model.jl.j2", derivation)

"""Write MODEL.R."""

from __future__ import annotations

from typing import TYPE_CHECKING

from codegen.export.source import render
from codegen.r.printer import RPrinter

if TYPE_CHECKING:
    from symbolic.derivation import Derivation


def source(derivation: Derivation) -> str:
    return render(RPrinter, "model.R.j2", derivation)

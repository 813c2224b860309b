"""Write MODEL.c."""

from __future__ import annotations

from typing import TYPE_CHECKING

from codegen.export.source import render
from codegen.standalone_c.printer import StandaloneCPrinter

if TYPE_CHECKING:
    from symbolic.derivation import Derivation


def source(derivation: Derivation) -> str:
    return render(StandaloneCPrinter, "model.c.j2", derivation)

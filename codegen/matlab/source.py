"""Write MODEL.m."""

from __future__ import annotations

from typing import TYPE_CHECKING

from codegen.export.source import render
from codegen.matlab.printer import MatlabPrinter

if TYPE_CHECKING:
    from symbolic.derivation import Derivation


def source(derivation: Derivation, name: str = "") -> str:
    """`name` is that of the file, without `.m`, if it is not the model's."""
    return render(MatlabPrinter, "model.m.j2", derivation, name)

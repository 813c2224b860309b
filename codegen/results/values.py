"""Numbers and named terms, as the result file writes them."""

from __future__ import annotations

from math import isfinite
from typing import Any

from codegen.text.printer import Printer
from symbolic.formula import terms

Json = dict[str, Any]
_DIGITS = 14  # significant: the last bits of a floating-point search can differ between machines


def number(value: Any) -> float | None:
    return float(f"{float(value):.{_DIGITS}g}") + 0.0 if value is not None and isfinite(value) else None


def definitions(printer: Printer, *formulas: Any) -> dict[str, str]:
    return {printer(term): printer(term.definition) for term in terms(*formulas)}

"""Words, formulas and numbers as matplotlib sets them, in the notation of the report."""

from __future__ import annotations

import re
from collections.abc import Sequence
from math import floor, log10
from typing import Any

from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from codegen.latex.printer import Printer, number
from epiderive.studies.plots.style import literal
from symbolic.model import Model
from symbolic.studies.results import R0, Label

_ROMAN = re.compile(r"[A-Za-z0-9 !#%&'()*+,./:;=?@\[\]-]*")  # what Computer Modern has, in ASCII's places
_OTHER_FONT = "STIXGeneral"


class Lettering:
    def __init__(self, model: Model) -> None:
        self._printer = Printer(model)

    def __call__(self, label: Label) -> str:
        return "".join(literal(part) if isinstance(part, str) else self.formula(part) for part in label)

    def formula(self, formula: Any, display: bool = False) -> str:
        """Its plain text where matplotlib reads less than TeX does."""
        if isinstance(formula, float):
            tex = number(formula)
        else:
            tex = self._printer.names.r0 if formula == R0 else self._printer(formula)
        tex = re.sub(r"\\math(open|close)\{\}", "", tex).replace(r"\textit", r"\mathit")
        tex = "$" + (tex.replace(r"\frac", r"\dfrac") if display else tex) + "$"
        try:
            width(tex)
        except ValueError:
            return literal("R0" if formula == R0 else str(formula))
        return tex


def tick_labels(ticks: Sequence[float]) -> list[str]:
    """Evenly spaced numbers with the same decimals, or with one power of ten if they would be long."""
    largest = max(map(abs, ticks))
    power = 0 if 1e-3 <= largest < 1e5 or not largest else floor(log10(largest) + 1e-9)
    step = (ticks[1] - ticks[0] if ticks[1:] else largest or 1) / 10.0**power
    decimals = max(0, -floor(log10(step) + 1e-6))
    labels = []
    for tick in ticks:
        digits = f"{tick / 10.0**power:z.{decimals}f}"
        if power:
            digits = rf"{digits}{{\times}}10^{{{power}}}" if float(digits) else "0"
        labels.append(digits if digits.replace(".", "").isdigit() else f"${digits}$")
    return labels


def font(words: str, points: float = 9) -> FontProperties:
    """The report's typeface, unless it lacks a letter of the words outside formulas."""
    plain = re.sub(r"(?<!\\)\$.*?(?<!\\)\$", "", words)
    return FontProperties(
        family=["cmr10" if _ROMAN.fullmatch(plain) else _OTHER_FONT], size=points, math_fontfamily="cm"
    )


def width(words: str, points: float = 9) -> float:
    """In inches."""
    has_formula = re.search(r"(?<!\\)\$", words) is not None
    return text_to_path.get_text_width_height_descent(words, font(words, points), has_formula)[0] / 72

"""Formulas and statements in R."""

from __future__ import annotations

from typing import ClassVar

from codegen.export.printer import OURS, ExportPrinter
from codegen.printer import ELEMENTARY

_KEYWORDS = """if else repeat while function for in next break TRUE FALSE NULL Inf NaN NA NA_integer_ NA_real_
    NA_character_ NA_complex_"""
_BUILT_IN = "c t T F I C D q pi beta gamma ifelse list matrix numeric names return stop"


class RPrinter(ExportPrinter):
    language = "R"
    functions: ClassVar[dict[str, str]] = ELEMENTARY | {"ceiling": "ceiling"}
    reserved = OURS.union(_KEYWORDS.split(), _BUILT_IN.split(), functions.values())
    indent = "  "
    assignment = "{} <- {}"
    element = "{array}[[{i}]]"
    parameter = 'p[["{key}"]]'
    radius = "spectral_radius({n}, c({entries}))"

    def choice(self, condition: str, then: str, otherwise: str) -> str:
        return f"ifelse({condition}, {then}, {otherwise})"

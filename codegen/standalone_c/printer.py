"""Formulas and statements in plain C99."""

from __future__ import annotations

from typing import ClassVar

from sympy import Expr

from codegen.c.printer import CPrinter, comment
from codegen.export.printer import OURS, ExportPrinter
from codegen.printer import Binds, Code

_BUILT_IN = """I gamma y0 y1 yn j0 j1 jn errno complex M_LOG2E M_LOG10E M_2_SQRTPI M_SQRT1_2 FP_INFINITE
    FP_SUBNORMAL FP_ILOGB0 FP_ILOGBNAN HUGE_VALF HUGE_VALL MATH_ERRNO MATH_ERREXCEPT typeof_unqual"""


class StandaloneCPrinter(ExportPrinter):
    language = "C"
    functions: ClassVar[dict[str, str]] = CPrinter.functions
    reserved = OURS.union(CPrinter.reserved, _BUILT_IN.split())
    undefined = "NAN"
    has_integers = True
    first_index = 0
    remark = "/* {} */"
    declaration = "const double {}"
    assignment = "{} = {};"
    entry = "J[{i} * {n} + {j}]"
    parameter = "p[{i}]"
    radius = "spectral_radius({n}, (const double[]){{{entries}}})"

    def power(self, base: Expr, exponent: Expr) -> Code:
        return f"pow({self(base)}, {self(exponent)})", Binds.ATOM

    def choice(self, condition: str, then: str, otherwise: str) -> str:
        return f"({condition} ? {then} : {otherwise})"

    def comment(self, text: str, margin: str = "") -> list[str]:
        return super().comment(comment(text), margin)

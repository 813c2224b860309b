"""Formulas and statements in MATLAB and Octave."""

from __future__ import annotations

from typing import ClassVar

from sympy import Basic, Ne

from codegen.export.printer import OURS, ExportPrinter
from codegen.printer import ELEMENTARY, Binds, Code

_KEYWORDS = """arguments break case catch classdef continue do else elseif end end_try_catch
    end_unwind_protect endarguments endclassdef endenumeration endevents endfor endfunction endif endmethods
    endparfor endproperties endspmd endswitch endwhile enumeration events for function global if methods
    otherwise parfor persistent properties return spmd switch try until unwind_protect unwind_protect_cleanup
    while"""
_BUILT_IN = """i j e I pi eps Inf inf NaN nan NA true false ans alpha beta gamma psi zeta nargin nargout
    varargin varargout zeros error struct eig real reshape all isfinite isnan max min
    model choose initial_state rhs jacobian r0"""


class MatlabPrinter(ExportPrinter):
    language = "MATLAB"
    functions: ClassVar[dict[str, str]] = ELEMENTARY | {"Max": "maximum", "Min": "minimum"}
    keywords = frozenset(_KEYWORDS.split())
    reserved = OURS.union(keywords, _BUILT_IN.split(), functions.values())
    continuation = " ..."
    remark = "% {}"
    assignment = "{} = {};"
    element = "{array}({i})"
    entry = "J({i}, {j})"

    def code(self, expr: Basic) -> Code:
        if isinstance(expr, Ne):
            return f"{self(expr.lhs)} ~= {self(expr.rhs)}", Binds.LOGIC
        return super().code(expr)

    def choice(self, condition: str, then: str, otherwise: str) -> str:
        return f"choose({condition}, {then}, {otherwise})"

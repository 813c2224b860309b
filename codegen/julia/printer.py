"""Formulas and statements in Julia."""

from __future__ import annotations

from typing import ClassVar

from codegen.export.printer import OURS, ExportPrinter
from codegen.printer import ELEMENTARY

_KEYWORDS = """abstract baremodule begin break catch ccall const continue do else elseif end export false
    finally for function global if import in isa let local macro module mutable outer primitive public quote
    return struct true try type using where while"""
_BUILT_IN = """I pi im Inf NaN nothing missing Base Core Main LinearAlgebra error zeros eigvals eval include
    DEFAULTS STATES initial_state r0"""


class JuliaPrinter(ExportPrinter):
    language = "Julia"
    functions: ClassVar[dict[str, str]] = ELEMENTARY
    keywords = frozenset(_KEYWORDS.split())
    reserved = OURS.union(keywords, _BUILT_IN.split(), functions.values())
    has_integers = True

    def choice(self, condition: str, then: str, otherwise: str) -> str:
        return f"({condition} ? {then} : {otherwise})"

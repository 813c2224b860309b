"""A model as a Julia module, for the SciML solvers."""

from __future__ import annotations

from typing import TYPE_CHECKING, ClassVar

from codegen.standalone import ELEMENTARY, OURS, StandalonePrinter, render

if TYPE_CHECKING:
    from symbolic.derivation import Derivation

__all__ = ["source"]

_KEYWORDS = """abstract baremodule begin break catch ccall const continue do else elseif end export false
    finally for function global if import in isa let local macro module mutable outer primitive public quote
    return struct true try type using where while"""
_BUILT_IN = """I pi im Inf NaN nothing missing Base Core Main LinearAlgebra error zeros eigvals eval include
    DEFAULTS STATES initial_state r0"""


class JuliaPrinter(StandalonePrinter):
    language = "Julia"
    functions: ClassVar[dict[str, str]] = ELEMENTARY
    keywords = frozenset(_KEYWORDS.split())
    reserved = OURS.union(keywords, _BUILT_IN.split(), functions.values())
    has_integers = True

    def choice(self, condition: str, then: str, otherwise: str) -> str:
        return f"({condition} ? {then} : {otherwise})"


def source(derivation: Derivation) -> str:
    return render(JuliaPrinter, "model.jl.j2", derivation)

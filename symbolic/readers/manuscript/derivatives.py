"""The left-hand side of a differential equation, in the notations that authors use."""

from __future__ import annotations

import re
from collections.abc import Sequence

from symbolic.readers.latex.names import WORDS, canonical
from symbolic.readers.latex.tokens import Token

# Patterns match an outline of the tokens, which has one character for each.
_SIGNS = {r"\frac": "÷", r"\dot": "˙", r"\ddot": "¨", r"\partial": "∂", r"\sum": "∑", r"\prod": "∑"}
_SIGNS |= {r"\int": "∫", r"\cases": "⊂", **dict.fromkeys((*WORDS, r"\rm", r"\mathop"), "®")}
_D = r"(?:®?d|®\{d\}|\{®?d\}|\{®\{d\}\})"
_DT = rf"(?:{_D}(?:t|\{{t\}})|®\{{dt\}})"
_FORMS = (
    rf"÷\{{{_D}(.+)\}}\{{{_DT}\}}",
    rf"÷(?:\{{{_D}\}}|d)\{{{_DT}\}}(?:\((.+)\)|\[(.+)\]|(.+))",
    rf"\{{{_D}(.+)\}}/\{{{_DT}\}}",
    rf"{_D}(.+)/{_DT}",
    r"˙(.+)",
    r"\{˙([^{}]+|\{[^{}]+\})\}(.*)",
    r"([^']+?)(?:\^\{'\}|\^?')([^']*)",
)
_REFUSED = {
    "∂": "a partial derivative",
    rf"¨|''|÷\{{{_D}\^\{{?[2-9]": "a derivative of higher order",
    rf"÷\{{{_D}\^|^[^=]*D\}}?(_[^=]*)?\^[^=]*[A-Za-z]": "a fractional derivative",
}
_IN_FORMULAS = {"∑": "a sum or product over an index", "∫": "an integral", "⊂": "a formula in cases"}
_ANY_DERIVATIVE = re.compile(rf"˙|'|÷\{{?{_D}.*\{{{_D}|/{_DT}")
_LONGEST = 100  # tokens in a left-hand side


def _outline(tokens: Sequence[Token]) -> str:
    return "".join(_SIGNS.get(x.text, x.text if len(x.text) == 1 else "x") for x in tokens)


def without_time(tokens: Sequence[Token]) -> list[Token]:
    """S for S(t)."""
    return list(tokens[:-3] if _outline(tokens[-3:]) == "(t)" else tokens)


def differentiated(text: str, side: Sequence[Token]) -> str | None:
    """The name X, if `side` is the first derivative of X in t and nothing more."""
    if len(side) > _LONGEST:
        return None
    side = without_time(side)
    for form in _FORMS:
        if match := re.fullmatch(form, _outline(side)):
            inner = [x for group in range(len(match.groups())) for x in side[slice(*match.span(group + 1))]]
            if name := canonical(text, without_time(inner)):
                return name
    return None


def other_derivative(side: Sequence[Token]) -> str | None:
    """What is wrong with a left-hand side that holds a derivative, but is not one that we read."""
    outline = _outline(side[:_LONGEST])
    for pattern, kind in _REFUSED.items():
        if re.search(pattern, outline):
            return f"has {kind}, which is not supported"
    return (
        "has a left-hand side that is not just one derivative in t"
        if _ANY_DERIVATIVE.search(outline)
        else None
    )


def unsupported(side: Sequence[Token]) -> tuple[Token, str] | None:
    """The first construct in a right-hand side that is refused by name."""
    kinds = {
        **_IN_FORMULAS,
        "∂": _REFUSED["∂"],
        "˙": "a derivative on its right",
        "'": "a prime on its right",
    }
    return next(
        ((x, kinds[sign]) for x, sign in zip(side, _outline(side), strict=True) if sign in kinds), None
    )

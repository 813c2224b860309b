"""The phrases from which the sections of a report are written."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from sympy import Basic

from codegen.report.document import (
    Inline,
    Link,
    Math,
    Paragraph,
    Text,
)

R0 = Math((r"\mathcal{R}_{0}",))
BELOW, ABOVE = Math((*R0.parts, " < 1")), Math((*R0.parts, " > 1"))
F, V, K = (Math((rf"\mathbf{{{letter}}}",)) for letter in "FVK")
NO_VALUE = "\u2013"


def math(*parts: str | Basic | float | Math) -> Math:
    return Math(tuple(p for part in parts for p in (part.parts if isinstance(part, Math) else (part,))))


def text(*parts: Any) -> Text:
    """Prose from strings, formulas, floats, other prose, and None for a value that is missing."""
    run: list[Inline] = []
    for part in parts:
        if isinstance(part, tuple):
            run += text(*part)
        else:
            run.append(NO_VALUE if part is None else math(part) if isinstance(part, Basic | float) else part)
    return tuple(part for part in run if part != "")


def say(*parts: Any) -> Paragraph:
    return Paragraph(text(*parts))


def listed(items: Iterable[Any], last: str = " and ", between: str = ", ") -> Text:
    """a, b and c."""
    *others, final = [*items] or ["none"]
    return text(*(p for item in others for p in (between, item)), last, final)[1:]


def claim_link(model: str, claim_id: str) -> Link:
    return Link(claim_id, f"claim {model} {claim_id}")


def counted(number: int, noun: str, plural: str = "") -> str:
    return f"{number or 'no'} {noun if number == 1 else plural or noun + 's'}"


def spaced(*sentences: Any) -> Text:
    """Those of the sentences that say something, one after another."""
    return text(*(piece for each in sentences if each for piece in (" ", each)))[1:]

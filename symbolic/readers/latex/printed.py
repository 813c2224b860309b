"""What is claimed of a model, as pasted from a paper: with its dollars, its label and its full stop."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from sympy import ImmutableMatrix, Rel, Symbol, Tuple

from symbolic.claims import Claim, Identity, Inequality, Number, reference
from symbolic.claims.numeric.digits import DECIMAL
from symbolic.model import Model
from symbolic.readers.expression import COMPARISONS
from symbolic.readers.faults import Fault, FormulaError
from symbolic.readers.latex.arrays import cells, split, unpunctuated
from symbolic.readers.latex.formula import Parser
from symbolic.readers.latex.names import read_name
from symbolic.readers.latex.scope import ModelScope
from symbolic.readers.latex.tokens import CLOSING, OPENING, Cursor, Token, joined, tokenize
from symbolic.readers.latex.typography import MATRICES, bare
from symbolic.readers.printed import are_rounded

_BEGIN_MATRIX = tuple(rf"\begin{{{name}}}" for name in MATRICES)
_EQUATION_NUMBER = re.compile(r"(?:\\q?quad\s*)+\([A-Z]?[0-9.]+[a-z]?\)")
_TRANSPOSED = re.compile(r"\^\{?(T|\\top|\\intercal|\\math(rm|sf)\{T\})\}?")
_POWER_OF_TEN = re.compile(r"\\cdot10\^(?:\{([+-]?[0-9]+)\}|([0-9]))$")
_COMPOUND_LABEL = re.compile(r"FV\^\{-1\}|\\frac\{\\partial[^-+]*\}\{\\partial[^-+]*\}")


class Printed(NamedTuple):
    """`value` is a formula, a list or a matrix, and `digits` has the text of each of its entries."""

    value: Any
    digits: Any
    comparison: str = ""

    def bound(self, meant: Any, text: str, _names: Any = ()) -> Rel:
        if isinstance(meant, Tuple) or not isinstance(self.digits, str):
            raise FormulaError("is no bound on one quantity", "name one entry", text, 0, len(text))
        return Rel(meant, self.value, self.comparison, evaluate=False)


def claim_from_latex(model: Model, quantity: str, text: str) -> Claim:
    """The claim that `quantity` is, or is bounded by, what the LaTeX `text` says."""
    meant, printed = reference(model, quantity), read_printed(text, model, quantity)
    if printed.comparison:
        return Inequality(quantity, printed.bound(meant, text))
    if are_rounded(printed.digits):
        return Number(quantity, quantity, printed.digits)
    return Identity(quantity, quantity, printed.value)


def read_printed(text: str, model: Model, quantity: str = "") -> Printed:
    if percent := re.search(r"(?<=[0-9])%", text):
        fault = "is ambiguous: % may mean per cent, or start a comment"
        raise FormulaError(fault, "write a fraction, or a space before a comment", text, *percent.span())
    blanked = _EQUATION_NUMBER.sub(lambda number: " " * len(number[0]), text)
    tokens, scope = unpunctuated(bare(text, tokenize(blanked))), ModelScope(model, quantity)
    signs = ("=", r"\approx", *COMPARISONS)
    label, *others = split(tokens, *signs)
    comparison = ""
    if others:
        sign, tokens = tokens[len(label)], tokens[len(label) + 1 :]
        if label and not _is_label(Cursor(text, label), scope, quantity):
            fault = f"has a left side that does not name {quantity or 'a quantity'}"
            raise FormulaError(fault, "give the right side only", text, label[0].start, label[-1].end)
        if sign.text in COMPARISONS:
            comparison = sign.text + "=" * (joined(tokens[:1]) == "=")
            tokens = tokens[len(comparison) - len(sign.text) :]
        if sign.text == r"\approx" and not DECIMAL.fullmatch(_digits(tokens)):
            raise FormulaError("is approximate, so cannot be judged", "write =", text, sign.start, sign.end)
    return Printed(*_value(text, tokens, scope), comparison)


def _is_label(cursor: Cursor, scope: ModelScope, quantity: str) -> bool:
    """R_0 and J(E_0) are labels. R_0^2 is none, nor is a name of the model that the quantity is not about."""
    if _COMPOUND_LABEL.fullmatch(joined(cursor.tokens)):
        return True
    if not (name := read_name(cursor)):
        return False
    if cursor.peek().text == "(" and re.search("[-+]", joined(cursor.argument("(", ")"))):
        return False
    if cursor.peek().text or (re.fullmatch("[-+0-9./]+", power := joined(name.power)) and power != "0"):
        return False
    with suppress(Fault):
        named = scope.find(name._replace(marks=tuple(m for m in name.marks if m != "star")).identifier)
        about = quantity.split(".")
        if isinstance(named, Symbol) and named.name not in about and about != [""]:
            return named in scope.definitions or (len(about) == 1 and about != ["R0"] and named.name != "R0")
    return True


def _digits(tokens: Sequence[Token]) -> str:
    return _POWER_OF_TEN.sub(lambda power: f"e{power[1] or power[2]}", joined(tokens))


def _value(text: str, tokens: list[Token], scope: ModelScope) -> tuple[Any, Any]:
    def read(part: Sequence[Token]) -> Any:
        if not part and tokens:
            raise FormulaError("has an empty entry", "fill it", text, tokens[0].start, tokens[-1].end)
        return Parser(text, part, scope).whole()

    begin = next((i for i, token in enumerate(tokens) if token.text in _BEGIN_MATRIX), None)
    if begin is not None:
        return _matrix(Cursor(text, tokens), begin, read)
    if tokens and tokens[0].text in ("(", "["):
        cursor = Cursor(text, tokens)
        entries = split(cursor.argument(tokens[0].text, CLOSING[OPENING.index(tokens[0].text)]), ",")
        rest = joined(tokens[cursor.position :])
        if len(entries) > 1 and (not rest or _TRANSPOSED.fullmatch(rest)):
            return [*map(read, entries)], [*map(_digits, entries)]
    return read(tokens), _digits(tokens)


def _matrix(cursor: Cursor, begin: int, read: Any) -> tuple[Any, Any]:
    """A matrix, perhaps in brackets of its own, after a factor, or transposed."""
    factor, cursor.position = cursor.tokens[:begin], begin
    rows = cells(cursor)
    if factor and factor[-1].text in OPENING and cursor.take(CLOSING[OPENING.index(factor[-1].text)]):
        factor.pop()
    if rest := cursor.tokens[cursor.position :]:
        if not _TRANSPOSED.fullmatch(joined(rest)):
            raise cursor.error(rest[0], "goes on after its matrix", "give one matrix, worked out")
        rows = [list(column) for column in zip(*rows, strict=True)]
    matrix = ImmutableMatrix([[read(cell) for cell in row] for row in rows])
    if not factor:
        return matrix, [[_digits(cell) for cell in row] for row in rows]
    if len(split(factor[1:], "+", "-")) > 1:
        raise cursor.error(factor[0], "adds a number to a matrix", "put the factor in brackets")
    return matrix * (-1 if joined(factor) == "-" else read(factor)), None

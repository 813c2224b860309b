"""What a user gives as printed, in a model file or a command: a rounded number, a sign or a formula."""

from __future__ import annotations

import json
import re
from typing import Any

from sympy import Rel, Tuple

from symbolic.claims import Claim, Identity, Inequality, Number, reference
from symbolic.claims.numeric.digits import DECIMAL
from symbolic.model import Model
from symbolic.readers.expression import FormulaError, Names, parse, parse_printed, printed_names

_BOUND = re.compile(r"\s*([<>]=?)")
_EXACT = re.compile(r"[+-]?[0-9]")


def _leaves(printed: Any) -> list[Any]:
    return [leaf for item in printed for leaf in _leaves(item)] if isinstance(printed, list) else [printed]


def are_numbers(printed: Any) -> bool:
    """Whether the text, or each in lists of them, is a bare number."""
    return all(isinstance(leaf, str) and DECIMAL.fullmatch(leaf) for leaf in _leaves(printed))


def are_rounded(printed: Any) -> bool:
    """Bare numbers are read at their digits, unless all are whole numbers of one digit, which are exact."""
    return are_numbers(printed) and not all(map(_EXACT.fullmatch, _leaves(printed)))


def is_bound(text: Any) -> bool:
    return isinstance(text, str) and bool(_BOUND.match(text))


def parse_bound(quantity: Any, text: str, names: Names) -> Rel:
    """Read `> 0` or `<= 1/mu` as a relation with the quantity on its left."""
    sign = _BOUND.match(text)
    if sign is None or isinstance(quantity, Tuple):
        raise FormulaError(
            "is no bound on one quantity", 'write "> 0", and name one entry', text, 0, len(text)
        )
    try:
        return Rel(quantity, parse(text[sign.end() :], names), sign[1], evaluate=False)
    except FormulaError as error:
        start, end = error.start + sign.end(), error.end + sign.end()
        raise FormulaError(error.fault, error.mend, text, start, end) from None


def claim_from_text(model: Model, quantity: str, text: str) -> Claim:
    """The claim that `quantity` is the `text`, in which a vector or matrix has square brackets."""
    meant = reference(model, quantity)
    if is_bound(text):
        return Inequality(quantity, parse_bound(meant, text, printed_names(model)))
    formula = parse_printed(text, model)
    if not DECIMAL.sub("", text).strip("[], "):
        try:
            digits = json.loads(DECIMAL.sub(r'"\g<0>"', text))
        except ValueError:  # numbers side by side, as in 1-2, make a formula
            digits = None
        if are_rounded(digits):
            return Number(quantity, quantity, digits)
    return Identity(quantity, quantity, formula)

"""Whether the left side of a pasted formula names the quantity. If it names another, a verdict would mislead."""

from __future__ import annotations

import re
from contextlib import suppress

from sympy import Symbol

from symbolic.readers.faults import Fault
from symbolic.readers.latex.names import canonical, read_name
from symbolic.readers.latex.scope import ModelScope
from symbolic.readers.latex.tokens import Cursor, joined

_DERIVATIVE = re.compile(r"\\frac\{\\partial[^-+]*\}\{\\partial[^-+]*\}")
_POWER = re.compile(r"(?!0$)(?:[-+0-9./{}]|\\frac)+")


def is_label(cursor: Cursor, scope: ModelScope, quantity: str) -> bool:
    """R_0 and J(E_0) are labels. R_0^2 is none, nor is a name of the model that the quantity is not about."""
    kind, *about = quantity.split(".")
    if joined(cursor.tokens) == "FV^{-1}":
        return kind in ("", "K", "R0")
    if _DERIVATIVE.fullmatch(joined(cursor.tokens)):
        return not kind or _is_derivative(cursor, scope, kind, about)
    if not (name := read_name(cursor)):
        return False
    if cursor.peek().text == "(" and re.search("[-+]", joined(cursor.argument("(", ")"))):
        return False
    if cursor.peek().text or _POWER.fullmatch(joined(name.power)):
        return False
    named = _symbol(scope, name._replace(marks=tuple(m for m in name.marks if m != "star")).identifier)
    if not kind or named is None or named.name in (kind, *about):
        return True
    if named in scope.definitions:  # a constant one may be the author's own name for the quantity
        return not scope.varies(named)
    return not about and "R0" not in (kind, named.name)  # V and K may also be the model's


def _is_derivative(cursor: Cursor, scope: ModelScope, kind: str, about: list[str]) -> bool:
    """A lone derivative is a sensitivity or an entry of the Jacobian. With a factor, it is an elasticity."""
    cursor.pop()
    cursor.argument()
    variable = _symbol(scope, canonical(cursor.text, cursor.argument()[1:]) or "")
    kinds = ("elasticity",) if cursor.peek().text else ("sensitivity", "jacobian", "F", "V")
    return kind in kinds and (variable is None or not about or variable.name == about[-1])


def _symbol(scope: ModelScope, identifier: str) -> Symbol | None:
    with suppress(Fault):
        if isinstance(found := scope.find(identifier), Symbol):
            return found
    return None

"""Statements of the form name = formula, from which a manuscript's definitions and values are chosen."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

from sympy import Expr

from symbolic.readers.faults import FormulaError
from symbolic.readers.latex.formula import parse
from symbolic.readers.latex.names import canonical
from symbolic.readers.latex.scope import Scope
from symbolic.readers.latex.tokens import Token, joined
from symbolic.readers.manuscript.statements import Statement
from symbolic.readers.manuscript.systems import mentions

_AT_REST = re.compile(r"equilibri|steady|disease.free|bifurcation|eigenvalue|critical|threshold", re.I)
_SUPPOSES = re.compile(
    r"\b(if|when|whenever|case|(suppos|limit|solv|obtain)\w*|implies|hence|therefore)\b", re.I
)
_NAMES_IT = re.compile(r"forces? of infection|total( \w+)? population|incidence|defined (as|by)", re.I)


@dataclass(eq=False)
class Equality:
    """`name(arguments) = formula`. `number` is its value, if the statement ends in one."""

    name: str
    arguments: str
    formula: list[Token]
    number: Expr | None
    uses: frozenset[str]
    statement: Statement

    @property
    def supposed(self) -> bool:
        """Whether it holds only in a proof, in a special case or at an equilibrium."""
        passage = self.statement.passage
        named = self.number is None and _NAMES_IT.search(passage.sentence)
        special = _AT_REST.search(passage.sentence) or (_SUPPOSES.search(passage.sentence) and not named)
        return passage.aside or bool(special)


def equalities(text: str, statement: Statement) -> Iterator[Equality]:
    """One for each side that is a name. A name on the right is defined only by a sum, as in S + I = N."""
    sides = statement.sides
    number = _number(text, sides[-1])
    for place, side in enumerate(sides):
        name, arguments = _name_and_arguments(text, side)
        if not name or not re.fullmatch(r"(\([^-+()]*\))?", arguments):
            continue
        formula = sides[0] if place else sides[1]
        defines = not place or _is_total(joined(formula))
        uses = frozenset(used for used, _, _ in mentions(text, formula) if defines)
        if uses or not place or number is not None:
            yield Equality(name, arguments, formula, number, uses, statement)


def _number(text: str, side: list[Token]) -> Expr | None:
    if all(name == "e" for name, _, _ in mentions(text, side)):  # the e of 2e-3
        with suppress(FormulaError):
            return parse(text, side, Scope({}))
    return None


def _name_and_arguments(text: str, side: list[Token]) -> tuple[str | None, str]:
    if joined(side).endswith("_{(0)}"):
        return canonical(text, side[:-6]), "(0)"
    texts = [token.text for token in side]
    cut = texts.index("(") if "(" in texts and texts[-1] == ")" else len(side)
    return canonical(text, side[:cut]), joined(side[cut:])


def _is_total(formula: str) -> bool:
    return "+" in formula and not re.search(r"[-/]|\^(?!\{\\mathrm)|\\frac", formula)

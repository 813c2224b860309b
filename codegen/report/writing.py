"""The phrases from which the sections of a report are written."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from sympy import Add, Basic, Expr, ImmutableMatrix, Symbol, preorder_traversal
from sympy.core.alphabets import greeks

from codegen.report.document import (
    Block,
    Code,
    Equation,
    Equations,
    Inline,
    Math,
    Matrix,
    Name,
    Paragraph,
    Table,
    Text,
)
from symbolic.derivation import Derivation
from symbolic.errors import NotDerived
from symbolic.exact.point import Point
from symbolic.exact.shorten import size
from symbolic.formula import Term, terms
from symbolic.model import Model
from symbolic.stage import guarded

R0 = Math((r"\mathcal{R}_{0}",))
_MOST_ENTRIES = 330
NOT_DERIVED = "Not derived"
NO_VALUE = "\u2013"
_LETTER = re.compile("|".join([r"\w", "lambda", "lam", *greeks]), re.IGNORECASE)
_WORD = re.compile("[A-Za-z][a-z]+")  # a name such as "births" may be only a word of the sentence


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


def counted(number: int, noun: str, plural: str = "") -> str:
    return f"{number or 'no'} {noun if number == 1 else plural or noun + 's'}"


def sentence(words: str, *models: Model) -> Text:
    """`words` with a capital, unless it starts with a symbol, and a full stop."""
    words = words.strip()
    parts = marked(words if not words or words[-1] in ".?!" else words + ".", *models)
    if parts and isinstance(first := parts[0], str):
        return (first[0].upper() + first[1:], *parts[1:])
    return parts


def marked(words: str, *models: Model) -> Text:
    """Plain text in which the models' symbols, and R0, are set as mathematics."""
    words = words.replace(" <= ", " ≤ ").replace(" >= ", " ≥ ")
    names = {x.name: x for m in models for x in (*m.states, *m.parameters, *m.definitions.values())}
    parts: list[Any] = re.split(r"(?<![\w'\u2019])(?<!\w\w-)(\w+)(?!['\u2019]\w|\w|\.\w)", words)
    for i in range(1, len(parts), 2):
        word, opens = parts[i], (i == 1 and not parts[0]) or parts[i - 1].endswith(". ")
        article = word == "a" or (word == "A" and opens)
        if article and parts[i + 1] == " " and i + 2 < len(parts):
            continue
        if word in names and (_LETTER.fullmatch(word) or not _WORD.fullmatch(word)):
            parts[i] = math(names[word])
        elif word == "R0":
            parts[i] = R0
        elif "_" in word.strip("_") and _LETTER.fullmatch(word.partition("_")[0]):
            parts[i] = Name(word)
    run: list[Inline] = []
    for part in text(*parts):
        if run and isinstance(part, str) and isinstance(run[-1], str):
            run[-1] += part
        else:
            run.append(part)
    return tuple(run)


def table(header: Sequence[Any], rows: Iterable[Sequence[Any]], align: str) -> Table:
    """A table without those of its columns that say nothing."""
    cells = [[text(cell) for cell in row] for row in rows]
    kept = [i for i in range(len(header)) if i == 0 or any(row[i] not in ((), (NO_VALUE,)) for row in cells)]
    return Table(
        tuple(text(header[i]) for i in kept),
        tuple(tuple(row[i] for i in kept) for row in cells),
        "".join(align[i] for i in kept),
    )


def matrix(name: Math, entries: ImmutableMatrix, labels: tuple[Basic, ...]) -> Block:
    """The matrix, or a sentence where it would take many pages."""
    filled = entries.todok()
    if len(filled) <= _MOST_ENTRIES and sum(map(size, filled.values())) <= 12 * _MOST_ENTRIES:
        return Matrix(name, entries, labels)
    return say(
        name,
        f", with {len(filled)} entries that are not zero, is too large to print; ",
        Code("epiderive show"),
        " gives it.",
    )


def opened(formula: Any) -> Any:
    """The definition of a formula that is only a name."""
    while isinstance(formula, Term):
        formula = formula.definition
    return formula


def stated(left: Math, formula: Expr, point: Point | None = None, note: Text = ()) -> Equation:
    return Equation(left, formula, point.float(formula) if point else None, note)


def defined(term: Term, model: Model, point: Point | None = None) -> Equation:
    value = point.float(term) if point else None
    return Equation(math(term), term.definition, value, marked(term.description, model), defines=term)


def state_rows(state: Mapping[Symbol, Expr], mark: str, model: Model, point: Point) -> Equations:
    """The value of each state, written with a superscript `mark`. States that are zero share a line."""
    rows, zeros = [], []
    for x, value in state.items():
        name = ("{", x, "}^{" + mark + "}")
        if isinstance(value, Term) and value.notation and value.name.startswith((f"{x}_0", f"{x}_star")):
            rows.append(replace(defined(value, model, point), note=()))
        elif value == 0:
            zeros.append(math(*name))
        else:
            rows.append(stated(math(*name), value, point))
    if zeros:
        rows.append(Equation(zeros[0], math(*(p for zero in zeros[1:] for p in (zero, " = ")), "0")))
    return Equations(tuple(rows))


def stage(title: str, blocks: Iterator[Block], derivation: Derivation) -> tuple[Block, ...]:
    """The blocks of one section, ending with the reason if its derivation does not apply, or gave up."""

    def watched() -> Iterator[Block]:
        with guarded(derivation, "section", title):
            yield from blocks

    return tuple(attempt(watched(), derivation.model))


def attempt(blocks: Iterator[Block], model: Model, failure: str = NOT_DERIVED) -> Iterator[Block]:
    try:
        yield from blocks
    except NotDerived as reason:
        yield say(f"{failure}: ", marked(str(reason).rstrip("."), model), ".")


def rate_of(state: Symbol) -> Math:
    return math(r"\frac{\mathrm{d}", state, r"}{\mathrm{d}t}")


def polynomial(coefficients: Sequence[Expr], x: Symbol) -> Math:
    """In falling powers, from coefficients that have the constant first."""
    parts: list[str | Basic] = []
    for power, coefficient in reversed([*enumerate(coefficients)]):
        for monomial in Add.make_args(coefficient * x**power) if coefficient != 0 else ():
            negative = monomial.as_coeff_Mul()[0] < 0
            parts += [" - " if negative else " + ", -monomial if negative else monomial]
    return math(*parts[parts[0] == " + " :])


def length(*formulas: Basic, known: Iterable[Term] = ()) -> int:
    """The symbols and operations that it takes to print formulas, with their terms that are not `known`."""
    new = set(terms(*formulas)).difference(known)
    return sum(1 for f in (*formulas, *(term.definition for term in new)) for _ in preorder_traversal(f))

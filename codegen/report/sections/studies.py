"""The numeric studies of one model: each has a figure with its caption, a table, or the reason for neither."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from sympy import Symbol

from codegen.report.displays import table
from codegen.report.document import Block, Figure, Section, Strong, Table, Text
from codegen.report.prose import marked, sentence
from codegen.report.writing import R0, listed, math, say, text
from symbolic.model import Model
from symbolic.studies import Elasticities, Study
from symbolic.studies.results import Result, figure_name

_HEADINGS = {
    "peak": "Peak",
    "peak_time": "Time of peak",
    "final": "At the end",
    "value": "Value",
    "prcc": "PRCC",
    "low": "From",
    "high": "To",
}
_WIDEST = 5  # columns of numbers in one table


def studies(model: Model, results: Sequence[Result]) -> Section:
    return Section("Numeric studies", tuple(block for result in results for block in _study(model, result)))


def _study(model: Model, result: Result) -> Iterator[Block]:
    study = result.study
    source = f" Compare {study.where} of the paper." if study.where else ""
    caption = text(sentence(study.caption, model), source)
    if result.reason:
        yield say(caption, " ", Strong("Not run:"), " ", marked(result.reason.rstrip("."), model), ".")
        return
    notes = [(" ", sentence(words, model)) for words in (result.remark, study.note) if words]
    caption = text(caption, _changes(study), *notes)
    yield Figure(figure_name(model.name, study), caption) if result.panels else say(caption)
    if result.numbers and not isinstance(study, Elasticities):  # an earlier section has that table
        if result.panels:
            yield say(Strong("Values."), " ", sentence(study.caption, model))
        yield from _tables(model, result)


def _changes(study: Study) -> Text:
    changes: list[Any] = [f"the parameter set “{study.parameter_set}”"] if study.parameter_set else []
    changes += [math(Symbol(str(name)), " = ", float(value)) for name, value in study.values]
    return text(" It is computed with ", listed(changes), ".") if changes else ()


def _tables(model: Model, result: Result) -> Iterator[Table]:
    columns = list(dict.fromkeys(column for row in result.numbers.values() for column in row))
    for first in range(0, len(columns), _WIDEST):
        some = columns[first : first + _WIDEST]
        rows = [(_named(name, model), *map(row.get, some)) for name, row in result.numbers.items()]
        header = (result.rows, *(_HEADINGS.get(column) or _named(column, model) for column in some))
        yield table(header, rows, "l" + "r" * len(some))


def _named(name: str, model: Model) -> Any:
    """A row or column: a symbol, a symbol with its value, a quantity such as elasticity.p, or words."""
    symbols = {x.name: x for x in (*model.states, *model.parameters)}
    quantity, _, by = name.partition(".")
    if by in symbols and quantity == "elasticity":
        return math(r"\mathcal{E}_{", symbols[by], "}")
    if by in symbols and quantity == "sensitivity":
        return math(r"\frac{\partial", R0, r"}{\partial", symbols[by], "}")
    symbol, equals, value = name.partition(" = ")
    if symbol in symbols:
        return math(symbols[symbol], " = ", float(value)) if equals else symbols[symbol]
    return marked(name, model)

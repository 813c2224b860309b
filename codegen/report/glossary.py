"""Defines each named term once, directly after the block that is the first to use it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import fields, is_dataclass, replace
from typing import Any

from sympy import Basic

from codegen.report.displays import defined
from codegen.report.document import Block, Definitions, Equation, Equations, Finding, Matrix, Section
from codegen.report.writing import say
from symbolic.exact.point import Point
from symbolic.formula import Term, terms
from symbolic.model import Model


class Glossary:
    """The terms of one model that the reader has met."""

    def __init__(self, model: Model, point: Point) -> None:
        self._model, self._point = model, point
        self.known: set[Term] = set()

    def explain(self, blocks: Iterable[Block]) -> tuple[Block, ...]:
        explained: list[Block] = []
        for block in blocks:
            if isinstance(block, Section | Finding):
                explained.append(replace(block, blocks=self.explain(block.blocks)))
                continue
            if isinstance(block, Equations):
                self.known.update(row.defines for row in block.rows if row.defines is not None)
            explained.append(block)
            if new := [term for term in terms(*_formulas(block)) if term not in self.known]:
                self.known.update(new)
                rows = tuple(self._definitions(new))
                displayed = isinstance(block, Equations | Matrix)
                explained += [Definitions(rows)] if displayed else [say("Here"), Equations(rows)]
        return tuple(explained)

    def _definitions(self, new: list[Term]) -> Iterator[Equation]:
        """A description that several terms share is given once."""
        described = set()
        for term in new:
            row = defined(term, self._model, self._point)
            yield replace(row, note=()) if term.description in described else row
            described.add(term.description)


def _formulas(part: Any) -> Iterator[Basic]:
    if isinstance(part, Basic):
        yield part
    elif isinstance(part, tuple):
        for item in part:
            yield from _formulas(item)
    elif is_dataclass(part):
        yield from _formulas(tuple(getattr(part, field.name) for field in fields(part)))

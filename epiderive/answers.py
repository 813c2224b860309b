"""Read a model, show a quantity, check a formula. Answers are text in a terminal and mathematics in Jupyter."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from math import isfinite
from pathlib import Path
from typing import Any

from sympy import Expr, MatrixBase

from codegen import markdown
from codegen.text.listing import Evaluate, each_entry, listing, unnamed
from codegen.text.notes import notes
from codegen.text.printer import Printer
from codegen.text.verdict import explain
from epiderive.inputs import Input
from symbolic import claims
from symbolic.claims import Verdict, judge
from symbolic.derivation import Derivation
from symbolic.errors import InputError, NotDerived, OverBudget
from symbolic.exact.point import Point, sign
from symbolic.formula import inline
from symbolic.model import Model, exact
from symbolic.readers.printed import claim_from_text
from symbolic.readers.source import Source
from symbolic.readers.toml import read_toml

Model.typeset = markdown.model


@dataclass(frozen=True, repr=False, eq=False)
class Shown:
    """A quantity's formulas by label, with their named terms. `notes` say why, if there are none."""

    model: Model
    quantity: str
    formulas: Mapping[str, Any]
    notes: Sequence[str]
    over_budget: bool
    evaluate: Evaluate

    @property
    def formula(self) -> Any:
        """As sympy, with the named terms written out."""
        return self.shaped({label: inline(formula) for label, formula in self.formulas.items()})

    @property
    def value(self) -> Any:
        """At the defaults. A matrix is a list of rows, and a missing value is None."""
        return self.shaped({label: each_entry(self.evaluate, x) for label, x in self.formulas.items()})

    def shaped(self, by_label: dict[str, Any]) -> Any:
        """A quantity with one member stands for it, and one with none is None."""
        return by_label[self.quantity] if list(by_label) == [self.quantity] else by_label or None

    def __repr__(self) -> str:
        formulas = [listing(self.formulas, Printer(self.model), self.evaluate)] if self.formulas else []
        return "\n".join([*formulas, *(f"# {note}" for note in self.notes)])

    def _repr_markdown_(self) -> str:
        return markdown.quantity(self.model, self.formulas, self.notes, self.evaluate)


@dataclass(frozen=True, repr=False, eq=False)
class Checked:
    """The verdict on a formula. It is true only if the formula holds."""

    _model: Model
    _quantity: str
    _verdict: Verdict
    _evaluate: Evaluate

    @property
    def verdict(self) -> str:
        return self._verdict.outcome

    @property
    def basis(self) -> str | None:
        return self._verdict.basis

    def __bool__(self) -> bool:
        return self.verdict == "holds"

    def __repr__(self) -> str:
        return explain(self._verdict, self._quantity, Printer(self._model), self._evaluate)

    def _repr_markdown_(self) -> str:
        return markdown.verdict(self._model, self._verdict, self._quantity, self._evaluate)


def read(
    source: str | os.PathLike[str], infected: Sequence[str] | None = None, model: str | None = None
) -> Model:
    """The model of a file, a built-in name, or the lines of a TOML file. `model` picks one of several."""
    states = infected.replace(",", " ").split() if isinstance(infected, str) else infected
    named = None if states is None else tuple(map(str, states))
    if isinstance(source, str) and "\n" in source:
        return read_toml(Source(Path("model.toml"), source), named)
    return Input(os.fspath(source), named, needs_infected=False, tell=print).model(model)


def show(model: Any, quantity: str, frozen_at: float = 0) -> Shown:
    """Derive one quantity, such as "R0" or "endemic.I". Rates that vary in time are taken at `frozen_at`."""
    derivation = Derivation(_infectious(model), exact(frozen_at))
    try:
        found, remarks, over_budget = claims.quantity(derivation, quantity), [], False
    except NotDerived as error:
        found, remarks = {}, [f"No formula for {quantity}: {error}."]
        over_budget = isinstance(error, OverBudget)
    remarks += notes(derivation, quantity)
    formulas = {label: unnamed(formula) for label, formula in found.items()}
    return Shown(derivation.model, quantity, formulas, remarks, over_budget, _evaluator(derivation, quantity))


def check(model: Any, quantity: str, formula: Any, latex: bool = False) -> Checked:
    """Prove that a formula, given as text, LaTeX or sympy, equals a quantity, or refute it."""
    model = _infectious(model)
    if latex and isinstance(formula, str):
        from symbolic.readers.latex.printed import claim_from_latex

        claim = claim_from_latex(model, quantity, formula)
    else:
        claim = claim_from_text(model, quantity, _as_text(model, formula))
    derivation = Derivation(model)
    verdict = judge(claim, derivation)
    if isinstance(verdict.derived, MatrixBase) and verdict.outcome == "fails" and not verdict.counterexample:
        _refuse_one_for_many(quantity, verdict)
    return Checked(model, quantity, verdict, derivation.point.float)


def _infectious(model: Any) -> Model:
    if not isinstance(model, Model):
        from epiderive.studies.arguments.loading import model_of

        model = model_of(model)
    if not model.infected:
        raise InputError(f'{model.name} names no infected states. Give them, as in infected=["E", "I"].')
    return model


def _as_text(model: Model, formula: Any) -> str:
    """Sympy goes through the reader of text too, which refuses names that the model lacks."""
    if isinstance(formula, str):
        return formula
    if not isinstance(formula, Expr | MatrixBase) or getattr(formula, "is_Float", False):
        raise InputError(
            'give the formula as text or as sympy, and a number as text, like "2.04", so that its digits are known.'
        )
    entries = each_entry(lambda entry: Printer(model)(exact(inline(entry))), formula)
    if isinstance(entries, str):
        return entries
    return "[" + ", ".join(f"[{', '.join(row)}]" for row in entries) + "]"


def _refuse_one_for_many(quantity: str, verdict: Verdict) -> None:
    """One formula for a whole vector or matrix is a slip in the command, and no finding."""
    if not isinstance(verdict.printed, MatrixBase):
        rows, columns = verdict.derived.shape
        form = "[a, b, ...]" if 1 in (rows, columns) else "[[a, b, ...], [c, d, ...], ...]"
        raise InputError(
            f'"{quantity}" has {rows * columns} entries, and the formula has one. Give them all as {form}, '
            f"or name one after a dot; `epiderive show MODEL {quantity}` lists them."
        )


def _evaluator(derivation: Derivation, name: str) -> Evaluate:
    """Values at the defaults. Unknowns of an endemic state take theirs, if there is just one such state."""
    point = derivation.point
    with suppress(NotDerived):
        if "endemic" in name.split(".") and len(found := derivation.equilibria.found) == 1:
            point = Point(point.values | found[0][0].unknowns)

    def evaluate(formula: Expr) -> float | None:
        value = point.float(formula)
        if value is None or not isfinite(value):
            return None
        return value if sign(point(formula)) else 0.0

    return evaluate

"""`epiderive check`: one claim, given on the command line."""

from __future__ import annotations

from sympy import MatrixBase

from codegen.text.printer import Printer
from codegen.text.verdict import explain
from epiderive.cli.terminal import Status, say
from symbolic.claims import Verdict, judge
from symbolic.derivation import Derivation
from symbolic.errors import InputError
from symbolic.model import Model
from symbolic.readers.latex.printed import claim_from_latex
from symbolic.readers.printed import claim_from_text


def _refuse_one_for_many(quantity: str, verdict: Verdict) -> None:
    """One formula for a whole vector or matrix is a slip in the command, and no finding."""
    if not isinstance(verdict.printed, MatrixBase):
        rows, columns = verdict.derived.shape
        form = "[a, b, ...]" if 1 in (rows, columns) else "[[a, b, ...], [c, d, ...], ...]"
        raise InputError(
            f'"{quantity}" has {rows * columns} entries, and the formula has one. Give them all as {form}, '
            f"or name one after a dot; `epiderive show MODEL {quantity}` lists them."
        )


def run(model: Model, quantity: str, formula: str, latex: bool = False) -> Status:
    claim = (claim_from_latex if latex else claim_from_text)(model, quantity, formula)
    derivation = Derivation(model)
    verdict = judge(claim, derivation)
    if isinstance(verdict.derived, MatrixBase) and verdict.outcome == "fails" and not verdict.counterexample:
        _refuse_one_for_many(quantity, verdict)
    say(explain(verdict, quantity, Printer(model), derivation.point.float))
    return Status.DONE if verdict.outcome == "holds" else Status.DOES_NOT_HOLD

"""`epiderive check`: one claim, given on the command line."""

from __future__ import annotations

from codegen.text.printer import Printer
from codegen.text.verdict import explain
from epiderive.cli.terminal import Status, say
from symbolic.claims import Identity, judge, reference
from symbolic.derivation import Derivation
from symbolic.model import Model
from symbolic.readers.expression import parse_printed


def run(model: Model, quantity: str, formula: str) -> Status:
    reference(model, quantity)  # refuses an unknown quantity before any work
    claim = Identity(quantity, quantity, parse_printed(formula, model))
    derivation = Derivation(model)
    verdict = judge(claim, derivation)
    say(explain(verdict, quantity, Printer(model), derivation.point.float))
    return Status.DONE if verdict.outcome == "holds" else Status.DOES_NOT_HOLD

"""`epiderive check`: one claim, given on the command line."""

from __future__ import annotations

from epiderive.answers import check
from epiderive.cli.terminal import Status, say
from symbolic.model import Model


def run(model: Model, quantity: str, formula: str, latex: bool = False) -> Status:
    checked = check(model, quantity, formula, latex)
    say(str(checked))
    return Status.DONE if checked else Status.DOES_NOT_HOLD

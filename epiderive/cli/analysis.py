"""`epiderive show`, `check` and `derive`: their arguments. The work, which needs sympy, is imported when it runs."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from epiderive.cli.options import MODEL_HELP, Infected, Json, ModelName, Only, given, number
from epiderive.cli.terminal import Status, say

_QUANTITY = (
    "R0, F, V, K, dfe.X, endemic.X, jacobian.X.Y, sensitivity.p, elasticity.p, threshold.p, hurwitz.dfe or "
    "hurwitz.endemic, for states X and Y and a parameter p. Without its suffix, a quantity means all of them."
)
Quantity = Annotated[str, typer.Argument(metavar="QUANTITY", help=_QUANTITY)]


def show(
    model: ModelName,
    quantity: Quantity,
    latex: Annotated[bool, typer.Option("--latex", help="Print LaTeX.")] = False,
    json: Json = False,
    frozen_at: Annotated[
        str, typer.Option(metavar="T", help="Take rates that vary in time at time T.")
    ] = "0",
    infected: Infected = None,
    only: Only = None,
) -> None:
    """Print one quantity's formula, and its value at the defaults."""
    if latex and json:
        raise typer.BadParameter("give --latex or --json, not both.")
    from epiderive.cli.show import Form, run
    from epiderive.workers import apart

    source = given(model, infected)
    models = (source.model(only),) if json else source.models(only)
    form: Form = "json" if json else "latex" if latex else "text"
    raise typer.Exit(
        apart(partial(run, name=quantity, form=form, time=number(frozen_at, "--frozen-at")), models)
    )


def check(
    model: ModelName,
    quantity: Quantity,
    formula: Annotated[
        str, typer.Argument(metavar="FORMULA", help="Like 'beta/gamma' or '[[a, 0], [b, c]]'.")
    ],
    latex: Annotated[bool, typer.Option("--latex", help="FORMULA is LaTeX, as pasted from a paper.")] = False,
    infected: Infected = None,
    only: Only = None,
) -> None:
    """Prove that FORMULA equals a quantity, or refute it.

    The first word printed is the verdict: holds, fails, same-threshold or undecided. The exit status is 0 only
    if it holds.
    """
    from epiderive.workers import apart

    work = partial(_check, quantity=quantity, formula=formula, latex=latex)
    raise typer.Exit(apart(work, given(model, infected).model(only)))


def _check(model: Any, quantity: str, formula: str, latex: bool) -> Status:
    from epiderive import answers

    checked = answers.check(model, quantity, formula, latex)
    say(str(checked))
    return Status.DONE if checked else Status.DOES_NOT_HOLD


def derive(
    models: Annotated[list[str] | None, typer.Argument(metavar="MODEL", help=MODEL_HELP)] = None,
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where generated/ and reports/ go.")] = Path(),
    no_pdf: Annotated[bool, typer.Option("--no-pdf", help="Write HTML and LaTeX, but build no PDF.")] = False,
    strict: Annotated[bool, typer.Option("--strict", help="Exit with 1 unless every claim holds.")] = False,
    infected: Infected = None,
    system: Annotated[
        str | None,
        typer.Option("--model", metavar="N", help="One of several systems of equations in a .tex file."),
    ] = None,
) -> None:
    """Check a model's claims, and write its report and its code.

    With no MODEL, it does all the built-in papers.
    """
    from epiderive.cli.derive import run
    from symbolic.papers import PAPERS

    inputs = [given(name, infected, system=system) for name in models or PAPERS]
    raise typer.Exit(run(inputs, out, not no_pdf, strict))

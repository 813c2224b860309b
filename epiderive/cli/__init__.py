"""The command line. Each command imports its work when it runs, so that `--help` needs no sympy."""

from __future__ import annotations

import gc
import io
import os
import signal
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Annotated, Any, NoReturn

import typer

from epiderive.cli import studies
from epiderive.cli.export import export
from epiderive.cli.fit import fit
from epiderive.cli.models import built_in, new
from epiderive.cli.options import MODEL_HELP, Infected, ModelName, Only, given, number
from epiderive.cli.sensitivity import sensitivity
from epiderive.cli.terminal import Status, warn

__all__ = ["main"]

app = typer.Typer(
    help="Derive, check and compile compartmental epidemic models.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)

_QUANTITY = (
    "R0, F, V, K, dfe.X, endemic.X, jacobian.X.Y, sensitivity.p, elasticity.p, threshold.p, hurwitz.dfe or "
    "hurwitz.endemic. Without its suffix, a quantity means all of them."
)
Quantity = Annotated[str, typer.Argument(metavar="QUANTITY", help=_QUANTITY)]


def _guarded(command: Callable[[Any], int], subject: Any) -> NoReturn:
    """Run in a process of its own, so that a stage that overruns can be stopped."""
    from epiderive.workers import in_parallel

    raise typer.Exit(in_parallel(command, [subject])[0])


def _version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"epiderive {version('epiderive')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[bool, typer.Option("--version", callback=_version, help="Show the version.")] = False,
) -> None:
    pass


@app.command()
def derive(
    models: Annotated[list[str] | None, typer.Argument(metavar="[MODEL...]", help=MODEL_HELP)] = None,
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where generated/ and reports/ go.")] = Path(),
    no_pdf: Annotated[bool, typer.Option("--no-pdf", help="Write LaTeX, but build no PDF.")] = False,
    strict: Annotated[bool, typer.Option("--strict", help="Exit with 1 unless every claim holds.")] = False,
    infected: Infected = None,
    system: Annotated[
        str | None, typer.Option("--model", metavar="N", help="One of a manuscript's systems.")
    ] = None,
) -> None:
    """Write code and reports (by default, for the built-in papers)."""
    from epiderive.cli.derive import run
    from symbolic.papers import PAPERS

    raise typer.Exit(
        run([given(name, infected, system=system) for name in models or PAPERS], out, not no_pdf, strict)
    )


@app.command()
def show(
    model: ModelName,
    quantity: Quantity,
    latex: Annotated[bool, typer.Option("--latex", help="Print LaTeX.")] = False,
    json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
    infected: Infected = None,
    only: Only = None,
    frozen_at: Annotated[str, typer.Option(metavar="T", help="The time for rates that vary in time.")] = "0",
) -> None:
    """Print one quantity's formula, and its value at the defaults."""
    if latex and json:
        raise typer.BadParameter("give --latex or --json, not both.")
    from epiderive.cli.show import run

    source = given(model, infected)
    models = (source.model(only),) if json else source.models(only)
    time = number(frozen_at, "--frozen-at")
    _guarded(
        partial(run, name=quantity, time=time, form="json" if json else "latex" if latex else "text"), models
    )


@app.command(context_settings={"ignore_unknown_options": True})  # a formula may start with a minus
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
    """Prove that FORMULA equals a quantity, or refute it."""
    from epiderive.cli.check import run

    _guarded(
        partial(run, quantity=quantity, formula=formula, latex=latex), given(model, infected).model(only)
    )


app.command()(new)
app.command("list")(built_in)
app.command()(export)
for _study in (studies.simulate, sensitivity, fit, studies.sweep, studies.phase, studies.bifurcation):
    app.command()(_study)


def main() -> NoReturn:
    """Run a command, and turn whatever ends it early into a message and an exit status."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    gc.set_threshold(50_000)  # formulas are many small objects in no cycles
    signal.signal(signal.SIGTERM, lambda number, frame: sys.exit(128 + number))
    try:
        app(prog_name="epiderive")
    except Exception as error:
        if os.environ.get("EPIDERIVE_DEBUG"):
            raise
        sys.exit(_explain(error))
    sys.exit(Status.DONE)


def _explain(error: Exception) -> Status:
    from epiderive.workers import WorkerLost
    from symbolic.errors import InputError

    if isinstance(error, InputError):
        warn(str(error))
        return Status.BAD_INPUT
    if isinstance(error, OSError) and error.strerror:
        warn(f"{error.filename or 'epiderive'}: {error.strerror}. Earlier output is as it was.")
        return Status.BAD_INPUT if isinstance(error, PermissionError) else Status.UNFINISHED
    if isinstance(error, WorkerLost | MemoryError):
        warn("The work was stopped, perhaps for lack of memory. Earlier output is as it was.")
    else:
        warn(
            f"epiderive met a fault of its own: {type(error).__name__}: {error}\n"
            "Earlier output is as it was. Run again with EPIDERIVE_DEBUG=1 for details to report."
        )
    return Status.UNFINISHED
